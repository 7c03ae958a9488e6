"""Improve one zone's rounding by swapping a weight that went up for one that went down."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.numerics.integerize.remainders import split, systematic

_POOLS = [(32, 64), (48, 128), (64, 256), (64, 256), *[(128, 512)] * 3, (256, 1024)]
"""How many of the weights that went up, and down, are compared. Each failure takes the next."""

_PATIENCE = 8
"""Swaps that a chain may make without a gain."""


class Room(NamedTuple):
    """How many units each column may still lose and gain, in all zones together."""

    down: FloatArray
    up: FloatArray


class Zone:
    """One zone's weights, each rounded down or up. Its swaps use up `room`, if that is given."""

    def __init__(
        self, weights: FloatArray, incidence: FloatArray, rng: Generator, room: Room | None = None
    ) -> None:
        self._whole, remainders = split(weights)
        self._free = np.flatnonzero(remainders)
        self._remainders, self._incidence, self._rng = remainders[self._free], incidence, rng
        self._weights, self._room = weights, room

    def draw(self, total: int, counts: IntArray | None = None) -> None:
        """Start from a systematic draw, or from `counts` if those have the right total."""
        if counts is not None and counts.sum() == total:
            self._up = (counts > self._whole)[self._free]
            if self._whole.sum() + self._up.sum() == total:
                return
        self._up = systematic(self._remainders, total - int(self._whole.sum()), self._rng)
        if counts is not None:
            self._use_room(slice(None), self.counts() - counts)

    def counts(self) -> IntArray:
        """The rounded weights."""
        counts = self._whole.copy()
        counts[self._free] += self._up
        return counts

    def error(self) -> FloatArray:
        """What rounding has added to each category."""
        return (self.counts() - self._weights) @ self._incidence

    def reduce_error(self, error: FloatArray, cost: FloatArray, slack: FloatArray) -> FloatArray:
        """Lower Σ cost × error² until each error is within its `slack`, or nothing helps."""
        slack, scale, failures = np.where(cost > 0, slack, np.inf), np.sqrt(cost), 0
        nearest = np.where(slack < 1, 0.501, slack)  # the aim until a first failure
        while failures < len(_POOLS) and (np.abs(error) > (slack if failures else nearest)).any():
            ups, downs = np.flatnonzero(self._up), np.flatnonzero(~self._up)
            if self._room is not None:
                ups = ups[self._room.down[self._free[ups]] > 0]
                downs = downs[self._room.up[self._free[downs]] > 0]
            if not (ups.size and downs.size):
                break
            outs = self._draw(ups, 1 - self._remainders[ups], _POOLS[failures][0])
            ins = self._draw(downs, self._remainders[downs], _POOLS[failures][1])
            leaving, joining = (self._incidence[self._free[pool]] for pool in (outs, ins))
            out, into = _chain(leaving * scale, joining * scale, error * scale)
            if out:
                self._up[outs[out]], self._up[ins[into]] = False, True
                self._use_room(self._free[outs[out]], -1)
                self._use_room(self._free[ins[into]], 1)
                error = error + joining[into].sum(axis=0) - leaving[out].sum(axis=0)
            elif len(outs) == len(ups) and len(ins) == len(downs):
                break
            else:
                failures += 1
        return error

    def _use_room(self, columns: IntArray | slice, change: IntArray | int) -> None:
        if self._room is not None:
            self._room.down[columns] += change
            self._room.up[columns] -= change

    def _draw(self, among: IntArray, chances: FloatArray, count: int) -> IntArray:
        """Draw without replacement. The first drawn wins a tie, so the chances still matter."""
        keys = self._rng.standard_exponential(len(among)) / chances
        first = np.argpartition(keys, count)[:count] if count < len(keys) else np.arange(len(keys))
        return among[first[np.argsort(keys[first])]]


def _chain(
    leaving: FloatArray, joining: FloatArray, error: FloatArray
) -> tuple[list[int], list[int]]:
    """Make the best swap again and again, even at a loss, and keep those up to the lowest error.

    This is Kernighan and Lin's way out of a state that no single swap improves. `change[i, j]`
    is half of what swapping `i` for `j` would add to the squared error.
    """
    leaving, joining = leaving.astype(np.float32), joining.astype(np.float32)
    error = error.astype(np.float32)
    between = -leaving @ joining.T
    rows, columns = ((pool[:, None] @ pool[..., None]).ravel() / 2 for pool in (leaving, joining))
    out: list[int] = []
    into: list[int] = []
    lowest, kept = float(error @ error), 0
    change = np.empty_like(between)
    while len(out) < min(*between.shape, kept + _PATIENCE) and lowest > 1e-3:
        np.add(between, columns + joining @ error, out=change)
        change += (rows - leaving @ error)[:, None]
        i, j = divmod(int(change.argmin()), change.shape[1])
        out.append(i)
        into.append(j)
        rows[i] = columns[j] = np.inf
        error += joining[j] - leaving[i]
        if (squared := float(error @ error)) < lowest * (1 - 1e-5) - 1e-3:
            lowest, kept = squared, len(out)
    return out[:kept], into[:kept]
