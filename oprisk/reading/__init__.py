"""Reading loss registers: file -> grid of cells -> header and columns -> dates and amounts."""
