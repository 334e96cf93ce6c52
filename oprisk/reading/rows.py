"""Why a row is set aside, and the ledger of those that are."""

import re

import numpy as np
import pandas as pd

from oprisk.checks import InputError
from oprisk.reading.columns import TOTAL, Columns
from oprisk.reading.header import label
from oprisk.reading.review import UNNAMED, lines_of, placeholders

ABOVE, REPEATED = "above the header", "repeated header"


def _repeated_headers(undated: pd.DataFrame, columns: Columns) -> pd.Series:
    cells = undated.apply(lambda c: c.str.replace(r"\s+", " ", regex=True).str.strip().str.lower())
    own = pd.Series({n: n.lower() for n in (columns.date, *columns.process, *columns.amount)})
    is_name = cells.isin(list(own))
    header = (cells == own[columns.date]).any(axis=1) & (is_name.sum(axis=1) > 1)
    moved = header & (is_name[own.index] & (cells[own.index] != own)).any(axis=1)
    if moved.any():
        raise InputError(
            f"Line {moved.idxmax()} starts a second table with its columns in another order. "
            "Put the two under one header."
        )
    return header


def _totals(
    table: pd.DataFrame, undated: pd.Series, names: pd.Series, sums: pd.Series
) -> pd.Series:
    """Mark totals. A row with a date and a process is one only if that process is "Total"."""
    bare = undated | names.str.contains(UNNAMED, regex=False)
    called = re.compile(rf"(?:.* / )?{TOTAL}[\s:\d]*(?: / .*)?", re.IGNORECASE)
    total = names.isin(list(filter(called.fullmatch, names.unique())))
    for _, cells in table[bare].items():
        labelled = cells.str.lower().str.fullmatch(rf"(?:.*\s)?{TOTAL}(?:[\s:].*)?")
        total |= labelled.reindex(table.index, fill_value=False)
    for rest in (sums[~total].sum() - sums, sums[~total & ~bare].sum()):
        total |= bare & (sums > 0) & np.isclose(sums, rest, rtol=1e-6, atol=0) & (len(table) > 2)
    return total


def row_reasons(
    table: pd.DataFrame,
    columns: Columns,
    days: pd.Series,
    names: pd.Series,
    amounts: pd.DataFrame,
    inside: pd.Series,
) -> pd.Series:
    """Return why each row is set aside, or "" for a row that is used."""
    undated, largest, sums = days.isna(), amounts.max(axis=1), amounts.sum(axis=1)
    tests = {
        REPEATED: _repeated_headers(table[undated], columns).reindex(table.index, fill_value=False),
        "total row": _totals(table, undated, names, sums),
        "undated": undated,
        "placeholder date": placeholders(days),
        "outside the period": ~inside,
        "no amount": largest.isna(),
        "negative": (largest <= 0) & (sums < 0),
        "zero": largest <= 0,
    }
    which = np.select(list(tests.values()), range(1, len(tests) + 1))
    return pd.Series(pd.array(["", *tests], "str")[which], table.index)


def ledger(
    cells: pd.DataFrame,
    above: pd.Index,
    reason: pd.Series,
    written: pd.DataFrame,
    amounts: pd.DataFrame,
) -> pd.DataFrame:
    """List the rows set aside, and unusable cells in used rows with a column per process."""
    parts = [pd.Series(ABOVE, above), reason[reason != ""]]
    for name in amounts.columns if amounts.shape[1] > 1 else ():
        unread = amounts[name].isna() & ~written[name].str.strip().isin(["", "-", "–", "—"])
        for why, where in (("negative", amounts[name] < 0), ("no amount", unread)):
            parts.append(pd.Series(f"{why} in {name}", written.index[where & (reason == "")]))
    reasons = pd.concat(parts).sort_index(kind="stable")
    rows = cells.loc[reasons.index].fillna("").to_numpy()
    text = pd.array([" | ".join(label(cell) for cell in row if cell) for row in rows], "str")
    return pd.DataFrame({"line": reasons.index.astype(int), "reason": reasons.array, "text": text})


def summarise(set_aside: pd.DataFrame, wide: bool) -> list[str]:
    """Return a sentence for each reason, but none for plain titles or a table of days' zeros."""
    return [
        f"Set aside, {why}: {lines_of(group['line'])}."
        for why, group in set_aside.groupby("reason", sort=False)
        if not (wide and why == "zero")
        and (why not in (ABOVE, REPEATED) or group["text"].str.contains(r"\|\s*\S{0,3}\d").any())
    ]
