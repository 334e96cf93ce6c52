"""Finding the header among titles and notes, and lining the rows up under it."""

from collections.abc import Collection

import pandas as pd

from oprisk.checks import InputError
from oprisk.reading.amounts import EXACT, is_number
from oprisk.reading.columns import ROLES, plain
from oprisk.reading.dates import is_date
from oprisk.reading.text import is_loss

SEARCHED = 200  # rows in which the header may be


def label(cell: str) -> str:
    """Return a cell as a name: on one line, with single spaces."""
    return " ".join(cell.replace(EXACT, "").split())


def _header_line(cells: pd.DataFrame, asked: Collection[str]) -> int | None:
    rows = {
        int(line): [cell for cell in map(str.strip, row) if cell]
        for line, row in zip(cells.index, cells.head(SEARCHED).fillna("").to_numpy(), strict=False)
    }
    losses = [line for line, row in rows.items() if is_loss(row)]
    filled = pd.Series([len(rows[line]) for line in losses] or [2]).median()

    def score(line: int) -> tuple[int, ...]:
        names = [plain(cell) for cell in rows[line]]
        roles = sum(any(words.search(name) for name in names) for words in ROLES.values())
        return (
            len(set(names) & set(map(plain, asked))),
            len(names) >= 0.6 * filled,
            not any(map(is_number, rows[line])),
            roles,
            len(names),
            -abs(line - min(losses, default=0)),
        )

    # A title may hold a date and a number, but three such rows are the table itself.
    body = losses[min(2, len(losses) - 1)] if losses else cells.index[-1] + 1
    above = [line for line in rows if line < body and len(rows[line]) > 1]
    return max(
        (line for line in above if not any(map(is_date, rows[line]))), key=score, default=None
    )


def split_header(
    cells: pd.DataFrame, asked: Collection[str], notes: list[str]
) -> tuple[pd.DataFrame, pd.Index]:
    """Return the rows under the header, with named columns, and the lines above the header."""
    line = _header_line(cells, asked)
    if line is None:
        notes.append("No header was found, so the columns are called 'column 1', 'column 2', ...")
        names, body, above = [""] * cells.shape[1], cells.fillna(""), cells.index[:0]
    else:
        names = [label(cell) for cell in cells.loc[[line]].iloc[0].dropna()]
        body, above = cells[cells.index > line].fillna(""), cells.index[cells.index < line]
        names = _line_up(names, body, notes)
    names = [name or f"column {i + 1}" for i, name in enumerate(names)]
    names = [f"{name} ({i + 1})" if names.count(name) > 1 else name for i, name in enumerate(names)]
    return body.set_axis(names, axis=1), above


def _line_up(names: list[str], body: pd.DataFrame, notes: list[str]) -> list[str]:
    """Pad a header that is shorter than the rows, or refuse rows whose cells may have shifted."""
    spare = [""] * (body.shape[1] - len(names))
    long = body[(body.iloc[:, len(names) :] != "").any(axis=1)] if spare else body.iloc[:0]
    dated = [i for i, name in enumerate(names) if ROLES["date"].search(plain(name))]
    sample = body.head(SEARCHED)

    def dates_in(shift: int) -> int:
        return sum(sample.iloc[:, i + shift].map(is_date).sum() for i in dated)

    if spare and dates_in(1) > dates_in(0):
        notes.append("The header is one name short, so the first column is taken as row labels.")
        return ["", *names, *spare[1:]]
    for line, row in zip(long.index, long.head(SEARCHED).to_numpy(), strict=False):
        remarks = is_number(row[len(names) - 1]) and not any(map(is_number, row[len(names) :]))
        if is_loss(list(row)) and not (remarks and len(long) > len(body) / 2):
            raise InputError(
                f"Line {line} has more fields than the header's {len(names)}, so its values may "
                "be in the wrong columns. Quote any value that holds the separator, or complete "
                "the header."
            )
    return names + spare
