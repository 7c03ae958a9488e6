"""Bend each cell's prior towards its rows' figures, without a jump in its density.

Maximum entropy alone multiplies the density by a constant in each bracket, which leaves a step at
every edge, and it meets a high mean by moving households to the ceiling. After this shaping it
has almost nothing left to change.
"""

from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.progress import Progress
from synthdash.enrichment.methods.interface import Task

SWEEPS = 40

_SETTLED, _LONGEST_STEP, _LONGEST_TAIL_STEP = 2e-3, 1.0, 0.5
_THINNEST_TAIL, _THICKEST_TAIL = 0.1, 0.2
"""The tail's mean is at least 10% above its start, and at most 20% of the way to the ceiling."""


class Intervals(NamedTuple):
    """A row's figures cut the grid into intervals from `low` to `high`, which hold its `shares`.

    `of_bin` is the interval of each bin of the grid.
    """

    low: FloatArray
    high: FloatArray
    shares: FloatArray
    of_bin: IntArray


def intervals_of(grid: FloatArray, cuts: IntArray, levels: FloatArray) -> Intervals:
    """A share `levels[k]` lies below `grid[cuts[k]]`. Levels that contradict others are raised."""
    inner = (cuts > 0) & (cuts < len(grid) - 1)
    cuts, first = np.unique(cuts[inner], return_index=True)
    ends = np.r_[0, cuts, len(grid) - 1]
    shares = np.diff(np.maximum.accumulate(np.r_[0, levels[inner][first], 1]))
    of_bin = np.repeat(np.arange(len(shares)), np.diff(ends))
    return Intervals(grid[ends[:-1]], grid[ends[1:]], shares, of_bin)


def shape(
    task: Task,
    grid: FloatArray,
    prior: FloatArray,
    rows: list[Intervals],
    means: FloatArray,
    progress: Progress,
) -> FloatArray:
    """Each cell's probability of each bin, by proportional fitting with continuous factors.

    A row's factor corrects each interval's share at its middle, and is log-linear in between. Its
    mean multiplies the last interval by a power of the value, which sets the Pareto index there.
    """
    centres, origin = (grid[:-1] + grid[1:]) / 2, min(grid[0], 0)
    members = [np.flatnonzero((task.member == row).any(axis=1)) for row in range(len(rows))]
    logs = np.log((centres - origin).clip((centres - origin)[centres > origin].min(initial=np.inf)))
    shaped = prior / prior.sum(axis=1, keepdims=True)
    for _ in range(SWEEPS):
        progress(0)
        largest = 0.0
        for row in np.argsort(~task.everyone, kind="stable"):
            cells, own = members[row], rows[row]
            mixture = task.mass[cells] @ shaped[cells] / task.mass[cells].sum()
            found = np.bincount(own.of_bin, mixture, len(own.shares)).astype(float)
            change = _share_factors(own, found, centres)
            if not np.isnan(means[row]) and min(found[-1], own.shares[-1]) > 1e-12:
                above = (logs - logs[np.searchsorted(own.of_bin, len(found) - 1)]).clip(0)
                change += _tail_step(own, found, mixture, centres, above, means[row]) * above
            bent = shaped[cells] * np.exp(change)
            shaped[cells] = bent / bent.sum(axis=1, keepdims=True)
            largest = max(largest, np.ptp(change[mixture > 0]))
        if largest < _SETTLED:
            break
    return shaped


def _share_factors(row: Intervals, found: FloatArray, centres: FloatArray) -> FloatArray:
    """The logarithm of each bin's factor. A single value with a share of its own stands apart."""
    used = (row.shares > 1e-12) & (found > 0)
    steps = np.zeros(len(found))
    steps[used] = np.log(row.shares[used] / found[used]).clip(-_LONGEST_STEP, _LONGEST_STEP)
    smooth = used & (row.high > row.low)
    if not smooth.any():
        return steps[row.of_bin]
    knots = np.append((row.low + row.high)[:-1] / 2, row.low[-1])
    between = np.interp(centres, knots[smooth], steps[smooth])
    return np.where(smooth[row.of_bin], between, steps[row.of_bin])


def _tail_step(
    row: Intervals,
    found: FloatArray,
    mixture: FloatArray,
    centres: FloatArray,
    logs: FloatArray,
    mean: float,
) -> float:
    """Newton's step on the power, towards the mean that the other intervals leave to the last."""
    within = np.bincount(row.of_bin, mixture * centres, len(found)) / found.clip(1e-300)
    wanted = (mean - row.shares[:-1] @ within[:-1]) / row.shares[-1]
    start, now = row.low[-1], within[-1]
    least = start + _THINNEST_TAIL * (start - min(row.low[0], 0))
    most = start + _THICKEST_TAIL * (row.high[-1] - start)
    wanted = min(max(wanted, min(least, now)), max(most, now))
    slope = (mixture * logs) @ (centres - now) / found[-1]
    if slope <= 0:
        return 0.0
    return float(min(max((wanted - now) / slope, -_LONGEST_TAIL_STEP), _LONGEST_TAIL_STEP))
