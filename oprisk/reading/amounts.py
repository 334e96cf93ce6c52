"""Amounts with currency signs, thousands separators and either decimal mark."""

import re

import numpy as np
import pandas as pd

from oprisk.checks import MAX_AMOUNT, InputError

EXACT = "\u2063"  # put before a number that a workbook stored as a number: its point is decimal
DECIMAL_OPTION = 'Pass --decimal point or --decimal comma (in Python, decimal="point").'
CODES = (
    "AED|ARS|AUD|BGN|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS|INR|ISK|JPY|KES|"
    "KRW|MXN|MYR|NGN|NOK|NZD|PHP|PKR|PLN|RMB|RON|RUB|SAR|SEK|SGD|THB|TRY|TWD|UAH|USD|VND|ZAR"
)
_CURRENCY = (
    rf"(?i)(?:US|AU|CA|NZ|HK|[ACRS])?[$€£¥₹₩₽₺₪₫฿₦₴￥元円]|{CODES}|euros?|(?:kr|fr|rs)\.?|zł|kč|ft"
)
_SAME = {"$": "USD", "US$": "USD", "€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP"}
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－", "0123456789.,-")
_SPACED = "[ \u00a0\u202f\u2009'\u2019]"
_PATTERNS = {
    mark: rf"(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}})(?:[{dot}]\d*)?"
    rf"|[{dot}]\d+)(?:[eE][-+]?\d+)?"
    for mark, dot, group in (("point", ".", ","), ("comma", ",", "."))
}
_STEPS = (  # from a cell to bare digits and marks, with "-" before a negative
    (_CURRENCY, ""),
    ("[\u2212\u2013]", "-"),
    (r"[.,]-+\s*$", ""),
    (rf"{_SPACED}(\d{{3}})", r"\1"),
    (rf"^{_SPACED}*\+?{_SPACED}*|{_SPACED}+$", ""),
    (r"^\(\s*(.*?)\s*\)$|^-\s*(.*)$|^(.*\d)\s*-$", r"-\1\2\3"),
)


def is_number(text: str) -> bool:
    """Return whether a cell could be an amount."""
    if len(text) > 60:
        return False
    text = text.translate(_FULL_WIDTH)
    for pattern, replacement in _STEPS:
        text = re.sub(pattern, replacement, text)
    text = text.lstrip(EXACT).removeprefix("-")
    return any(re.fullmatch(pattern, text) for pattern in _PATTERNS.values())


def parse_amounts(
    cells: pd.Series, decimal: str | None, comma_separated: bool, notes: list[str]
) -> pd.Series:
    """Return the number in each cell, or NaN. One decimal mark must fit all of them."""

    def example(where: pd.Series) -> str:
        first = int(where.to_numpy().argmax())
        return f"{cells.iloc[first].lstrip(EXACT)!r} (line {cells.index[first]})"

    exact = cells.str.startswith(EXACT)
    text = cells.str.lstrip(EXACT)
    if not text.str.fullmatch(r"-?[\d.,]*").all():
        if text.str.contains("[０-９]").any():
            text = text.str.translate(_FULL_WIDTH)
        _check_currencies(text[text.str.contains(r"\d")])
        for pattern, replacement in _STEPS:
            text = text.str.replace(pattern, replacement, regex=True)
    sign, text = np.where(text.str.startswith("-"), -1, 1), text.str.removeprefix("-")
    point, comma = (text.str.fullmatch(pattern) & ~exact for pattern in _PATTERNS.values())
    only = {"point": point & ~comma, "comma": comma & ~point}
    settled = [mark for mark, where in only.items() if where.any()]
    if len(settled) == 2:
        raise InputError(
            f"The amounts mix decimal marks: {example(only['point'])} and "
            f"{example(only['comma'])}. Write them all one way."
        )
    if decimal and settled and settled != [decimal]:
        wrong = example(only[settled[0]])
        raise InputError(f"The amount {wrong} has no decimal {decimal}. {DECIMAL_OPTION}")
    unsure = point & comma & text.str.contains("[.,]")
    if not decimal and not settled and unsure.any():
        doubt = f"The mark in {example(unsure)} could be decimal or separate thousands."
        if not comma_separated or text[unsure].str.contains(",").any():
            raise InputError(f"{doubt} {DECIMAL_OPTION}")
        notes.append(f"{doubt} It is read as decimal. If that is wrong, pass --decimal comma.")
    if "comma" in (decimal, *settled):
        text = text.where(exact, text.str.replace(".", "").str.replace(",", "."))
    values = text.str.replace(",", "").where(point | comma | exact).astype(float) * sign
    if (huge := values.abs() > MAX_AMOUNT).any():
        raise InputError(f"The amount {example(huge)} is over the limit of {MAX_AMOUNT:g}.")
    return values


def _check_currencies(cells: pd.Series) -> None:
    signs: dict[str, str] = {}
    for rest in cells.str.replace(r"[-+\d\s.,()'’]", "", regex=True).unique():
        if re.fullmatch(_CURRENCY, rest := rest.strip()):
            signs.setdefault(_SAME.get(rest.upper(), rest.upper()), rest)
    if len(signs) > 1:
        raise InputError(
            f"The amounts are in several currencies ({', '.join(signs.values())}). "
            "Convert them to one first."
        )
