"""The "your own losses" notebook as one self-contained page."""

import tempfile
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any

import nbformat
from nbconvert import HTMLExporter

from oprisk.checks import InputError
from oprisk.publishing.execution import SOURCES, execute
from oprisk.publishing.folders import claim, publish

NOTEBOOK = "your_own_losses"
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Operational risk: {name}</title>
<style>{style}</style>
</head>
<body class="report">
<h1>Operational risk: {name}</h1>
{body}
</body>
</html>
"""


def write_report(path: Path, out: Path, parameters: Mapping[str, Any]) -> Path:
    """Write index.html and the executed notebook into `out`, and return the page's path."""
    if any((out / name).resolve() == path.resolve() for name in claim(out, "report")):
        raise InputError(f"The report would overwrite {path}. Choose another folder for --out.")
    notebook = execute(NOTEBOOK, {"path": str(path.absolute()), **parameters})
    shown = nbformat.v4.new_notebook(metadata=notebook.metadata)
    shown.cells = [
        cell for cell in notebook.cells if "book-only" not in cell.metadata.get("tags", ())
    ]
    exporter = HTMLExporter(
        template_name="basic", exclude_input=True, exclude_output_prompt=True,
        exclude_input_prompt=True, exclude_anchor_links=True,
    )  # fmt: skip
    page = _PAGE.format(
        name=escape(path.name),
        style=(SOURCES / "book" / "_static" / "oprisk.css").read_text("utf-8"),
        body=exporter.from_notebook_node(shown)[0],
    )
    with tempfile.TemporaryDirectory() as temporary:
        Path(temporary, "index.html").write_text(page, "utf-8")
        nbformat.write(notebook, Path(temporary, f"{NOTEBOOK}.ipynb"))
        publish(Path(temporary), out, "report")
    return out / "index.html"
