"""What an integerizer works on."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.progress import Progress


class Task(NamedTuple):
    """Weights to round, one row per zone, so that each row adds up to its entry of `totals`.

    A total is its row's sum, rounded down or up. `incidence[k, c]` is what one unit of column `k`
    counts towards category `c`, and `slots[z, c]` is the control that this goes to in zone `z`,
    or -1. `cost` weighs each control's squared distance from what the weights give it.

    An error within a control's `slack` is left as it is, and `initial_error` is the error that
    it starts with. `caps` are the least and the most that each column should add up to.
    """

    weights: FloatArray
    totals: IntArray
    incidence: FloatArray
    slots: IntArray
    cost: FloatArray
    slack: FloatArray | float = 0.501
    initial_error: FloatArray | float = 0.0
    caps: tuple[FloatArray, FloatArray] | None = None


Integerizer = Callable[[Task, Sequence[Generator], Progress], IntArray]
"""Gives the counts. Each zone has its own generator."""


def zone_by_zone(method: Callable[[FloatArray, int, Generator], IntArray]) -> Integerizer:
    """Make an integerizer of a method that looks at one zone's weights and nothing else."""
    return partial(_each_zone, method)


def _each_zone(
    method: Callable[[FloatArray, int, Generator], IntArray],
    task: Task,
    streams: Sequence[Generator],
    progress: Progress,
) -> IntArray:
    counts = np.empty(task.weights.shape, dtype=np.int64)
    for zone, rng in enumerate(streams):
        progress(zone / len(streams))
        counts[zone] = method(task.weights[zone], int(task.totals[zone]), rng)
    return counts
