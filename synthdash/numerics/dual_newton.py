"""Newton's method on the dual of a calibration.

The unknowns are the controls' multipliers. At the optimum each control obtains its target less
its ridge times its multiplier, so a control with no ridge is met exactly.

Fitting uses it. `enrichment.methods.dual` and `assembly.methods.barthelemy_toint.entropy` have
Newton loops of their own, and say how they differ.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray

_STEPS, _QUICK_STEPS, _TRIALS = 200, 50, 60

_ROUGH_TOLERANCE = 1e-4
"""The tolerance of a solve that only leads to the next."""

_DAMPING = 1e-11
"""Added to the Newton system, as a share of each count: redundant controls make it singular."""


class Penalty(NamedTuple):
    """The weights pay (obtained − `target`)² / (2 × `ridge`) for each control."""

    target: FloatArray
    ridge: FloatArray


class Point(NamedTuple):
    """Some `multipliers`, what their weights have `obtained`, and the `penalty` that they are for.

    `state` is whatever the dual keeps for its next step.
    """

    multipliers: FloatArray
    obtained: FloatArray
    penalty: Penalty
    state: Any

    @property
    def gradient(self) -> FloatArray:
        """By how much each control is short of what it obtains at the optimum."""
        return self.penalty.target - self.obtained - self.penalty.ridge * self.multipliers


class Dual(Protocol):
    """A concave function of the multipliers. A Newton step moves those that are `free`.

    A multiplier beyond `reach` is a sign that its control cannot be met. A solve ends when each
    gradient is within `tolerance`, as a share of its count, or of 100 for a smaller one.
    """

    free: IntArray | slice
    reach: float
    tolerance: float

    def at(self, multipliers: FloatArray, penalty: Penalty, near: Point | None) -> Point:
        """Evaluate it. `near` is an earlier point, from which the work may start."""

    def under(self, penalty: Penalty, point: Point) -> Point:
        """The same free multipliers under another penalty."""

    def newton_move(self, point: Point, ridge: FloatArray) -> FloatArray:
        """Solve (Hessian + diag(ridge)) × move = gradient."""


def solved(dual: Dual, point: Point, rough: bool = False) -> bool:
    """Whether the point is the optimum under its penalty."""
    tolerance = _ROUGH_TOLERANCE if rough else dual.tolerance
    allowed = tolerance * np.maximum(point.penalty.target[dual.free], 100)
    return bool((np.abs(point.gradient[dual.free]) <= allowed).all())


def damped(penalty: Penalty, damping: float = _DAMPING) -> FloatArray:
    """The ridge of the Newton system."""
    return penalty.ridge + damping * np.maximum(penalty.target, 1)


def newton(dual: Dual, point: Point, rough: bool = False) -> Iterator[Point]:
    """Yield each step towards the optimum under the point's penalty."""
    for _ in range(_STEPS):
        if solved(dual, point, rough):
            return
        move = dual.newton_move(point, ridge := damped(point.penalty))
        # Where weights sit on their bounds the dual is flat, and a step could be of any length.
        if np.abs(move).max() > (radius := 20 * (np.abs(point.multipliers).max() + 10)):
            move = dual.newton_move(point, ridge + np.abs(point.gradient) * 20 / radius)
        if (moved := _line_search(dual, point, move, rough)) is None:
            return
        yield (point := moved)


def _line_search(dual: Dual, point: Point, move: FloatArray, rough: bool = False) -> Point | None:
    """Go along `move` until the slope has fallen to about 0. The whole step is taken if it can be.

    Only slopes are used: the dual's own value loses its digits when multipliers are large.
    """
    start = float(point.gradient @ move)
    if not start > 0:
        return None
    (short, rising), length, best = (0.0, start), 1.0, None
    long, falling = 1.0, 0.0
    for tried in range(_TRIALS):
        trial = dual.at(point.multipliers + length * move, point.penalty, best or point)
        slope = float(trial.gradient @ move)
        if solved(dual, trial, rough):
            return trial
        if not slope >= -0.1 * start:
            long, falling = length, slope
        elif length == 1 or slope <= 0.1 * start:
            return trial
        else:
            short, rising, best = length, slope, trial
        share = np.clip(rising / (rising - falling), 0.2, 0.9)
        if tried % 2:  # the slope may be far from straight, so every other trial is a safe one
            share = 0.5 if short else min(share, 0.2)
        length = short + (long - short) * float(share)
    return best


def without_conflict(dual: Dual, point: Point) -> Iterator[Point]:
    """As `newton`, but end at the first sign that the controls cannot all hold."""
    for _ in range(_QUICK_STEPS):
        if solved(dual, point):
            return
        # With this damping, redundant controls that agree within the tolerance move little.
        move = dual.newton_move(point, damped(point.penalty, dual.tolerance / 100))
        if not np.abs(move).max() < 1e3 * dual.reach:
            return
        moved = _line_search(dual, point, move)
        if moved is None or np.abs(moved.multipliers[dual.free]).max() > dual.reach:
            return
        yield (point := moved)
