"""Iterative proportional fitting (IPF) of arrays. `fitting.ipf` is the one for labelled tables."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray

Scaling = Callable[[FloatArray], FloatArray]
"""Gives a copy of a table that is scaled to one margin."""

TINY = 1e-100
"""Added to a sum before dividing by it, so that an empty row or column stays empty."""

_REMEMBERED = 8
"""The passes from which `scaling_factors` extrapolates."""

_WIDEST = 18.0
"""The largest logarithm of a factor, so that products of factors fit in single precision."""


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


class Factors(NamedTuple):
    """What to multiply a table's rows and columns by, and the share that is then misplaced."""

    rows: FloatArray
    columns: FloatArray
    error: float


def scaling_factors(
    table: Any,
    rows: FloatArray,
    columns: FloatArray,
    passes: int,
    tolerance: float,
    largest: FloatArray | None = None,
) -> Factors:
    """Factors that scale a large table, dense or sparse, to its margins. The rows end exact.

    With `largest`, the columns are upper limits, and a column with room keeps that factor. Where
    most of a table is near zero, plain IPF needs thousands of passes. Each pass here extrapolates
    from the last few (Anderson acceleration), unless that would raise the dual objective.

    >>> found = scaling_factors(np.ones((2, 2)), np.array([6, 2]), np.array([4, 4]), 10, 1e-9)
    >>> np.outer(found.rows, found.columns).round(6).tolist()
    [[3.0, 3.0], [1.0, 1.0]]
    """
    top = np.full(len(columns), _WIDEST) if largest is None else np.log(largest)
    top, total, scale = top.clip(-_WIDEST, _WIDEST), rows.sum(), np.sqrt(columns)
    logs, best, transposed = np.minimum(0, top), np.inf, table.T
    ends: list[FloatArray] = []
    steps: list[FloatArray] = []
    for _ in range(passes):
        by_column = np.exp(logs)
        across = (table @ by_column.astype(table.dtype)).astype(float) + TINY
        dual = rows @ np.log(across) - columns @ logs
        if len(ends) > 1 and not dual <= best + 1e-7 * total:
            logs, ends, steps = ends[-1], [], []
            continue
        best, by_row = dual, rows / across
        down = by_column * (transposed @ by_row.astype(table.dtype)) + TINY
        end = np.clip(logs + np.log(columns / down), -_WIDEST, top)
        found = Factors(by_row, by_column, float(down @ np.abs(np.expm1(end - logs))) / total)
        if found.error < tolerance:
            break
        ends, steps = [*ends[-_REMEMBERED:], end], [*steps[-_REMEMBERED:], scale * (end - logs)]
        logs = np.clip(_extrapolated(np.array(ends), np.array(steps)), -_WIDEST, top)
    return found


def _extrapolated(ends: FloatArray, steps: FloatArray) -> FloatArray:
    """The mix of some passes' `ends` for which the same mix of their `steps` is the least."""
    changes = steps[1:] - steps[:-1]
    products = changes @ changes.T
    products.flat[:: len(products) + 1] += 1e-8 * products.trace() + TINY
    return ends[-1] - np.linalg.solve(products, changes @ steps[-1]) @ (ends[1:] - ends[:-1])
