"""Entropy weights straight from arrays, for other tasks that have no sample to read."""

from collections import deque

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.fitting.fitters.block import Block
from synthdash.fitting.fitters.entropy import entropy
from synthdash.fitting.fitters.goals import Goals


def entropy_weights(
    prior: FloatArray, incidence: FloatArray, wanted: FloatArray, importance: FloatArray
) -> FloatArray:
    """Calibrate each row of `prior` to that row of `wanted`. No row of `prior` is all zero.

    `incidence` has a row per column of `prior`, and a column per control. Where controls
    conflict, those of least `importance` give way.

    >>> ones = np.ones((1, 2))
    >>> entropy_weights(ones, np.array([[1.0, 1], [1, 3]]), np.array([[4.0, 6]]), ones[0]).round(3)
    array([[3., 1.]])
    """
    zones, size = np.arange(len(prior)), prior.sum(axis=1)
    levels, level = np.unique(importance, return_inverse=True)
    table, nothing = (len(levels) * zones[:, None] + level).ravel(), np.zeros(wanted.size)
    importance = np.tile(importance, len(zones))
    block = Block(
        zones=zones,
        size=size,
        shares=prior / size[:, None],
        region=zones,
        incidence=incidence,
        categories=[],
        tiers=[(slice(0, incidence.shape[1]), zones)],
        slots=np.arange(wanted.size).reshape(wanted.shape),
        goals=Goals.of(wanted.ravel(), importance, np.ones_like(table), table, nothing, nothing),
        bounds=(0, np.inf),
    )
    return deque(entropy(block), maxlen=1)[0].weights
