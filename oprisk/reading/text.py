"""Text files as rows of cells: the encoding, then the separator or the alignment."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from oprisk.checks import InputError
from oprisk.reading.amounts import is_number
from oprisk.reading.dates import is_date

Rows = Iterator[tuple[int, list[str]]]
ALIGNED = "aligned"
SEPARATORS = (",", ";", "\t", "|", ALIGNED, " ")
_FIELD = re.compile(r"\S+(?: \S+)*")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def is_loss(row: list[str]) -> bool:
    """Return whether a row holds a date and, in another cell, a number."""
    dated = next((i for i, cell in enumerate(row) if is_date(cell)), None)
    return dated is not None and any(is_number(cell) for i, cell in enumerate(row) if i != dated)


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Return a file's text. An encoding that had to be guessed is noted."""
    encoding = encoding or next(
        (name for mark, name in _MARKS.items() if data.startswith(mark)), None
    )
    if not encoding and data[:2000].count(0) > len(data[:2000]) / 4:
        encoding = "utf-16-le" if data[1:2000:2].count(0) > data[:2000:2].count(0) else "utf-16-be"
    if not encoding:
        try:
            return data.decode("utf-8-sig")
        except UnicodeDecodeError as error:
            rest = data.decode("utf-8", "replace")
            if len(rest) - len(rest.encode("ascii", "ignore")) > 2 * rest.count("\ufffd"):
                line = data.count(b"\n", 0, error.start) + 1
                raise InputError(
                    f"The file is UTF-8 but for a stray byte on line {line}. Retype that line, "
                    "or pass --encoding."
                ) from None
        encoding = _guess(data)
        notes.append(
            f"The file is not UTF-8, and is read as {encoding}. If names look wrong, "
            "pass --encoding."
        )
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except (UnicodeError, LookupError) as error:
        raise InputError(
            f"The file cannot be read as {encoding}: {error}. Pass --encoding."
        ) from None


def _guess(data: bytes) -> str:
    """Lone accented letters are nearly always Western; detectors do better on other scripts."""
    from charset_normalizer import from_bytes

    runs = re.findall(rb"[\x80-\xff]+", data[:1_000_000])
    if sum(map(len, runs)) > 2 * len(runs) and (best := from_bytes(data).best()):
        return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"


def find_separator(text: str) -> str:
    """Return the separator under which the first lines look most like a table of losses."""

    def score(separator: str) -> tuple[bool, int]:
        rows = []
        with suppress(InputError):
            rows += [row for _, row in islice(split(text[:200_000], separator), 300)]
        losses = [len(row) for row in rows if is_loss(row)]
        usual = Counter(losses or [len(row) for row in rows if len(row) > 1]).most_common(1)
        alike = sum(len(row) == usual[0][0] for row in rows) if usual else 0
        return bool(losses), len(losses) + alike * (separator != " ")

    return max(SEPARATORS, key=score)


def split(text: str, separator: str) -> Rows:
    """Yield each row's first line number and its cells."""
    lines = io.StringIO(text, newline=None)
    if separator == ALIGNED:
        yield from _split_aligned(list(lines))
        return
    source = (line.strip() + "\n" for line in lines) if separator == " " else lines
    reader, line = csv.reader(source, delimiter=separator, skipinitialspace=True), 1
    try:
        for row in reader:
            if reader.line_num > line:
                swallowed = [part for cell in row for part in cell.split("\n")[1:]]
                if any(is_loss(part.split(separator)) for part in swallowed):
                    raise csv.Error("a quotation mark is not closed")
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"Line {line} cannot be read: {error}. Check its quotation marks."
        ) from None


def _split_aligned(lines: list[str]) -> Rows:
    """Split at runs of spaces. In a row with blanks, each cell goes to the nearest column."""
    sample = [list(_FIELD.finditer(line)) for line in lines[:1000]]
    width = max(map(len, sample), default=0)
    full = [[field.span() for field in fields] for fields in sample if len(fields) == width]
    spans = [(min(a for a, _ in col), max(b for _, b in col)) for col in zip(*full, strict=True)]
    for number, line in enumerate(lines, 1):
        row = _FIELD.findall(line)
        if len(row) < width:
            row = [""] * width
            for field in _FIELD.finditer(line):
                overlap = [min(field.end(), b) - max(field.start(), a) for a, b in spans]
                column = overlap.index(max(overlap))
                row[column] = f"{row[column]} {field[0]}".strip()
        yield number, row
