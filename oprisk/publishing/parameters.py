"""Notebook parameters, checked more strictly than papermill checks them."""

import ast
from collections.abc import Collection, Mapping
from contextlib import suppress
from difflib import get_close_matches
from typing import Any

from oprisk.checks import InputError, number, probability, whole

_FEWEST = {"seed": 0, "large_runs": 0, "realizations": 3, "histories": 3, "true_years": 10_000}


def defaults(source: str) -> dict[str, Any]:
    """Return the names and values that a parameters cell assigns."""
    return {
        ast.unparse(node.targets[0]): ast.literal_eval(node.value)
        for node in ast.parse(source).body
        if isinstance(node, ast.Assign)
    }


def check_names(given: Collection[str], known: Collection[str]) -> None:
    """Refuse a parameter that is not known, suggesting the one that may have been meant."""
    for name in given:
        if name not in known:
            hint = "".join(f" Did you mean {x!r}?" for x in get_close_matches(name, list(known), 1))
            raise InputError(f"There is no parameter {name!r}.{hint} There are: {sorted(known)}.")


def from_text(text: str) -> Any:
    """Read a value from the command line: a number, list or None, and otherwise text."""
    with suppress(ValueError, SyntaxError):
        return ast.literal_eval(text)
    return text


def conform(values: Mapping[str, Any], examples: Mapping[str, Any]) -> dict[str, Any]:
    """Return `values`, each converted to the kind of its default in `examples`."""
    return {name: _conform(name, value, examples[name]) for name, value in values.items()}


def _conform(name: str, value: Any, example: Any) -> Any:
    if isinstance(example, list):
        items = from_text(value) if isinstance(value, str) else value  # papermill's -p gives text
        if not isinstance(items, (list, tuple)) or not items:
            raise InputError(f"{name} must be a list such as {example}, not {value!r}.")
        return [_conform(name, item, example[0]) for item in items]
    if name in ("level", "alpha", "alphas"):
        return probability(name, value)
    if isinstance(example, int):
        return whole(name, value, _FEWEST.get(name, 1))
    if isinstance(example, float):
        return number(name, value, 1e-9)
    return value
