"""A loss file as a table of losses, with an account of every row."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from oprisk.checks import InputError, choice
from oprisk.history import Day, check_period, check_processes, parse_day
from oprisk.reading.amounts import EXACT, parse_amounts
from oprisk.reading.columns import TOTAL, Columns, as_names, choose_columns
from oprisk.reading.dates import ORDERS, parse_dates
from oprisk.reading.grid import load_grid
from oprisk.reading.header import label, split_header
from oprisk.reading.review import lines_of, placeholders, review

UNNAMED, ONE_PROCESS = "(no process)", "All losses"
_LAYOUT = ("above the header", "repeated header")


class ReadingWarning(UserWarning):
    """Rows were set aside, or something in the file deserves a look."""


@dataclass(frozen=True, eq=False)
class Register:
    """What was read from a loss file.

    Attributes:
        losses: One row per loss, in date order, with columns date, process and amount.
        lines: The line of the file that each loss came from.
        set_aside: What was not used: its `line`, the `reason` and the row's `text`. Every line
            but the header and blank ones is here or in `lines`.
        columns: The columns that were read.
        warnings: A summary of `set_aside`, and anything else worth checking.
    """

    losses: pd.DataFrame
    lines: pd.Index
    set_aside: pd.DataFrame
    columns: Columns
    warnings: list[str]


def read_losses(
    path: str | PathLike[str],
    *,
    date: str | None = None,
    process: str | Sequence[str] | None = None,
    amount: str | Sequence[str] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Read a loss file into one row per loss, with columns date, process and amount.

    Takes the arguments of `read_register`, and issues its warnings as `ReadingWarning`.
    """
    register = read_register(path, date=date, process=process, amount=amount, **options)
    for message in register.warnings:
        warnings.warn(message, ReadingWarning, stacklevel=2)
    return register.losses


def read_register(
    path: str | PathLike[str],
    *,
    date: str | None = None,
    process: str | Sequence[str] | None = None,
    amount: str | Sequence[str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    start: Day = None,
    end: Day = None,
) -> Register:
    """Read a loss file, and account for every row of it.

    Args:
        path: A CSV, TSV, aligned text, xlsx, xls, ods or Parquet file.
        date: The column of dates. Columns need naming only where they are not evident.
        process: The column naming the process, several to combine, or "none" for one process.
        amount: The column of amounts, or several if each process has its own.
        date_order: "dmy", "mdy" or "ymd", for dates such as 01/02/2024.
        decimal: "point" or "comma", for amounts such as 1,234.
        sheet: The sheet of a workbook.
        encoding: The encoding of a text file.
        start: First day of the observation period, as YYYY-MM-DD. Default: the first loss.
        end: Its last day. Default: the last loss.
    """
    if date_order is not None:
        choice("date_order", date_order, ORDERS)
    if decimal is not None:
        decimal = choice(
            "decimal", {".": "point", ",": "comma"}.get(decimal, decimal), ("point", "comma")
        )
    first, last = parse_day("start", start), parse_day("end", end)
    if first and last:
        check_period(first, last)
    asked = as_names("date", date), as_names("process", process), as_names("amount", amount)
    notes: list[str] = []
    grid = load_grid(
        Path(path).expanduser(), None if sheet is None else str(sheet), encoding, notes
    )
    cells = grid.cells[grid.cells.fillna("").apply(lambda c: c.str.strip() != "").any(axis=1)]
    if cells.empty:
        raise InputError(f"{Path(path).name} is empty.")
    table, above = split_header(cells, [name for names in asked for name in names], notes)
    if table.empty:
        raise InputError(f"{Path(path).name} has a header but no rows of losses under it.")
    columns = choose_columns(table, *asked, notes)
    check_processes(len(columns.amount))

    days = parse_dates(table[columns.date].str.strip().str.lstrip(EXACT), date_order, notes)
    written = pd.concat([table[name].str.strip() for name in columns.amount])
    values = parse_amounts(written, decimal, grid.separator == ",", notes).to_numpy()
    amounts = pd.DataFrame(values.reshape(-1, len(table)).T, table.index, columns.amount)
    amounts = _without_sum_column(amounts, notes)
    names = _process_names(table, columns)
    reason = _row_reasons(table, columns, days, names, amounts, first, last)

    rows, places = np.nonzero((amounts > 0).to_numpy() & (reason == "").to_numpy()[:, None])
    wide = len(columns.amount) > 1
    losses = pd.DataFrame(
        {
            "date": days.array[rows],
            "process": amounts.columns[places] if wide else names.array[rows],
            "amount": amounts.to_numpy()[rows, places],
        },
        table.index[rows],
    ).sort_values("date", kind="stable")
    reasons = [pd.Series(_LAYOUT[0], above), reason[reason != ""]]
    for name in amounts.columns if wide else ():  # a used row can still hold an unusable cell
        unread = amounts[name].isna() & table[name].str.contains(r"\w")
        for why, where in (("negative", amounts[name] < 0), ("no amount", unread)):
            reasons.append(pd.Series(f"{why} in {name}", table.index[where & (reason == "")]))
    set_aside = _ledger(pd.concat(reasons).sort_index(kind="stable"), cells)
    summary = [
        f"Set aside, {why}: {lines_of(group['line'])}."
        for why, group in set_aside.groupby("reason", sort=False)
        if not (wide and why == "zero")
        and not (why in _LAYOUT and not group["text"].str.contains(r"\d.*\|.*\d").any())
    ]
    if losses.empty:
        raise InputError(" ".join(["No row holds a dated, positive loss.", *summary]))

    observed = days[reason.isin(["", "zero"])] if wide else losses["date"]
    first, last = first or observed.min(), last or observed.max()
    check_period(first, last)
    found = losses["process"].unique()
    check_processes(len(found))
    notes += review(losses, table.loc[losses.index, list(columns.process)], wide, UNNAMED)
    lines, losses = losses.index, losses.reset_index(drop=True)
    if start or end or (first, last) != (losses["date"].min(), losses["date"].max()):
        losses.attrs.update(start=str(first.date()), end=str(last.date()))
    if wide and (idle := [name for name in amounts.columns if name not in found]):
        losses.attrs["idle"] = idle
    return Register(losses, lines, set_aside, columns, summary + notes)


def _process_names(table: pd.DataFrame, columns: Columns) -> pd.Series:
    names = pd.Series(ONE_PROCESS, table.index)
    for i, column in enumerate(columns.process):
        codes, cells = pd.factorize(table[column])
        part = pd.Series(pd.array([label(c) or UNNAMED for c in cells], "str")[codes], table.index)
        names = names + " / " + part if i else part
    return names


def _without_sum_column(amounts: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Leave out a column that is the sum of at least two others, whatever it is called."""
    filled = amounts.fillna(0)
    if len(amounts) >= 3 and filled.any().sum() >= 3:
        largest = filled.sum().idxmax()
        if np.allclose(2 * filled[largest], filled.sum(axis=1), rtol=1e-3):
            notes.append(f"Column {largest!r} is the sum of the others, so it is left out.")
            return amounts.drop(columns=largest)
    return amounts


def _row_reasons(
    table: pd.DataFrame,
    columns: Columns,
    days: pd.Series,
    names: pd.Series,
    amounts: pd.DataFrame,
    first: pd.Timestamp | None,
    last: pd.Timestamp | None,
) -> pd.Series:
    """Return why each row is set aside, or "" for a row that is used."""
    undated, largest, sums = days.isna(), amounts.max(axis=1), amounts.sum(axis=1)
    loose = table[undated].apply(
        lambda c: c.str.replace(r"\s+", " ", regex=True).str.strip().str.lower()
    )
    key = {name: name.lower() for name in (columns.date, *columns.process, *columns.amount)}
    header = (loose == key[columns.date]).any(axis=1) & loose.isin(key.values()).sum(axis=1).gt(1)
    moved = header & (
        loose[list(key)].isin(key.values()) & (loose[list(key)] != pd.Series(key))
    ).any(axis=1)
    if moved.any():
        raise InputError(
            f"Line {moved.idxmax()} starts a second table with its columns in another order. "
            "Put the two under one header."
        )
    worded = rf"(?:.*\s)?{TOTAL}(?:[\s:].*)?"
    labelled = pd.Series(
        [any(re.fullmatch(worded, c) for c in row) for row in loose.to_numpy()], loose.index, bool
    )
    total = labelled.reindex(table.index, fill_value=False)
    total |= names.str.lower().str.fullmatch(rf"(?:.* / )?{TOTAL}[\s:\d]*(?: / .*)?")
    bare = ~total & (undated | names.str.contains(UNNAMED, regex=False))
    for rest in (sums[~total].sum() - sums, sums[~total & ~bare].sum()):
        total |= bare & (sums > 0) & np.isclose(sums, rest, rtol=1e-6) & (len(table) > 2)
    tests = {
        _LAYOUT[1]: header.reindex(table.index, fill_value=False),
        "total row": total,
        "undated": undated,
        "placeholder date": placeholders(days),
        "outside the period": ~days.between(first or days.min(), last or days.max()),
        "no amount": largest.isna(),
        "negative": (largest <= 0) & (sums < 0),
        "zero": largest <= 0,
    }
    which = np.select(list(tests.values()), range(1, len(tests) + 1))
    return pd.Series(pd.array(["", *tests], "str")[which], table.index)


def _ledger(reasons: pd.Series, cells: pd.DataFrame) -> pd.DataFrame:
    rows = cells.loc[reasons.index].fillna("").to_numpy()
    text = pd.array([" | ".join(label(cell) for cell in row if cell) for row in rows], "str")
    return pd.DataFrame({"line": reasons.index.astype(int), "reason": reasons.array, "text": text})
