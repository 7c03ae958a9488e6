"""Split weights into whole parts and remainders, and draw among the remainders."""

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import BoolArray, FloatArray, IntArray

_NOISE = 1e-9


def split(weights: FloatArray) -> tuple[IntArray, FloatArray]:
    """Whole parts and remainders. A weight within floating-point noise of a whole number is whole.

    >>> split(np.array([2.25, 3 - 1e-12]))
    (array([2, 3]), array([0.25, 0.  ]))
    """
    whole = (weights + _NOISE).astype(np.int64)
    remainders = weights - whole
    remainders[remainders < _NOISE] = 0
    return whole, remainders


def systematic(remainders: FloatArray, count: int, rng: Generator) -> BoolArray:
    """Choose `count` distinct entries, each with a chance in proportion to its remainder.

    The choices fall at even steps along the cumulated remainders (Madow's sampling), so every
    run of neighbours gets its due to within one.
    """
    sure = np.zeros(len(remainders), dtype=bool)
    while left := count - np.count_nonzero(sure):
        chances = np.where(sure, 0, remainders)
        chances *= left / chances.sum()
        if chances.max() < 1 - _NOISE:
            reach = np.cumsum(chances)
            at = np.searchsorted(reach, (rng.random() + np.arange(left)) * (reach[-1] / left))
            sure[np.minimum(at, len(sure) - 1)] = True
            break
        sure |= chances >= 1 - _NOISE
    return sure
