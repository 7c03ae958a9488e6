"""Generalized raking's distances (Deville, Särndal and Sautory 1993).

A distance G measures a weight's ratio to its prior. The calibrated ratio is F(u), where F is the
inverse of G', and `u` is the unit's incidence times the controls' multipliers.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray

_REACH = 300
_EMPTY = 30


class Distance(NamedTuple):
    """A distance between bounds.

    `ratio` is F, cut at the bounds, `slope` is F' at a given ratio, and `inverse` is G'. A
    multiplier of `reach` is ample for any control that can be met, and one of `-zero` as good as
    empties a category.
    """

    ratio: Callable[[FloatArray], FloatArray]
    slope: Callable[[FloatArray], FloatArray]
    inverse: Callable[[FloatArray], FloatArray]
    reach: float
    zero: float


def exponential(low: float, high: float) -> Distance:
    """F(u) = exp(u): G is the relative entropy."""
    floor, ceiling = np.log([max(low, 1e-40), min(high, 1e40)])
    least, most = np.exp([floor, ceiling])

    def ratio(u: FloatArray) -> FloatArray:
        cut = np.clip(u, floor, ceiling)
        return np.exp(cut, out=cut)

    def slope(x: FloatArray) -> FloatArray:
        return x if low == 0 and high == np.inf else x * ((x > least) & (x < most))

    return Distance(ratio, slope, np.log, _REACH, _EMPTY * (low == 0))


def straight(low: float, high: float) -> Distance:
    """F(u) = 1 + u: G is the χ² distance."""
    return Distance(
        ratio=lambda u: np.clip(1 + u, low, high),
        slope=lambda x: ((x > low) & (x < high)).astype(float),
        inverse=lambda x: x - 1,
        reach=_REACH * min(high, 1e4),
        zero=0,
    )


def logistic(low: float, high: float) -> Distance:
    """F rises smoothly from `low` to `high`, with F(0) = F'(0) = 1."""
    rate, shift = (high - low) / ((1 - low) * (high - 1)), np.log((high - 1) / (1 - low))

    def inverse(x: FloatArray) -> FloatArray:
        return (np.log((x - low) / np.maximum(high - x, 1e-9)) + shift) / rate

    return Distance(
        ratio=lambda u: low + (high - low) / (1 + np.exp(np.clip(shift - rate * u, -90, 90))),
        slope=lambda x: rate / (high - low) * (x - low) * np.abs(high - x),
        inverse=inverse,
        reach=_REACH / rate,
        zero=_EMPTY / rate * (low == 0),
    )
