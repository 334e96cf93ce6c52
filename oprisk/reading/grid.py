"""Any supported file as a grid of text cells, indexed by line number."""

import datetime
import zipfile
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path

import pandas as pd

from oprisk.checks import MAX_FILE_BYTES, MAX_ROWS, InputError
from oprisk.reading import text
from oprisk.reading.amounts import EXACT

MAX_COLUMNS = 1000


@dataclass(frozen=True)
class Grid:
    """Cells as text, and missing (NaN) past the end of a row that is shorter than others."""

    cells: pd.DataFrame
    separator: str | None = None


def load_grid(path: Path, sheet: str | None, encoding: str | None, notes: list[str]) -> Grid:
    """Read a text file, workbook or Parquet file, told apart by content and not by name."""
    try:
        with path.open("rb") as file:
            start = file.read(4)
        _check("bytes", path.stat().st_size, MAX_FILE_BYTES)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the file's name.") from None
    if start in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        return Grid(_workbook(path, sheet, notes))
    if sheet is not None:
        raise InputError(f"{path.name} is not a workbook, so it has no sheet {sheet!r}.")
    if start == b"PAR1":
        return Grid(_parquet(path))
    content = text.decode(path.read_bytes(), encoding, notes)
    if "\0" in content or start == b"%PDF":
        raise InputError(
            f"{path.name} holds binary data, but is no workbook or Parquet file. Save it as CSV."
        )
    _check("rows", max(content.count("\n"), content.count("\r")) - 1, MAX_ROWS)
    separator = text.find_separator(content)
    return Grid(_frame(text.split(content, separator)), separator)


def _check(what: str, count: int, limit: int) -> None:
    if count > limit:
        raise InputError(
            f"The file has {count:,} {what}, and the limit is {limit:,}. "
            "Remove the columns you do not need, or sum the losses by day."
        )


def _frame(rows: text.Rows) -> pd.DataFrame:
    """Pack rows a batch at a time, since Python strings take ten times the memory of Arrow's."""
    parts = [pd.DataFrame()]
    while batch := dict(islice(rows, 5000)):
        _check("columns", max(map(len, batch.values())), MAX_COLUMNS)
        columns = dict(enumerate(zip_longest(*batch.values())))
        parts.append(pd.DataFrame(columns, list(batch), dtype="str"))
    return pd.concat(parts[1:] or parts).astype("str")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{EXACT}{value!r}"
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def _workbook(path: Path, sheet: str | None, notes: list[str]) -> pd.DataFrame:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                unpacked = sum(member.file_size for member in archive.infolist())
            _check("bytes once unpacked", unpacked, 4 * MAX_FILE_BYTES)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(f"There is no sheet {sheet!r}. The sheets are {book.sheet_names}.")
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in ([sheet] if sheet is not None else book.sheet_names)
        }
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"{path.name} cannot be opened as a workbook: {error}.") from None
    losses = {
        name: sum(text.is_loss([*map(_cell, row)]) for row in rows[:500])
        for name, rows in sheets.items()
    }
    likely = [name for name in sheets if losses[name] >= min(2, max(losses.values()))]
    if len(likely) != 1:
        raise InputError(f"The losses could be on any of the sheets {likely}. Pass --sheet.")
    if len(sheets) > 1:
        notes.append(f"Sheet {likely[0]!r} is read; the others hold no table of dated amounts.")
    return _frame((line, [*map(_cell, row)]) for line, row in enumerate(sheets[likely[0]], 1))


def _parquet(path: Path) -> pd.DataFrame:
    import pyarrow
    from pyarrow import parquet

    try:
        _check("rows", parquet.read_metadata(path).num_rows, MAX_ROWS)
        table = pd.read_parquet(path)
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"{path.name} cannot be opened as Parquet: {error}") from None
    if any(table.index.names) or isinstance(table.index, pd.DatetimeIndex):
        table = table.reset_index(allow_duplicates=True)
    columns = []
    for name, column in table.items():
        cells = column.astype("str")
        if pd.api.types.infer_dtype(column) in ("floating", "decimal"):
            cells = (EXACT + cells).str.replace(rf"^{EXACT}(\d+)\.0$", r"\1", regex=True)
        columns.append(pd.concat([pd.Series([str(name)]), cells.fillna("")], ignore_index=True))
    return pd.concat(columns, axis=1).set_axis(range(1, len(table) + 2))
