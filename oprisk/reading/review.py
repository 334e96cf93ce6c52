"""Things in a loss file that are readable but probably mistakes."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd

UNNAMED = "(no process)"
# What programs write when they have no date.
PLACEHOLDERS = np.array(
    ["1753-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "1901-01-01", "1904-01-01",
     "1969-12-31", "1970-01-01", "2099-12-31", "2999-12-31", "9999-01-01", "9999-12-31"],
    dtype="datetime64[us]",
)  # fmt: skip


def lines_of(numbers: Iterable[int]) -> str:
    """Describe some rows by their count and first line numbers."""
    lines = np.unique(list(numbers))
    if len(lines) == 1:
        return f"1 row (line {lines[0]})"
    shown = ", ".join(map(str, lines[:5])) + (", ..." if len(lines) > 5 else "")
    return f"{len(lines):,} rows (lines {shown})"


def placeholders(days: pd.Series) -> pd.Series:
    """Mark the usual stand-ins for "unknown" that lie over a year from every real date."""
    suspect = days.isin(PLACEHOLDERS)
    real = days[~suspect].dropna().unique()
    year = pd.Timedelta(days=365)
    return days.isin([day for day in days[suspect].unique() if not (abs(real - day) <= year).any()])


def review(losses: pd.DataFrame, written: pd.DataFrame, wide: bool) -> list[str]:
    """Point out doubtful rows among `losses`, indexed by line, and doubtful `written` names."""
    notes = []
    repeated = losses.duplicated().groupby(level=0).all() if wide else losses.duplicated()
    if repeated.any():
        notes.append(
            f"Likely duplicates, with the date, process and amount of an earlier row, are counted "
            f"as losses: {lines_of(repeated.index[repeated])}. Check them."
        )
    per_day = losses["date"][~losses.index.duplicated()].value_counts()
    if per_day.iloc[0] >= max(10, 0.05 * per_day.sum(), 10 * per_day.median()):
        notes.append(
            f"{per_day.iloc[0]:,} rows share the date {per_day.index[0].date()}. If it is a "
            "placeholder for unknown dates, correct them or give the period with --start and --end."
        )
    if (future := losses["date"] > pd.Timestamp.today()).any():
        notes.append(f"Dated in the future, and used: {lines_of(losses.index[future])}.")
    if (nameless := losses["process"].str.contains(UNNAMED, regex=False)).any():
        notes.append(f"Counted under {UNNAMED!r}: {lines_of(losses.index[nameless])}.")
    for _, column in written.items():
        spellings = defaultdict(list)
        for name in column.unique():
            spellings["".join(name.casefold().split())].append(name)
        notes += [
            f"Process names differ only by case or spaces: {names}. Extra spaces are ignored, but "
            "other spellings count as separate processes."
            for key, names in spellings.items()
            if key and len(names) > 1
        ]
    return notes
