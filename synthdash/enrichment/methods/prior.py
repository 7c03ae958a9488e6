"""The smooth distribution that maxent departs from as little as it can."""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from synthdash.core.arrays import FloatArray
from synthdash.enrichment.methods.interface import Task

CEILING = 5
"""Without a ceiling, values stop at this many times the highest quantile."""

SPREAD = 0.5
"""The standard deviation of the logarithm where the figures do not tell. It suits incomes."""

_TAIL = float(ndtri(0.9))
_STEPS = ndtri(np.linspace(0, 0.9, 181)[1:])
_ATOM, _EVERYWHERE = 0.05, 1e-7


class Prior(NamedTuple):
    """A share `cdf[i]` lies below `values[i]`. A value with a mass of its own is there twice."""

    values: FloatArray
    cdf: FloatArray
    notes: tuple[str, ...]


class Points(NamedTuple):
    """In a row that is `weights[k]` of the zone, a share `levels[k]` lies below `values[k]`."""

    values: FloatArray
    levels: FloatArray
    weights: FloatArray


def smooth_prior(task: Task, levels: FloatArray, atoms: FloatArray) -> Prior:
    """The prior of a zone whose figures are all quantiles."""
    floor, known = task.lowest, ~np.isnan(task.values)
    origin, quantiles = min(floor, 0.0), task.values[known]
    ceiling = task.ceiling
    if ceiling is None:
        ceiling = origin + CEILING * (quantiles.max() - origin)
    row, column = np.nonzero(known & (task.values > origin))
    points = Points(task.values[row, column], levels[column], task.shares[row])
    return prior_through(points, floor, ceiling, quantiles, atoms)


def prior_through(
    points: Points,
    floor: float,
    ceiling: float,
    cuts: FloatArray,
    atoms: FloatArray,
    flat_start: bool = False,
) -> Prior:
    """A log-normal body, and from its ninth decile a Pareto tail of the same density.

    It is tabulated on a fine grid that includes every cut, from the floor to the ceiling. With
    `flat_start`, the density below the mode is that of the mode, and does not fall to 0.
    """
    origin = min(floor, 0.0)
    centre, spread = _normal(np.log(points.values - origin), ndtri(points.levels), points.weights)
    notes = () if spread else ("The figures say nothing of the spread, so incomes' was assumed.",)
    spread = spread or SPREAD
    start = np.exp(centre + spread * _TAIL)
    grid = np.r_[
        np.exp(centre + spread * np.r_[np.linspace(-5, _STEPS[0], 20, endpoint=False), _STEPS]),
        start * np.exp(spread * np.linspace(0, 8, 160)[1:]),
    ]
    grid = np.unique(np.r_[floor, (origin + grid).clip(floor, ceiling), cuts, atoms, ceiling])
    values = np.sort(np.r_[grid, atoms])
    with np.errstate(divide="ignore"):
        score = (np.log(values - origin) - centre) / spread
    hazard = np.exp(-(_TAIL**2) / 2 - log_ndtr(-_TAIL)) / np.sqrt(2 * np.pi)
    tail = 1 - ndtr(-_TAIL) * np.exp(-hazard * (score - _TAIL).clip(0))
    cdf = np.where(score < _TAIL, ndtr(score), tail)
    if flat_start:
        short_of_mode = 1 - (values - origin) / np.exp(centre - spread**2)
        rise = np.exp(-(spread**2) / 2) / (np.sqrt(2 * np.pi) * spread)
        cdf = np.where(short_of_mode > 0, ndtr(-spread) - rise * short_of_mode, cdf)
    mass = np.diff(cdf) + _EVERYWHERE / len(values)
    mass += _ATOM * mass.sum() * (np.diff(values) == 0)
    return Prior(values, np.r_[0, np.cumsum(mass)] / np.cumsum(mass)[-1], notes)


def _normal(logs: FloatArray, scores: FloatArray, weights: FloatArray) -> tuple[float, float]:
    """Regress quantiles on normal scores. What differs between rows adds to the spread."""
    if not len(logs):
        return 0.0, 0.0
    weights = weights / weights.sum()
    mean, centred = weights @ logs, scores - weights @ scores
    if np.ptp(scores) == 0 or np.ptp(logs) == 0:
        return float(mean - SPREAD * (weights @ scores)), 0.0
    slope = weights @ (centred * logs) / (weights @ centred**2)
    between = weights @ (logs - mean - slope * centred) ** 2
    return float(mean - slope * (weights @ scores)), float(np.sqrt(slope**2 + between))
