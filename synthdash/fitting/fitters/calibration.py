"""Calibrate a block's weights to controls that may be redundant, uncertain or in conflict.

The weights minimise their distance from the prior, plus each estimate's squared miss over its
variance. The other controls hold if they can. If not, they are served in order of importance, and
equals share a miss.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.fitting.fitters.block import Block, Step
from synthdash.fitting.fitters.caps import CappedSystem, hold_within
from synthdash.fitting.fitters.conflicts import rank_by_rank
from synthdash.fitting.fitters.distances import Distance
from synthdash.fitting.fitters.newton_system import NewtonSystem, curvature
from synthdash.numerics.dual_newton import Penalty, Point, solved, without_conflict


@dataclass(frozen=True)
class Calibration:
    """A fitter that minimises a `distance`, which is made from the bounds on the weights."""

    distance: Callable[[float, float], Distance]

    def __call__(self, block: Block) -> Iterator[Step]:
        """Yield the best weights so far after each step, and the optimum last."""
        best = last = block.step(block.prior)
        for point in BlockDual(block, self).solve():
            last = Step(point.state.weights, point.obtained)
            best = min(last, best, key=lambda step: block.goals.squared_misses(step.obtained))
            yield best
        if best is not last:
            yield last


class Weights(NamedTuple):
    """A point's `weights`, their `ratios` to the prior, and their `counts` by zone and category.

    `capped` marks the kinds that a cap holds back.
    """

    weights: FloatArray
    ratios: FloatArray
    counts: FloatArray
    capped: BoolArray | None


class BlockDual:
    """The dual of one block. The multipliers of the controls that it shares stay at `tilt`."""

    free: IntArray | slice = slice(None)
    tolerance = 1e-7

    def __init__(self, block: Block, calibration: Calibration) -> None:
        self._block, self._prior = block, block.prior
        self._distance = calibration.distance(*block.bounds)
        self._curvature = curvature(block.incidence, block.tiers)
        self.reach, self.tilt = self._distance.reach, block.tilt

    def solve(self) -> Iterator[Point]:
        """Try the quick way for controls that can all hold, then the one that always answers."""
        goals = self._block.goals
        emptied = (goals.tried_first < 1e-9) & ~goals.estimated
        point = start = self.at(
            np.where(emptied, -self._distance.zero, 0.0), Penalty(goals.tried_first, goals.ridge)
        )
        for moved in without_conflict(self, point):
            yield (point := moved)
        if not solved(self, point):
            yield from rank_by_rank(self, goals)
        elif point is start:
            yield point

    def at(self, multipliers: FloatArray, penalty: Penalty, near: Point | None = None) -> Point:
        """The weights that some multipliers give."""
        block, capped = self._block, None
        u = block.spread_shared(multipliers, self.tilt) @ block.incidence.T
        if block.caps is not None:
            capped = hold_within(block.caps, u, self._prior, self._distance)
        ratios = self._distance.ratio(u)
        weights = self._prior * ratios
        counts = weights @ block.incidence
        return Point(
            multipliers, block.add_up(counts), penalty, Weights(weights, ratios, counts, capped)
        )

    def under(self, penalty: Penalty, point: Point) -> Point:
        """The weights do not depend on the penalty."""
        return point._replace(penalty=penalty)

    def newton_move(self, point: Point, ridge: FloatArray) -> FloatArray:
        """Solve the Newton system for the gradient."""
        return self.system(point, ridge).solve(point.gradient)

    def system(self, point: Point, ridge: FloatArray) -> NewtonSystem | CappedSystem:
        """The Newton system at a point."""
        block, (weights, ratios, _, capped) = self._block, point.state
        slope = self._distance.slope(ratios)
        slopes = weights if slope is ratios else self._prior * slope
        system = NewtonSystem(block.tiers, block.slots, self._curvature(slopes), ridge)
        if capped is None or not capped.any():
            return system
        return CappedSystem(system, block, slopes, np.flatnonzero(capped))
