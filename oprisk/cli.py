"""The command line. Heavy imports wait inside the commands, so that --help answers at once."""

import io
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from oprisk import __version__
from oprisk.checks import BuildError, InputError

_READING = {
    "date": {"metavar": "COL", "help": "Column of dates."},
    "process": {
        "metavar": "COL",
        "multiple": True,
        "help": "Column naming the process. Repeat to combine columns; 'none' for one process.",
    },
    "amount": {
        "metavar": "COL",
        "multiple": True,
        "help": "Column of amounts. Repeat if each process has its own.",
    },
    "date_order": {"metavar": "dmy|mdy|ymd", "help": "How to read dates such as 01/02/2024."},
    "decimal": {"metavar": "point|comma", "help": "How to read amounts such as 1,234."},
    "sheet": {"metavar": "NAME", "help": "Sheet of a workbook."},
    "encoding": {"metavar": "NAME", "help": "Encoding of a text file, such as cp1250."},
    "start": {"metavar": "YYYY-MM-DD", "help": "First day observed.  [default: the first loss]"},
    "end": {"metavar": "YYYY-MM-DD", "help": "Last day observed.  [default: the last loss]"},
}
_ASSESSING = {
    "method": {"type": click.Choice(["predictive", "lda", "paper"]), "default": "predictive"},
    "window": {"type": int, "metavar": "T", "help": "Days in a window.  [default: by method]"},
    "horizon": {"default": 365, "metavar": "DAYS", "help": "Days that the VaR covers."},
    "level": {"default": 0.999, "metavar": "Q", "help": "Confidence level, as a fraction."},
    "seed": {"default": 0, "metavar": "S", "help": "Seed of the random numbers."},
    "states": {"type": int, "metavar": "N", "help": "paper: number of bins.  [default: 5]"},
    "frequency": {"metavar": "poisson|negbin", "help": "lda: counts.  [default: poisson]"},
    "severity": {"metavar": "lognormal|spliced", "help": "lda: sizes.  [default: lognormal]"},
    "threshold": {"type": float, "metavar": "X", "help": "lda: smallest loss collected."},
}


def _loss_file_options(command: Callable[..., None]) -> Callable[..., None]:
    options: dict[str, Any] = {**_READING, **_ASSESSING}
    for name, settings in reversed(options.items()):
        command = click.option(f"--{name.replace('_', '-')}", show_default=True, **settings)(
            command
        )
    return click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))(
        command
    )


def _given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value not in (None, ())}


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="oprisk")
def commands() -> None:
    """Operational risk capital from a loss file, and the book that explains it."""


@commands.command()
@_loss_file_options
@click.option("--json", "use_json", is_flag=True, help="Print JSON instead of a table.")
def var(file: Path, use_json: bool, **options: Any) -> None:
    """Print the value-at-risk of the losses in FILE."""
    from oprisk import assess, read_register
    from oprisk.publishing.summary import as_json, as_table, printable

    def warn(messages: list[str]) -> None:
        for message in messages:
            click.echo(f"Warning: {printable(message)}", err=True)

    register = read_register(file, **_given({name: options.pop(name) for name in _READING}))
    warn(register.warnings)
    result = assess(register.losses, **_given(options))
    warn(result.warnings)
    click.echo((as_json if use_json else as_table)(register, result))


@commands.command()
@_loss_file_options
@click.option("--out", required=True, type=Path, metavar="DIR", help="Folder for the report.")
def report(file: Path, out: Path, **options: Any) -> None:
    """Write a one-page HTML report on the losses in FILE."""
    from oprisk.publishing.report import write_report

    click.echo("Running the notebook. With many processes this takes a few minutes.", err=True)
    click.echo(write_report(file, out, _given(options)))


@commands.command()
@click.option(
    "--out",
    default="_build/html",
    type=Path,
    metavar="DIR",
    show_default=True,
    help="Folder for the site.",
)
@click.option(
    "-p", "parameters", nargs=2, multiple=True, metavar="NAME VALUE", help="Set a parameter."
)
def book(out: Path, parameters: tuple[tuple[str, str], ...]) -> None:
    """Execute the notebooks and render the website."""
    from oprisk.publishing.parameters import from_text
    from oprisk.publishing.site import build_site

    build_site(out, {name: from_text(value) for name, value in parameters})
    click.echo(out / "index.html")


@commands.command()
@click.option(
    "--out",
    default="_build/notebooks",
    type=Path,
    metavar="DIR",
    show_default=True,
    help="Folder for them.",
)
def notebooks(out: Path) -> None:
    """Write the notebooks as .ipynb, for Jupyter or papermill."""
    from oprisk.publishing.execution import write_notebooks

    for path in write_notebooks(out):
        click.echo(
            f"Kept {path}, which differs from its source. Delete it for a fresh copy.", err=True
        )
    click.echo(out)


def main() -> None:
    """Run a command. Bad input ends with status 2, and a failed build with status 1."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack the letters of a name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        commands(prog_name="oprisk")
    except (InputError, OSError, BuildError) as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(1 if isinstance(error, BuildError) else 2)
