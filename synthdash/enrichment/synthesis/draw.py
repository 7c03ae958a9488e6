"""Give each household a value from its cell's distribution, with little noise."""

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.enrichment.methods.interface import Curves, Task

_CANDIDATES, _PASSES = 16, 2


def draw(
    task: Task, curves: Curves, cell: IntArray, weights: FloatArray, rng: Generator
) -> FloatArray:
    """Each household's value, or the position of its category.

    The households of a cell are shuffled, and take evenly spaced quantiles of its distribution,
    each with room in proportion to its weight. The spacing starts from an offset, which is
    chosen so that the cells' rounding errors cancel within each published row.
    """
    task = task._replace(values=task.thresholds, brackets=None)
    order = rng.permutation(len(cell))
    order = order[np.argsort(cell.astype(np.min_scalar_type(cell.max()))[order], kind="stable")]
    cell, weights = cell[order], weights[order]
    totals = np.bincount(cell, weights)
    ends = np.cumsum(weights)
    starts = np.cumsum(totals) - totals
    cdf = (curves.cdf / curves.cdf[:, -1:]).clip(0, 1)

    cuts = starts[:, None, None] + totals[:, None, None] * _reached(task, curves, cdf)
    straddler = np.searchsorted(ends, cuts).clip(max=len(ends) - 1)
    room = weights[straddler]
    inside = (1 - (ends[straddler] - cuts) / np.where(room > 0, room, 1)).clip(0, 1)
    offsets = _offsets(task, inside, room, rng)

    ranks = (ends - starts[cell] - weights * (1 - offsets[cell])) / totals.clip(1e-300)[cell]
    ranks[weights == 0] = rng.random(np.count_nonzero(weights == 0))
    # Cells are laid end to end, two apart, so that one search serves them all.
    ranks, shift = ranks.clip(1e-9, 1 - 1e-9) + 2 * cell, 2 * np.arange(len(cdf))[:, None]
    drawn = np.empty(len(cell))
    if task.levels is None:
        drawn[order] = np.searchsorted((cdf + shift).ravel(), ranks) - cell * cdf.shape[1]
    else:
        at = np.interp(ranks, (cdf + shift).ravel(), curves.at.ravel())
        at = at if curves.shifts is None else curves.shifts.to_zone(at, cell)
        drawn[order] = np.interp(at, curves.scale, curves.values)
    return drawn


def _reached(task: Task, curves: Curves, cdf: FloatArray) -> FloatArray:
    """The share of each cell up to each figure of each of its rows."""
    if task.levels is None:
        return np.repeat(cdf[:, None, :], task.member.shape[1], axis=1)
    at = np.interp(np.nan_to_num(task.values), curves.values, curves.scale)[task.member]
    if curves.shifts is not None:
        at = curves.shifts.to_cell(at.reshape(len(at), -1)).reshape(at.shape)
    shift = 2 * np.arange(len(cdf))[:, None]
    return np.interp(at + shift[..., None], (curves.at + shift).ravel(), cdf.ravel())


def _offsets(task: Task, inside: FloatArray, room: FloatArray, rng: Generator) -> FloatArray:
    """Try a few offsets in each cell in turn, and keep the one that leaves the least error.

    A figure cuts one household's `room`, of which a part is `inside` it. The household falls
    below the figure if the offset is less than that part.
    """
    cells = len(inside)
    candidates = rng.permuted(np.tile(np.arange(_CANDIDATES), (cells, 1)), axis=1)
    candidates = (candidates + rng.random((cells, 1))) / _CANDIDATES
    cost = np.where(np.isnan(task.values), 0, task.shares[:, None] ** -1.5)
    cost = np.vstack([cost, np.zeros(cost.shape[1])])[task.member].reshape(cells, -1)
    error, own = np.zeros((len(task.values) + 1, inside.shape[2])), np.zeros(inside.shape)
    offsets, order = np.empty(cells), rng.permutation(cells)
    for chunk in np.array_split(np.tile(order, _PASSES), -(-cells * _PASSES // 512)):
        below = candidates[chunk, :, None, None] < inside[chunk, None]
        errors = (below - inside[chunk, None]) * room[chunk, None]
        if task.levels is None:
            errors = np.diff(errors, prepend=0)
        for cell, options in zip(chunk.tolist(), errors, strict=True):
            rows = task.member[cell]
            outcomes = options + (error[rows] - own[cell])
            best = ((outcomes * outcomes).reshape(_CANDIDATES, -1) @ cost[cell]).argmin()
            error[rows], own[cell] = outcomes[best], options[best]
            offsets[cell] = candidates[cell, best]
    return offsets
