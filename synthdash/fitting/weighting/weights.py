"""Run a fitter on every block, and keep what it gave."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.progress import Progress
from synthdash.core.stages import Arrays, Spread, Stage
from synthdash.fitting.fitters.block import Block, Fitter, add_up
from synthdash.fitting.fitters.calibration import Calibration
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.preparation.grouping import starts
from synthdash.fitting.preparation.partition import Partition
from synthdash.fitting.preparation.sample_cells import Pool
from synthdash.fitting.preparation.zone_sizes import Sizes
from synthdash.fitting.weighting.shared_controls import CalibrationRounds, LoopRounds


class Run(NamedTuple):
    """The course of the fit in some finest `zones`, and whether it `hit_limit` of iterations.

    `history` has a row per iteration: the sum of the categories' misses, and the worst miss.
    """

    zones: IntArray
    history: FloatArray
    hit_limit: bool


class Fitted(NamedTuple):
    """Each block's `weights`, as the first array of its entry, and the `runs` that gave them."""

    weights: Sequence[Arrays]
    runs: list[Run]


@dataclass(frozen=True, eq=False)
class Weighting:
    """The fitted blocks of a problem, with the settings that gave them."""

    coded: Coded
    sizes: Sizes
    importance: FloatArray
    bounds: tuple[float, float]
    partition: Partition
    fitted: Fitted

    @property
    def pool(self) -> Pool:
        """The cells that have the weights."""
        return self.partition.pool

    def regions(self) -> Iterator[tuple[IntArray, slice, FloatArray]]:
        """Runs of zones that are not empty, the cells that serve them, and their weights."""
        for at, (weights, *_) in enumerate(self.fitted.weights):
            block = self.partition.block(at)
            for rows in np.split(np.arange(len(weights)), starts(block.region)[1:]):
                own = weights if len(block.shares) == 1 else weights[rows][:, block.served(rows[0])]
                yield block.zones[rows], self.pool.cells(block.zones[rows[0]]), own

    def zones(self) -> Iterator[tuple[int, slice, FloatArray]]:
        """Each zone that is not empty, with the cells that serve it and their weights."""
        for zones, cells, weights in self.regions():
            for zone, row in zip(zones.tolist(), weights, strict=True):
                yield zone, cells, row

    @cached_property
    def counts(self) -> FloatArray:
        """What the weights give by finest zone and category. The first column is their sum."""
        counts = np.zeros(self.coded.slots.shape)
        for zones, cells, weights in self.regions():
            counts[zones] = weights @ self.pool.incidence[cells]
        return counts

    @cached_property
    def by_cell(self) -> FloatArray:
        """Each cell's weight in all zones together."""
        totals = np.zeros(len(self.pool.prior))
        for _, cells, weights in self.regions():
            totals[cells] += weights.sum(axis=0)
        return totals

    def obtained(self, counts: FloatArray) -> FloatArray:
        """As `add_up`, with the units that stay from an earlier population."""
        return self.add_up(counts) + (self.coded.kept.obtained if self.coded.kept else 0)

    def add_up(self, counts: FloatArray) -> FloatArray:
        """Add counts by finest zone and category into one sum per control."""
        return add_up(self.coded.slots, counts, len(self.importance))

    def zones_with(self, controls: BoolArray) -> BoolArray:
        """The finest zones that count towards any of some controls."""
        return np.append(controls, False)[self.coded.slots].sum(axis=1) > 0

    def missed(self, obtained: FloatArray, whole: bool = False) -> BoolArray:
        """The fitted controls that some counts miss: an estimate, by more than its margin.

        `whole` counts are a population's, and meet a control if they are less than 1 from it.
        """
        controls = self.coded.controls
        wanted = controls.table["wanted"].to_numpy()
        met = np.abs(obtained - wanted) < 1 if whole else meets(obtained, wanted)
        return ~met & ~(np.abs(obtained - wanted) <= controls.margins) & (self.importance > 0)


def meets(obtained: FloatArray, wanted: FloatArray) -> BoolArray:
    """Whether fractional weights meet each control: to 1 in 10,000, or to 0.02 of a unit."""
    return np.abs(obtained - wanted) <= np.maximum(1e-4 * wanted, 0.02)


def run_all(
    name: str,
    fitter: Fitter,
    partition: Partition,
    iterations: int,
    spread: Spread,
    progress: Progress,
) -> Fitted:
    """Run every block, in stages called `name`. The weights stay wherever `spread` keeps them."""
    if (partition.shared_slots >= 0).any():
        return _run_together(name, fitter, partition, iterations, spread, progress)
    work, count = partial(_run_one, fitter, partition, iterations), len(partition.groups)
    found = spread(Stage(name, work, range(count), partition.costs), progress)
    histories = (history for _, history in found)
    runs = zip(partition.groups, histories, strict=True)
    return Fitted(found, [Run(zones, steps, len(steps) > iterations) for zones, steps in runs])


def _run_one(
    fitter: Fitter, partition: Partition, iterations: int, at: int, progress: Progress
) -> Arrays:
    return run(fitter, partition.block(at), iterations, progress)


def run(fitter: Fitter, block: Block, iterations: int, progress: Progress) -> Arrays:
    """Iterate until the fitter ends or the limit is reached, then make the zones' totals exact."""
    step = block.step(block.prior)
    history = [_misses(step.obtained, block.wanted, block.scored)]
    for step in islice(fitter(block), iterations):
        history.append(_misses(step.obtained, block.wanted, block.scored))
        progress(1 - 20 / (20 + len(history)))  # how many are left is not known
    return block.with_totals(step.weights), np.array(history)


def _run_together(
    name: str,
    fitter: Fitter,
    partition: Partition,
    iterations: int,
    spread: Spread,
    progress: Progress,
) -> Fitted:
    """Run the blocks in rounds, each of which counts as an iteration."""
    given, targets = (name, partition, iterations, spread, progress), partition.targets
    rounds = (
        CalibrationRounds(fitter, *given)
        if isinstance(fitter, Calibration)
        else LoopRounds(fitter, *given)
    )
    filled = np.flatnonzero(partition.size)
    slots = targets.slots[filled]
    used = np.unique(slots[slots >= 0])
    goals = targets.goals.take(used)
    scored = np.isin(used, slots[:, [not c.is_total for c in partition.categories]])
    obtained = targets.add_up(partition.pool.expected(partition.size))[used]
    history, points = [_misses(obtained, goals.wanted, scored)], rounds.points()
    best = last = next(points)
    history.append(_misses(last.obtained[used], goals.wanted, scored))
    for last in islice(points, iterations - 1):
        best = min(last, best, key=lambda point: goals.squared_misses(point.obtained[used]))
        history.append(_misses(last.obtained[used], goals.wanted, scored))
    hit_limit = len(history) > iterations
    weights = rounds.weights(best if hit_limit else last)
    return Fitted(weights, [Run(filled, np.array(history), hit_limit)])


def _misses(obtained: FloatArray, wanted: FloatArray, scored: BoolArray) -> tuple[float, float]:
    """The sum of the `scored` misses, and the largest as a share of its count (of 1, if less)."""
    misses = np.abs(obtained - wanted)
    return float(misses @ scored), float((misses / np.maximum(wanted, 1)).max(initial=0))
