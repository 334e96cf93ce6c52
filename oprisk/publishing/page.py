"""What notebooks put on a page. Text from a user's file is always escaped here."""

import ast
import base64
import io
import re
import warnings
from collections.abc import Iterable
from html import escape
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import HTML, display
from matplotlib.figure import Figure

from oprisk.publishing.formats import figure_text
from oprisk.publishing.parameters import check_names, conform, defaults
from oprisk.publishing.plots import STYLE

VERDICTS = {"yes": "reproduced", "partly": "reproduced with a caveat", "no": "not reproduced"}


def start(namespace: dict[str, Any]) -> None:
    """Set the figure style, and check any parameters that papermill has just injected."""
    plt.style.use(STYLE)
    warnings.filterwarnings("ignore", "IProgress not found")  # pgmpy's unused progress bars
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    written, injected, _ = ["", "", "", *namespace.get("In", [])][-3:]
    if injected.startswith("# Parameters\n") and written.startswith("# Defaults"):
        known, assignments = defaults(written), ast.parse(injected).body
        names = [ast.unparse(a.targets[0]) for a in assignments if isinstance(a, ast.Assign)]
        check_names(names, known)
        namespace.update(conform({name: namespace[name] for name in names}, known))


def tell(**values: object) -> None:
    """Glue values for the prose to quote, numbers rounded for reading."""
    from myst_nb import glue

    for name, value in values.items():
        glue(name, figure_text(value), display=False)


def _html(markup: str, kind: str = "") -> HTML:
    return HTML(f'<div class="oprisk {kind} tex2jax_ignore mathjax_ignore">{markup}</div>')


def say(*paragraphs: str, kind: str = "") -> None:
    """Show computed sentences. `kind` is a style: "headline" or "verbatim"."""
    display(_html("".join(f"<p>{escape(text)}</p>" for text in paragraphs), kind))


def caution(messages: Iterable[str], otherwise: str) -> None:
    """Show warnings as a list, or a sentence if there are none."""
    items = "".join(f"<li>{escape(message)}</li>" for message in messages)
    display(
        _html(f"<ul>{items}</ul>", "caution") if items else _html(f"<p>{escape(otherwise)}</p>")
    )


def table(
    frame: pd.DataFrame, formats: dict[Any, str] | str | None = None, index: bool = True
) -> None:
    """Show a table, folded if long. `formats` holds one format for all, or some by column."""
    specs = dict.fromkeys(frame, formats) if isinstance(formats, str) else formats or {}
    cells = frame.astype(object).apply(lambda c: c.map(lambda x: figure_text(x, specs.get(c.name))))
    # The name of the index goes in the corner, where pandas would give it a row of its own.
    if index and frame.index.nlevels == frame.columns.nlevels == 1 and frame.index.name:
        corner = " \\ ".join(str(n) for n in (frame.index.name, frame.columns.name) if n)
        cells = cells.rename_axis(index=None, columns=corner)
    wordy = frame.iloc[:, -1].map(lambda x: isinstance(x, str) and len(x) > 20).any()
    kind = "sheet" + " indexed" * index + " wordy" * bool(wordy)
    with pd.option_context("display.max_colwidth", None):
        markup = cells.to_html(border=0, index=index)
        if len(cells) > 25:
            top, rest = cells.head(10).to_html(border=0, index=index), f"All {len(cells)} rows"
            markup = f"{top}<details><summary>{rest}</summary>{markup}</details>"
    display(_html(markup, kind))


def show(figure: Figure, description: str) -> None:
    """Show a figure with a description for readers who cannot see it.

    It is a PNG, unless a label needs letters that the font lacks: then SVG leaves the text
    for the browser to draw.
    """
    png, svg = io.BytesIO(), io.StringIO()
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        figure.savefig(png, format="png")
        kind, content = "image/png", base64.b64encode(png.getvalue()).decode()
        if any("Glyph" in str(warning.message) for warning in caught):
            figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
            kind, content = "image/svg+xml", svg.getvalue()
    plt.close(figure)
    display(
        {kind: content, "text/plain": description}, metadata={kind: {"alt": description}}, raw=True
    )


def spreadsheet_text(frame: pd.DataFrame) -> str:
    """Return a table as CSV, with an apostrophe before text that would run as a formula."""

    def inert(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and re.match(r"\s*[-=+@]", value) else value

    return (
        frame.reset_index()
        .map(inert)
        .rename(columns=inert)
        .to_csv(index=False, lineterminator="\n")
    )


def download(frame: pd.DataFrame, name: str) -> None:
    """Show a link to a table as CSV. The link holds the data, so it works from any folder."""
    text = spreadsheet_text(frame)
    data = base64.b64encode(text.encode("utf-8" if text.isascii() else "utf-8-sig")).decode()
    link = f'<a download="{name}" href="data:text/csv;base64,{data}">{name}</a>'
    display(_html(f"<p>Download the data: {link}</p>"))


def verdict(key: str, measured: str, *, holds: bool, roughly: bool = False) -> None:
    """Show the verdict on a claim, and glue it and its measurement for the scorecard.

    The claim is reproduced if it `holds`, with a caveat if it holds only `roughly`.
    """
    from myst_nb import glue

    outcome = "yes" if holds else "partly" if roughly else "no"
    badge = f'<span class="verdict {outcome}">{VERDICTS[outcome]}</span>'
    glue(f"{key}_verdict", HTML(badge), display=False)
    glue(f"{key}_measured", measured, display=False)
    display(_html(f"<p>{badge} {escape(measured)}</p>", "finding"))
