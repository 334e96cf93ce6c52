"""Converting the jupytext sources, and executing them with papermill."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbformat import NotebookNode

from oprisk.checks import BuildError, InputError
from oprisk.publishing.parameters import defaults

_PACKAGE = Path(__file__).parent.parent
# A wheel carries the book's sources inside the package; a checkout has them beside it.
SOURCES = _PACKAGE / "_sources" if (_PACKAGE / "_sources").is_dir() else _PACKAGE.parent
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def notebook_names() -> list[str]:
    """Return the names of the book's notebooks."""
    return sorted(path.stem for path in (SOURCES / "notebooks").glob("*.py"))


def load(name: str) -> NotebookNode:
    """Return a source as an unexecuted notebook, the same every time."""
    notebook = jupytext.read(SOURCES / "notebooks" / f"{name}.py", fmt="py:percent")
    notebook.metadata = nbformat.from_dict({"kernelspec": KERNEL})
    for i, cell in enumerate(notebook.cells):
        cell.id = f"cell-{i}"
    return notebook


def parameters_of(notebook: NotebookNode) -> dict[str, Any]:
    """Return the defaults in a notebook's parameters cell."""
    (cell,) = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ()))
    return defaults(cell.source)


def write_notebooks(folder: Path) -> list[Path]:
    """Write each notebook as .ipynb. Return the files that were kept because they differ."""
    folder.mkdir(parents=True, exist_ok=True)
    kept = []
    for name in notebook_names():
        path, text = folder / f"{name}.ipynb", nbformat.writes(load(name))
        if not path.exists():
            path.write_text(text, encoding="utf-8")
        elif path.read_text(encoding="utf-8") != text:
            kept.append(path)
    return kept


def execute(name: str, parameters: Mapping[str, Any]) -> NotebookNode:
    """Run a notebook with papermill, in this Python whatever kernels are installed."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        kernel = folder / "kernels" / KERNEL["name"] / "kernel.json"
        kernel.parent.mkdir(parents=True)
        launch = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        kernel.write_text(json.dumps({**KERNEL, "argv": launch}))
        source, result, values = folder / "in.ipynb", folder / "out.ipynb", folder / "values.json"
        nbformat.write(load(name), source)
        values.write_text(json.dumps(dict(parameters)))
        run = subprocess.run(
            [sys.executable, "-P", "-c", _PAPERMILL, source, result, values],
            env={**os.environ, "JUPYTER_PATH": temporary, "PYTHONUTF8": "1"},
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
        notebook = nbformat.read(result if result.exists() else source, as_version=4)
    for output in (output for cell in notebook.cells for output in cell.get("outputs", ())):
        if output.output_type == "error" and output.ename == "InputError":
            raise InputError(output.evalue)
    if run.returncode:
        raise BuildError(f"The notebook {name} failed:\n{run.stderr[-4000:]}")
    notebook.metadata.pop("papermill")  # it holds the temporary paths
    return notebook


# papermill's command line would read the values as YAML, in which 1e-05 is text.
_PAPERMILL = """
import json, sys, papermill
with open(sys.argv[3]) as values:
    papermill.execute_notebook(
        sys.argv[1], sys.argv[2], json.load(values), progress_bar=False,
        request_save_on_cell_execute=False, start_timeout=300,
    )
"""
