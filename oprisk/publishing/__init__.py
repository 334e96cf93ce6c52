"""Running the notebooks, and turning them into the website or a report."""
