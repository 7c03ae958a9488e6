"""Balanced rounding: each weight goes down or up, and the controls of every geography are kept."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.progress import Progress
from synthdash.numerics.integerize.swaps import Room, Zone
from synthdash.numerics.integerize.task import Task

_EARLY = 0.1
"""What a shared control's cost is multiplied by while other zones can still correct it."""


def balanced(task: Task, streams: Sequence[Generator], progress: Progress) -> IntArray:
    """Round at random, then swap which weights went up while that brings the controls closer.

    Zones go from the smallest, which has the least choice, to the largest. Each corrects its own
    controls, and offsets the error left so far in those that it shares with other zones.
    They are then visited again, largest first, until the shared controls are corrected too.
    """
    slots, cost = task.slots, np.append(task.cost, 0)
    shared = (np.bincount(slots.ravel() % len(cost)) > 1)[slots] & (slots >= 0)
    errors, slack = (
        np.append(0 * task.cost + values, 0) for values in (task.initial_error, task.slack)
    )
    order, zones = np.argsort(task.totals, kind="stable"), {}
    drawn, room = (None, None) if task.caps is None else _within_caps(task, task.caps, streams[0])
    for done, at in enumerate(order):
        progress(0.8 * done / len(order))
        zone = zones[at] = Zone(task.weights[at], task.incidence, streams[at], room)
        zone.draw(task.totals[at], None if drawn is None else drawn[at])
        own, early = slots[at], np.where(shared[at], _EARLY, 1)
        allowed = np.where(shared[at], np.inf, slack[own])
        errors[own] = zone.reduce_error(errors[own] + zone.error(), cost[own] * early, allowed)
    for done, at in enumerate(order[::-1] if shared.any() else ()):
        progress(0.8 + 0.2 * done / len(order))
        own = slots[at]
        errors[own] = zones[at].reduce_error(
            errors[own], cost[own], np.where(shared[at], slack[own], np.inf)
        )
    return np.array([zones[at].counts() for at in range(len(order))])


def _within_caps(
    task: Task, caps: tuple[FloatArray, FloatArray], rng: Generator
) -> tuple[IntArray, Room]:
    """A first draw in which each column keeps its sum, and how far the columns may then change."""
    from synthdash.numerics.integerize.two_way import (
        round_two_way,  # loads numba, which other fits avoid
    )

    sums = task.weights.sum(axis=1)
    table = np.column_stack([task.weights, np.ceil(sums.round(6)) - sums.round(6)])
    columns = np.broadcast_to(np.arange(table.shape[1]), table.shape)
    drawn = round_two_way(table, columns, rng)[:, :-1]
    totals, (least, most) = drawn.sum(axis=0), caps
    return drawn, Room(totals - np.floor(least + 1e-6), np.ceil(most - 1e-6) - totals)
