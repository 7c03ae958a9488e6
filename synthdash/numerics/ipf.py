"""Iterative proportional fitting (IPF) of arrays. `fitting.ipf` is the one for labelled tables."""

from collections.abc import Callable, Sequence

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray

Scaling = Callable[[FloatArray], FloatArray]
"""Gives a copy of a table that is scaled to one margin."""

TINY = 1e-100
"""Added to a sum before dividing by it, so that an empty row or column stays empty."""


def _largest_change(before: FloatArray, after: FloatArray) -> float:
    return np.abs(after - before).max(initial=0)


def scale_in_turn(
    table: FloatArray,
    scalings: Sequence[Scaling],
    passes: int,
    tolerance: float,
    error: Callable[[FloatArray, FloatArray], float] = _largest_change,
) -> FloatArray:
    """Apply each of the `scalings` in turn, until a pass ends with an `error` under `tolerance`.

    `error` takes the table before the pass and after it. By default it is the largest change of a
    cell, which also falls to 0 when the margins disagree. The last margin is then the one met.

    >>> rows = lambda table: table * np.array([[6], [4]]) / table.sum(axis=1, keepdims=True)
    >>> columns = lambda table: table * np.array([5, 5]) / table.sum(axis=0)
    >>> scale_in_turn(np.ones((2, 2)), [rows, columns], 10, 1e-9).tolist()
    [[3.0, 3.0], [2.0, 2.0]]
    """
    for _ in range(passes):
        before = table
        for scaling in scalings:
            table = scaling(table)
        if error(before, table) < tolerance:
            break
    return table


def scale_two_way(table: FloatArray, rows: IntArray, columns: IntArray, passes: int) -> bool:
    """Scale a table in place to counts by row and by column, and say whether both are met.

    The columns end exact, and a row counts as met within 0.05. A pass updates only one factor for
    each row and column, so it copies no table as `scale_in_turn` does.

    >>> table = np.ones((2, 2))
    >>> scale_two_way(table, np.array([6, 2]), np.array([4, 4]), 10), table.tolist()
    (True, [[3.0, 3.0], [1.0, 1.0]])
    """
    across, met = table.sum(axis=1), False
    for _ in range(passes):
        by_row = rows / (across + TINY)
        by_column = columns / (by_row @ table + TINY)
        across = table @ by_column
        if met := np.abs(by_row * across - rows).max() < 0.05:
            break
    table *= by_row[:, None] * by_column
    return bool(met)
