"""Move the drawn values within their brackets, until they have the means that were fitted."""

from collections.abc import Callable

import numpy as np
from scipy.special import expit, logit

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.enrichment.methods.interface import Curves, Task

_ITERATIONS, _HALVINGS, _CLOSE, _FARTHEST = 30, 12, 1e-7, 5.0
_ROUNDINGS, _CLOSE_ROUNDED = 8, 1e-4


def rounded_with_means(
    task: Task,
    curves: Curves,
    cell: IntArray,
    weights: FloatArray,
    values: FloatArray,
    rounded: Callable[[FloatArray], FloatArray],
) -> FloatArray:
    """Coarse rounding within brackets lowers a mean, so the aim is moved by what it takes away."""
    rows = np.flatnonzero(~np.isnan(curves.means))
    if not len(rows):
        return rounded(values)
    design, aims = _membership(task, rows), curves.means.copy()
    sizes = (np.bincount(cell, weights) @ design).clip(1e-300)
    best, least = values, np.inf
    for _ in range(_ROUNDINGS):
        found = rounded(_with_means(task, curves._replace(means=aims), cell, weights, values))
        misses = np.bincount(cell, weights * found) @ design / sizes - curves.means[rows]
        if (worst := np.abs(misses).max()) < least:
            best, least = found, worst
        if worst <= _CLOSE_ROUNDED * np.abs(curves.means[rows]).max():
            break
        aims[rows] -= misses
    return best


def _membership(task: Task, rows: IntArray) -> FloatArray:
    """1 where a cell is in one of these rows, and 0 elsewhere."""
    return np.asarray((task.member[:, :, None] == rows).any(axis=1), float)


def _with_means(
    task: Task, curves: Curves, cell: IntArray, weights: FloatArray, values: FloatArray
) -> FloatArray:
    """A few very high values make a mean noisy, however evenly they are drawn.

    Each value's place between the two nearest figures of its rows is shifted on the logit scale,
    by one multiplier per row, which Newton's method finds. No value crosses a figure. The shift
    grows with the room that a value has, so the tail, where the noise comes from, takes most.
    """
    rows = np.flatnonzero(~np.isnan(curves.means))
    low, high = _limits(task, curves, cell, values)
    span = high - low
    place = ((values - low) / np.where(span > 0, span, 1)).clip(0, 1)
    room = span * place * (1 - place)
    if not (usual := np.sqrt(np.average(room**2, weights=weights))):
        return values
    start, speed = logit(place), room / usual
    design = _membership(task, rows)
    sizes, unit = np.bincount(cell, weights) @ design, np.average(np.abs(values), weights=weights)
    averaging = design.T / (unit * sizes.clip(1e-300))[:, None]

    def moved(multipliers: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The values, their slopes, and the rows' misses."""
        shift = np.tanh(speed * (design @ multipliers)[cell] / _FARTHEST)
        new = expit(start + _FARTHEST * shift)
        found = low + span * new
        misses = averaging @ np.bincount(cell, weights * found) - curves.means[rows] / unit
        return found, span * new * (1 - new) * speed * (1 - shift**2), misses

    point = np.zeros(len(rows))
    found, slopes, misses = moved(point)
    for _ in range(_ITERATIONS):
        if np.abs(misses).max() < _CLOSE:
            break
        jacobian = (averaging * np.bincount(cell, weights * slopes)) @ design
        step = -np.linalg.lstsq(jacobian, misses, rcond=1e-12)[0]
        for _ in range(_HALVINGS):
            if np.linalg.norm((trial := moved(point + step))[2]) < np.linalg.norm(misses):
                break
            step /= 3
        else:
            break
        point, (found, slopes, misses) = point + step, trial
    return found


def _limits(
    task: Task, curves: Curves, cell: IntArray, values: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The nearest figure below each value and the nearest above, among those of its own rows."""
    floor, ceiling = curves.values[[0, -1]]
    low, high = np.full(len(values), floor), np.full(len(values), ceiling)
    for row, own in enumerate(task.thresholds):
        cuts = np.r_[floor, np.unique(own[(own > floor) & (own < ceiling)]), ceiling]
        members = np.flatnonzero((task.member == row).any(axis=1)[cell])
        at = np.searchsorted(cuts, values[members], side="right").clip(1, len(cuts) - 1)
        low[members] = np.maximum(low[members], cuts[at - 1])
        high[members] = np.minimum(high[members], cuts[at])
    return low, high
