"""Bring a table of places by class of person to its totals, and round it."""

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.numerics.integerize.two_way import round_two_way

_TINY, _NEGLIGIBLE = 1e-100, 2e-4


def scale_to(table: FloatArray, rows: IntArray, columns: IntArray, passes: int) -> bool:
    """Scale in place by IPF. The columns end exact; gives whether the rows are nearly so."""
    across, met = table.sum(axis=1), False
    for _ in range(passes):
        by_row = rows / (across + _TINY)
        by_column = columns / (by_row @ table + _TINY)
        across = table @ by_column
        if met := np.abs(by_row * across - rows).max() < 0.05:
            break
    table *= by_row[:, None] * by_column
    return bool(met)


def rounded(table: FloatArray, rng: Generator) -> IntArray:
    """Each column keeps its persons, and each row's sum goes down or up."""
    rows = np.broadcast_to(np.arange(len(table)), table.T.shape)
    kept = np.where(table > _NEGLIGIBLE, table, 0)  # the faint cells are many, and slow
    kept *= table.sum(axis=0) / (kept.sum(axis=0) + _TINY)
    return round_two_way(kept.T.copy(), rows, rng).T
