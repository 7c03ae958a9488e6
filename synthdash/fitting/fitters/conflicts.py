"""Settle controls that cannot all hold: the more important first, and equals share the miss."""

from collections.abc import Generator, Iterator

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.fitting.fitters.goals import Goals
from synthdash.numerics.dual_newton import Dual, Penalty, Point, newton

_IGNORED = 1e9
"""The ridge of a rank whose turn has not come, as a share of each control's scale."""

_SOFTNESSES = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)
"""A rank's ridge shrinks through these shares, so that each solve starts close to its optimum."""

_STRONG = 100
"""Against a multiplier this large the prior no longer counts, and a larger one only costs time."""

_REWEIGHTINGS, _CORRECTIONS = 6, 4

_Steps = Generator[Point, None, Point]


def rank_by_rank(dual: Dual, goals: Goals) -> Iterator[Point]:
    """Give each rank the least miss that the ranks before it allow, then hold it there.

    The last point is the answer, and its targets are counts that can all hold.
    """
    ridge = np.where(goals.rank > 0, _IGNORED * goals.scale, 0)
    point = dual.at(np.zeros(len(ridge)), Penalty(goals.wanted, ridge), None)
    for rank in np.unique(goals.rank[goals.rank > 0]):
        own = goals.rank == rank
        if goals.estimated[own].any():
            point = yield from _weigh_estimates(dual, goals, own, point)
        else:
            point = yield from _share_misses(dual, goals, own, point)
            held, (target, ridge) = goals.rank <= rank, point.penalty
            penalty = Penalty(np.where(held, point.obtained, target), np.where(held, 0, ridge))
            point = point._replace(penalty=penalty)
    yield point


def _share_misses(dual: Dual, goals: Goals, own: BoolArray, point: Point) -> _Steps:
    """Minimise the sum over tables of (Σ |miss|)² / Σ scale, by reweighted least squares."""
    scale, (softness, *firmer), reweightings = goals.scale, _SOFTNESSES, _REWEIGHTINGS
    while True:
        point = yield from _solve(dual, point, own, softness * scale)
        if firmer and np.abs(point.multipliers[own]).max() < _STRONG:
            softness, *firmer = firmer
            continue
        shared = _reweighted(goals, own, scale, point.multipliers)
        if not reweightings or np.allclose(shared, scale, rtol=0.01):
            break
        scale, reweightings = shared, reweightings - 1
    # A ridge lets even a control that can hold give a little. The method of multipliers takes
    # that back, and leaves the true misses as they are.
    for _ in range(_CORRECTIONS):
        before, ridge = point.obtained, point.penalty.ridge
        target = np.where(own, goals.wanted + ridge * point.multipliers, point.penalty.target)
        point = point._replace(penalty=Penalty(target, ridge))
        point = yield from _solve(dual, point, own, ridge, rough=False)
        if np.allclose(point.obtained[own], before[own], rtol=1e-3, atol=0.1):
            break
    return point


def _reweighted(
    goals: Goals, own: BoolArray, scale: FloatArray, multipliers: FloatArray
) -> FloatArray:
    """Share each table's scale in proportion to its misses, where it is in a conflict."""
    table = np.unique(goals.table[own], return_inverse=True)[1]
    pull = np.abs(multipliers[own])
    misses = pull * scale[own]
    clashes = np.bincount(table, pull > _STRONG / 4)[table] > 0
    factor = np.bincount(table, goals.scale[own]) / np.maximum(np.bincount(table, misses), 1e-300)
    scale = scale.copy()
    shared = np.maximum(misses * np.where(clashes, factor[table], 0), 1e-3 * goals.scale[own])
    scale[own] = np.where(clashes, shared, scale[own])
    return scale


def _weigh_estimates(dual: Dual, goals: Goals, own: BoolArray, point: Point) -> _Steps:
    """Shrink the estimates' ridges to their own, in steps if those are very small."""
    for softness in _SOFTNESSES:
        if (softness * goals.scale <= 10 * goals.ridge)[own].all():
            break
        point = yield from _solve(dual, point, own, np.maximum(softness * goals.scale, goals.ridge))
    ridge = np.maximum(goals.ridge, 1e-7 * goals.wanted)
    return (yield from _solve(dual, point, own, ridge, rough=False))


def _solve(
    dual: Dual, point: Point, own: BoolArray, ridge: FloatArray, rough: bool = True
) -> _Steps:
    """Give some controls a new ridge, yield each step, and return the last."""
    penalty = point.penalty._replace(ridge=np.where(own, ridge, point.penalty.ridge))
    point = dual.under(penalty, point)
    for moved in newton(dual, point, rough):
        yield (point := moved)
    return point
