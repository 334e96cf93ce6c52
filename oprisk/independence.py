"""A G-squared test of conditional independence that stays defined on very few records."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import chdtrc, xlogy


def g_squared_batch(
    codes: NDArray, x: int, y: int | NDArray, given: NDArray, states: int
) -> tuple[NDArray, NDArray, NDArray]:
    """Test rows x and y of `codes` (N, records) against each conditioning set in `given`.

    `given` has shape (sets, size), and `y` may hold a different row for each set.
    Returns the statistics, degrees of freedom and p-values.
    Empty rows and columns of a stratum give no degrees of freedom, and a test left with
    none has p = 1: the records hold no evidence of dependence.
    """
    sets, size = given.shape
    cell = np.arange(sets)[:, None]
    for column in given.T:
        cell = cell * states + codes[column]
    cell = cell * states**2 + (codes[x] * states + codes[y])
    counts = np.bincount(cell.ravel(), minlength=sets * states ** (size + 2))
    counts = counts.reshape(sets, -1, states, states)
    rows, columns = np.einsum("skij->ski", counts), np.einsum("skij->skj", counts)
    n_log_n = xlogy(*[np.arange(codes.shape[1] + 1)] * 2)

    def entropy(table: NDArray) -> NDArray:
        return n_log_n[table].reshape(sets, -1).sum(axis=1)

    statistic = 2 * (entropy(counts) - entropy(rows) - entropy(columns) + entropy(rows.sum(2)))
    statistic = statistic.clip(0)
    free_rows, free_columns = (((m > 0).sum(axis=2) - 1).clip(0) for m in (rows, columns))
    freedom = (free_rows * free_columns).sum(axis=1)
    return statistic, freedom, np.where(freedom > 0, chdtrc(freedom.clip(1), statistic), 1.0)


def g_squared(
    records: pd.DataFrame, x: str, y: str, given: Sequence[str] = ()
) -> tuple[float, int, float]:
    """Return (statistic, degrees of freedom, p-value) for "x and y are independent, given ...".

    `records` holds one column of states per variable.
    """
    codes = np.array([pd.factorize(records[name])[0] for name in (x, y, *given)])
    others = np.arange(2, len(codes))[None]
    statistic, freedom, p = g_squared_batch(codes, 0, 1, others, int(codes.max()) + 1)
    return float(statistic[0]), int(freedom[0]), float(p[0])
