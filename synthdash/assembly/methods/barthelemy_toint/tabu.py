"""Improve a zone's rounded table of households by tabu search."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import xlogy

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.compiled import compiled
from synthdash.core.progress import Progress

_TABU = 12
"""How many of the last tables may not be visited again."""

_PATIENCE = 4
"""Moves without a gain before the search returns to its best table."""

_CANDIDATES = 128
"""The most compositions that one move chooses among."""

_ITERATIONS_PER_REPORT = 10_000


class Score(NamedTuple):
    """The paper's f_EN (Equation 3.4): the constraints' weighted misses, less the entropy."""

    incidence: FloatArray
    wanted: FloatArray
    weights: FloatArray
    prior: FloatArray

    def of(self, tables: IntArray) -> FloatArray:
        """The score of each table. Lower is better."""
        misses = np.abs(tables @ self.incidence.T - self.wanted)
        return misses @ self.weights + (xlogy(tables, tables / self.prior) - tables).sum(axis=-1)


def tabu_search(
    start: IntArray, score: Score, iterations: int, rng: Generator, progress: Progress
) -> IntArray:
    """Add or remove one household at a time, and give the best table that was visited.

    The paper draws every move at random among those that are not tabu. Such a walk soon strays
    too far to find a better table. Here only the move that leaves the best table is random; the
    next few are the best that are not tabu, and the search then returns unless it has gained.
    """
    best = start.copy()
    cells, rows = np.nonzero(score.incidence.T)
    edges = np.searchsorted(cells, np.arange(len(best) + 1))
    sparse = edges, rows.copy(), score.incidence[rows, cells]
    keys = rng.integers(2**40, size=len(best))
    for done in range(0, iterations, _ITERATIONS_PER_REPORT):
        progress(done / iterations)
        misses, table = score.incidence @ best - score.wanted, best.copy()
        moves = min(iterations - done, _ITERATIONS_PER_REPORT)
        _search(best, table, misses, *sparse, score.weights, score.prior, keys, moves, rng)
    return best


@compiled
def _search(
    best: IntArray,
    table: IntArray,
    misses: FloatArray,
    edges: IntArray,
    rows: IntArray,
    amounts: FloatArray,
    weights: FloatArray,
    prior: FloatArray,
    keys: IntArray,
    moves: int,
    rng: Generator,
) -> None:
    """Cell `k` adds `amounts` to the constraints `rows`, both from `edges[k]` on.

    A table is known by the sum of its households' `keys`, counted from the first table.
    """
    visited, key = np.zeros(_TABU, dtype=np.int64), 0
    above_best, away, returned = 0.0, 0, False
    for move in range(moves):
        first = int(rng.random() * len(table))
        least, chosen, change = np.inf, 0, 0
        for offset in range(1 if returned else min(len(table), _CANDIDATES)):
            cell = (first + offset) % len(table)
            for sign in range(-1, 2, 2):
                if table[cell] + sign < 0 or (returned and sign < 0 and rng.random() < 0.5):
                    continue
                more = table[cell] + max(sign, 0)
                gained = more * np.log(more) - (more - 1) * np.log(max(more - 1, 1))
                cost = sign * (gained - 1 - np.log(prior[cell]))
                for at in range(edges[cell], edges[cell + 1]):
                    miss = misses[rows[at]]
                    cost += weights[rows[at]] * (abs(miss + sign * amounts[at]) - abs(miss))
                for earlier in visited:
                    if earlier == key + sign * keys[cell]:
                        cost = np.inf
                if cost < least and not (returned and change):
                    least, chosen, change = cost, cell, sign
        table[chosen] += change
        key += change * keys[chosen]
        visited[move % _TABU] = key
        for at in range(edges[chosen], edges[chosen + 1]):
            misses[rows[at]] += change * amounts[at]
        above_best, away = above_best + least, away + 1
        returned = away == _PATIENCE or change == 0
        if above_best < -1e-6:
            for cell in range(len(table)):
                best[cell] = table[cell]
            above_best, away, returned = 0.0, 0, False
        elif returned:
            for cell in range(len(table)):
                change, table[cell] = best[cell] - table[cell], best[cell]
                key += change * keys[cell]
                for at in range(edges[cell], edges[cell + 1]):
                    misses[rows[at]] += change * amounts[at]
            visited[move % _TABU], above_best, away = key, 0.0, 0
