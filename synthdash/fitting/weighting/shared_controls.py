"""Fit blocks that share controls, side by side.

In each round, every block is fitted for given multipliers of the shared controls. It reports what
it counts towards them, and how that would respond to a change. A Newton step on those few
multipliers then starts the next round. Only multipliers and counts pass between rounds.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import Any, TypeVar

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.core.progress import Progress, part
from synthdash.core.stages import Arrays, Lazy, Spread, Stage
from synthdash.fitting.fitters.block import Fitter, add_up
from synthdash.fitting.fitters.calibration import BlockDual, Calibration
from synthdash.fitting.fitters.conflicts import rank_by_rank
from synthdash.fitting.fitters.newton_system import Hessian, NewtonSystem, curvature
from synthdash.fitting.preparation.partition import Partition
from synthdash.numerics.dual_newton import (
    Penalty,
    Point,
    damped,
    newton,
    solved,
    without_conflict,
)

T = TypeVar("T")

_SHORTEST = 1e-3
"""The least share of the way to a new tilt that is made in one step."""

_LOOP_ROUNDS = 6
"""Each round runs a loop from its start, so there are few."""


class Rounds:
    """Runs the rounds as stages, and solves for the shared multipliers, which are `free`.

    A point's `state` has each block's reduced Hessian.
    """

    def __init__(
        self, name: str, partition: Partition, iterations: int, spread: Spread, progress: Progress
    ) -> None:
        self._name, self._partition, self._iterations = name, partition, iterations
        self._spread, self._progress, self._done = spread, progress, 0
        self._own = [*map(partition.own_controls, range(len(partition.groups)))]
        self._slots, self._goals = partition.shared_slots, partition.targets.goals
        self.free: Any = np.unique(self._slots[self._slots >= 0])

    def newton_move(self, point: Point, ridge: FloatArray) -> FloatArray:
        """The move of the shared multipliers. Each block's own will follow them."""
        tiers = self._partition.shared_tiers
        finest = tiers[0][1]
        tiers = [(own, np.searchsorted(finest, starts)) for own, starts in tiers]
        hessian = Hessian.of(np.add.reduceat(point.state, finest), tiers)
        return NewtonSystem(tiers, self._slots[finest], hessian, ridge).solve(point.gradient)

    def _tilt(self, multipliers: FloatArray, at: int) -> FloatArray:
        return np.where(self._slots[at] >= 0, multipliers[self._slots[at]], 0)

    def _round(
        self, work: Callable[..., Arrays], task: Callable[[int], tuple], is_last: bool = False
    ) -> Sequence[Arrays]:
        """Call `work` on every block, with the partition, the block's number and its `task`."""
        start, end = (done / (2 + done) for done in (self._done, self._done + 1))
        self._done += 1  # how many rounds are left is not known
        stage = Stage(
            f"{self._name}, round {self._done}",
            partial(_call, work, self._partition),
            Lazy(len(self._own), lambda at: (at, *task(at))),
            self._partition.costs,
        )
        return self._spread(stage, part(self._progress, start, 1 if is_last else end))

    def _gathered(
        self, found: Sequence[Arrays], multipliers: FloatArray, penalty: Penalty
    ) -> Point:
        """Join the blocks' shared counts, Hessians, own counts, multipliers and penalties."""
        counts, reduced = [], []
        whole = [np.zeros(len(multipliers)), multipliers.copy(), *map(np.copy, penalty)]
        for controls, (shared, hessian, *parts) in zip(self._own, found, strict=True):
            counts.append(shared)
            reduced.append(hessian)
            for values, own in zip(whole, parts, strict=False):
                values[controls] = own
        obtained = whole[0] + add_up(self._slots, np.array(counts), len(multipliers))
        return Point(whole[1], obtained, Penalty(*whole[2:]), np.array(reduced))


class CalibrationRounds(Rounds):
    """The dual of a whole calibration, as a function of the shared multipliers alone."""

    tolerance = 1e-5
    """Wider than a block's, since the errors of many blocks add up in a shared control."""

    def __init__(self, calibration: Calibration, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._calibration = calibration
        self.reach = calibration.distance(*self._partition.block(0).bounds).reach

    def points(self) -> Iterator[Point]:
        """Settle each block's own conflicts, then meet the shared controls without missing more.

        If that cannot be done, the shared controls are in the conflict too, and all are ranked.
        """
        goals = self._goals
        found = self._round(partial(_calibrate, self._calibration, self._iterations), lambda _: ())
        start = np.zeros(len(goals.wanted))
        yield (point := self._gathered(found, start, Penalty(goals.tried_first, goals.ridge)))
        for moved in without_conflict(self, point):
            yield (point := moved)
        if not solved(self, point):
            yield from rank_by_rank(self, goals)

    def at(self, multipliers: FloatArray, penalty: Penalty, near: Point | None) -> Point:
        """Solve every block again, starting from where it was."""
        before = multipliers if near is None else near.multipliers

        def task(at: int) -> tuple:
            own, tilts = self._own[at], (self._tilt(x, at) for x in (before, multipliers))
            return before[own], Penalty(penalty.target[own], penalty.ridge[own]), *tilts

        found = self._round(partial(_follow, self._calibration, self._iterations), task)
        return self._gathered(found, multipliers, penalty)

    def under(self, penalty: Penalty, point: Point) -> Point:
        """The blocks' own multipliers depend on the penalty."""
        return self.at(point.multipliers, penalty, point)

    def weights(self, point: Point) -> Sequence[Arrays]:
        """Each block's weights at a point."""
        return self._round(
            partial(_calibrated_weights, self._calibration),
            lambda at: (point.multipliers[self._own[at]], self._tilt(point.multipliers, at)),
            is_last=True,
        )


class LoopRounds(Rounds):
    """A fitter such as IPU, whose starting weights are tilted until the shared controls hold.

    The response to a tilt is taken to be that of the entropy fitter.
    """

    def __init__(self, fitter: Fitter, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._work = partial(_loop, fitter, self._iterations)

    def points(self) -> Iterator[Point]:
        """Yield the best point so far after each round, until the rounds stop gaining."""
        goals, free, best = self._goals, self.free, None
        multipliers, penalty = np.zeros(len(goals.wanted)), Penalty(goals.wanted, 0 * goals.ridge)

        def missed(point: Point) -> float:
            return float(np.abs(point.gradient[free]).sum())

        for _ in range(_LOOP_ROUNDS):
            found = self._round(self._work, partial(self._task, multipliers, False))
            point = self._gathered(found, multipliers, penalty)
            if best is not None and missed(point) > 0.99 * missed(best):
                return
            yield (best := point)
            if (np.abs(point.gradient) < 5e-5 * goals.scale)[free].all():
                return
            # The gradient in the ridge keeps a control that cannot be met from taking a long step.
            ridge = 1e-3 * goals.scale + np.abs(point.gradient)
            multipliers = multipliers + self.newton_move(point, ridge)

    def weights(self, point: Point) -> Sequence[Arrays]:
        """Each block's weights at a point."""
        return self._round(self._work, partial(self._task, point.multipliers, True), is_last=True)

    def _task(self, multipliers: FloatArray, wants_weights: bool, at: int) -> tuple:
        return self._tilt(multipliers, at), wants_weights


def _call(
    work: Callable[..., Arrays], partition: Partition, task: tuple, progress: Progress
) -> Arrays:
    progress(0)
    return work(partition, *task)


def _calibrate(calibration: Calibration, iterations: int, partition: Partition, at: int) -> Arrays:
    dual = BlockDual(partition.block(at), calibration)
    point = _last(next(points := dual.solve()), points, iterations - 1)
    return *_reported(dual, point, partition.block(at).shared), *point.penalty


def _follow(
    calibration: Calibration,
    iterations: int,
    partition: Partition,
    at: int,
    multipliers: FloatArray,
    penalty: Penalty,
    before: FloatArray,
    tilt: FloatArray,
) -> Arrays:
    """Take a block from the tilt `before` to the new one, and solve it.

    Its own multipliers follow the shared ones to first order. Where that would leave the weights
    far from the controls, the way is made in shorter steps.
    """
    dual, left = BlockDual(partition.block(at), calibration), 1.0
    dual.tilt = before
    point, way, step = dual.at(multipliers, penalty), tilt - before, 1.0
    while left and way.any():
        follow = dual.system(point, damped(penalty)).solve(np.zeros(len(multipliers)), way)
        step = min(2 * step, left)
        while True:
            dual.tilt = tilt - (left - step) * way
            moved = dual.at(point.multipliers + step * follow, penalty)
            if step < _SHORTEST or moved.state.weights.sum() < 2 * point.state.weights.sum():
                break
            step /= 4
        point, left = moved, left - step
        if left:
            point = _last(point, newton(dual, point, rough=True), iterations)
    point = _last(point, newton(dual, point), iterations)
    return _reported(dual, point, partition.block(at).shared)


def _last(start: T, steps: Iterator[T], iterations: int) -> T:
    return deque(chain([start], islice(steps, iterations)), maxlen=1)[0]


def _reported(dual: BlockDual, point: Point, shared: slice) -> Arrays:
    reduced = dual.system(point, damped(point.penalty)).reduced
    return point.state.counts[:, shared].sum(axis=0), reduced, point.obtained, point.multipliers


def _calibrated_weights(
    calibration: Calibration,
    partition: Partition,
    at: int,
    multipliers: FloatArray,
    tilt: FloatArray,
) -> Arrays:
    block = replace(partition.block(at), tilt=tilt)
    point = BlockDual(block, calibration).at(multipliers, Penalty(block.wanted, block.goals.ridge))
    return (block.with_totals(point.state.weights),)


def _loop(
    fitter: Fitter,
    iterations: int,
    partition: Partition,
    at: int,
    tilt: FloatArray,
    wants_weights: bool,
) -> Arrays:
    block = replace(partition.block(at), tilt=tilt)
    weights = block.with_totals(_last(block.step(block.start), fitter(block), iterations).weights)
    if wants_weights:
        return (weights,)
    counts, hessian = weights @ block.incidence, curvature(block.incidence, block.tiers)(weights)
    system = NewtonSystem(block.tiers, block.slots, hessian, 1e-6 * block.goals.scale)
    return counts[:, block.shared].sum(axis=0), system.reduced, block.add_up(counts)
