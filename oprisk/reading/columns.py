"""Which columns hold the date, the process and the amount: as asked, or where it is evident."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from oprisk.checks import InputError
from oprisk.reading.amounts import CODES, is_number
from oprisk.reading.dates import is_date

_DATE = "date|datum|dato|data|fecha|day|日期|日付"
_AMOUNT = (
    "amount|loss|losses|cost|betrag|verlust|schaden|montant|perte|importe?o?|bedrag|valor|金额|金額"
)
_EVENT = "loss|event|occurrence|incident"
_PROCESS = "process|prozess|processus|proceso|processo|proces"
_KIND = "category|kategorie|categorie|categoria|type|cause|unit|department|line|类别|类型"
ROLES = {
    role: re.compile(rf"\b(?:{words})\b")
    for role, words in (("date", _DATE), ("amount", _AMOUNT), ("process", f"{_PROCESS}|{_KIND}"))
}
TOTAL = r"(?:grand |sub[ -]?)?(?:totals?|totale|totaal|sum|summe|gesamt|gesamtsumme|合计|总计|合計)"
_EVIDENT = {
    "date": rf"(?:(?:{_EVENT}) )?(?:{_DATE})|date of (?:{_EVENT})",
    "amount": rf"(?:loss )?(?:{_AMOUNT})(?: (?:in )?(?:{CODES.lower()}))?",
}
_LABEL = r"column \d+|index|year|month|week|quarter|(?:.* )?(?:id|no|nr|number|ref|reference|code)|"
# Names of figures about one loss, which are not processes of their own.
_MEASURE = r"\b(?:gross|net|recover\w*|amount|value|count)\b"
# Names that make a column the process even if it holds numbers.
_CODED = f"(?:{_PROCESS}|category|type|business ?line|event ?type)(?: id| code)?"
_REMARK = r"\b(?:notes?|comments?|description|remarks?|weekday|currency)\b"
_MISSING = {
    "",
    "-",
    "--",
    "–",
    "—",
    "?",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "null",
    "none",
    "tbd",
    "unknown",
}


@dataclass(frozen=True)
class Columns:
    """The columns in use. With several amount columns, each is a process."""

    date: str
    process: tuple[str, ...]
    amount: tuple[str, ...]


def plain(name: str) -> str:
    """Return a name without case, accents or punctuation: "Loss_Date" gives "loss date"."""
    name = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
    return " ".join(re.findall(r"[^\W_]+", re.sub("([a-z])([A-Z])", r"\1 \2", name).casefold()))


def as_names(role: str, asked: str | Sequence[str] | None) -> list[str]:
    """Return the column or columns asked for as a list."""
    names = [] if asked is None else asked if isinstance(asked, (list, tuple)) else [asked]
    if not all(isinstance(name, (str, int)) for name in names):
        raise InputError(f"{role} must be a column's name or a list of names, not {asked!r}.")
    return [str(name) for name in names]


def _find(role: str, asked: list[str], table: pd.DataFrame) -> list[str]:
    names, found = list(table.columns), []
    for name in asked:
        key = plain(name).replace(" ", "")
        matches = (
            [name] if name in names else [n for n in names if plain(n).replace(" ", "") == key]
        )
        if len(matches) == 1:
            found += matches
        elif "," in name:
            found += _find(role, name.split(","), table)
        else:
            raise InputError(f"There is no single column {name!r} for --{role} among {names}.")
    return found


def _holding(test: Callable[[str], bool], column: pd.Series) -> bool:
    """Return whether `test` accepts most of a column's values, judged on a spread of them."""
    values = column[~column.str.strip().str.lower().isin(_MISSING)]
    values = values.iloc[:: len(values) // 200 + 1]
    return 2 * sum(map(test, values)) >= max(len(values), 1)


def _unclear(role: str, candidates: list[str], table: pd.DataFrame, extra: str = "") -> InputError:
    if not candidates:
        return InputError(
            f"No column looks like the {role}. The columns are {list(table.columns)}. "
            f"Name it with --{role} (in Python, {role}=...)."
        )
    return InputError(
        f"The {role} could be in any of the columns {candidates}. Choose one, as in "
        f'--{role} "{candidates[0]}" (in Python, {role}=...).{extra}'
    )


def _evident(role: str, candidates: list[str], notes: list[str]) -> list[str]:
    """Narrow the candidates to one whose name leaves no doubt, if there is one."""
    bare = {name: plain(re.sub(r"\(\D.*\)|\[.*\]", "", name)) for name in candidates}
    exact = [name for name in candidates if re.fullmatch(_EVIDENT[role], bare[name])]
    if len(exact) == 1 and (others := [name for name in candidates if name not in exact]):
        notes.append(f"The {role} is read from {exact[0]!r}, not {others}. --{role} changes that.")
    return exact if len(exact) == 1 else candidates


def _named_process(names: list[str]) -> list[str]:
    def called(pattern: str) -> list[str]:
        return [name for name in names if re.fullmatch(pattern, plain(name))]

    basel = called("business ?line|line of business") + called("(?:loss )?event ?type")
    if len(called(_PROCESS)) == 1:
        return called(_PROCESS)
    if len(basel) == 2:
        return basel
    kinds = [name for name in names if ROLES["process"].search(plain(name))]
    return (
        kinds
        if len(kinds) == 1 and not ROLES["amount"].search(plain(kinds[0]).removeprefix("loss "))
        else []
    )


def choose_columns(
    table: pd.DataFrame, date: list[str], process: list[str], amount: list[str], notes: list[str]
) -> Columns:
    """Complete the columns that were asked for, or raise an error that lists the candidates."""
    date, amount = _find("date", date, table), _find("amount", amount, table)
    together = process == ["none"] and "none" not in table.columns
    process = [] if together else _find("process", process, table)
    if len(set(taken := date + process + amount)) < len(taken):
        raise InputError(f"The date, process and amount need different columns, not {taken}.")
    free = [name for name in table.columns if name not in taken]
    dates = [name for name in free if _holding(is_date, table[name])]
    if not date:
        named = [name for name in free if re.fullmatch(_EVIDENT["date"], plain(name))]
        dates = [n for n in dates if not re.fullmatch(r".*\bid", plain(n))] or named
        date = _evident("date", dates, notes)
    if len(date) != 1:
        raise _unclear("date", date, table)

    free = [name for name in free if name not in dates]
    numbers = [name for name in free if _holding(is_number, table[name])]
    words = [name for name in free if name not in numbers and _holding(bool, table[name])]
    if not process and not together and len(amount) < 2:
        called = [name for name in free if re.fullmatch(_CODED, plain(name))]
        process = _named_process(list(dict.fromkeys(words + called)))
    numbers = [name for name in numbers if name not in process]
    numbers = [name for name in numbers if not re.fullmatch(_LABEL, plain(name))] or numbers
    words = [name for name in words if not re.search(_REMARK, plain(name))]
    words = [n for n in words if n.startswith("column ") or not re.fullmatch(_LABEL, plain(n))]
    if not amount:
        blank = [name for name in free if not _holding(bool, table[name])]
        amount = _amount(table, numbers, blank, bool(process or words), notes)
    if len(amount) > 1 and process:
        raise InputError("With several amount columns each is a process, so leave out --process.")
    if not process and not together and len(amount) == 1:
        if len(words) > 1:
            raise _unclear("process", words, table, " --process none puts all losses together.")
        process = words
    return Columns(date[0], tuple(process), tuple(amount))


def _amount(
    table: pd.DataFrame, numbers: list[str], blank: list[str], by_event: bool, notes: list[str]
) -> list[str]:
    named = [name for name in numbers if ROLES["amount"].search(plain(name))]
    parts = [n for n in numbers if not re.fullmatch(rf"{TOTAL}(?: .*)?|.* total", plain(n))]
    measures = [n for n in numbers if re.search(_MEASURE, plain(n))]
    if len(chosen := _evident("amount", numbers, notes)) == 1 and (by_event or named or not blank):
        return chosen
    if not by_event and not measures and parts and len(named) in (0, len(numbers), len(parts)):
        parts += [name for name in blank if not re.search(f"{_REMARK}|^column ", plain(name))]
        left_out = [name for name in numbers if name not in parts]
        notes.append(
            f"Each of these columns is read as a process: {parts}."
            + (f" Left out as a total: {left_out}." if left_out else "")
        )
        return parts
    raise _unclear("amount", numbers, table, " If each is a process, list them all, with commas.")
