"""All that precedes the weights. `fit` and the check-up both do it, so both apply its limits."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.inputs.totals import disagreements
from synthdash.fitting.preparation import resources
from synthdash.fitting.preparation.borrowing import Borrow, borrowed_shares
from synthdash.fitting.preparation.partition import Partition, Targets
from synthdash.fitting.preparation.sample_cells import Pool
from synthdash.fitting.preparation.seed_bounds import SeedBounds
from synthdash.fitting.preparation.table_scaling import scale_tables
from synthdash.fitting.preparation.zone_sizes import Sizes, zone_sizes
from synthdash.fitting.problem import Problem
from synthdash.fitting.settings import TRUST, scaled_importance

NO_BOUNDS = (0.0, np.inf)


class Prepared(NamedTuple):
    """The problem with its tables scaled, and its blocks.

    `bounds` hold in each finest zone, and `seed_bounds`, if any, in each seed zone as a whole.
    """

    coded: Coded
    sizes: Sizes
    importance: FloatArray
    bounds: tuple[float, float]
    seed_bounds: SeedBounds | None
    partition: Partition

    def capped(self, counts: FloatArray, notes: list[str]) -> Partition:
        """Blocks that are whole seed zones, with the seed bounds as their caps.

        `counts` are those of a fit without caps. No fit with them can miss the controls by less.
        """
        assert self.seed_bounds
        size, targets = self.sizes.size, self.partition.targets
        goals = targets.goals
        best = np.where(goals.estimated | (goals.rank == 0), goals.wanted, targets.add_up(counts))
        targets = targets._replace(goals=goals._replace(tried_first=best))
        pool, caps = self.seed_bounds.caps(self.coded, self.partition.pool, size, notes)
        return _affordable(Partition(self.coded, pool, size, targets, self.bounds, caps))


def prepare(
    problem: Problem,
    notes: list[str],
    bounds: tuple[float, float] = NO_BOUNDS,
    factors: Mapping[str, float] | None = None,
    scaling: bool = True,
    trust: float = TRUST,
    borrow: Borrow = 0,
) -> Prepared:
    """Scale the tables, pool the sample, size the zones and group them. The settings are valid."""
    coded, options = problem._coded, problem._options
    importance = scaled_importance(problem, factors or {})
    if scaling:
        coded, importance = scale_tables(coded, importance, notes)
    notes += [f"{coded.source}: {note}" for note in disagreements(coded, importance)]
    left, fitted = _remainder(coded, importance)
    pool = Pool(coded, borrowed_shares(coded, borrow, notes))
    sizes, seed_bounds = zone_sizes(left, pool, fitted, notes), None
    if coded.excerpt:
        table, (zones, shares) = left.controls.table, coded.excerpt
        left = left.with_wanted(np.where(np.isnan(shares), table["wanted"], shares))
        sizes = sizes._replace(size=sizes.size * zones)
    if options.absolute_bounds != NO_BOUNDS or (options.seed_bounds and bounds != NO_BOUNDS):
        bounds, seed_bounds = NO_BOUNDS, SeedBounds(bounds, options.absolute_bounds)
    targets = Targets.of(left, sizes, fitted, trust)
    partition = _affordable(Partition(left, pool, sizes.size, targets, bounds))
    return Prepared(coded, sizes, importance, bounds, seed_bounds, partition)


def _affordable(partition: Partition) -> Partition:
    resources.require_for_weights(partition)
    return partition


def _remainder(coded: Coded, importance: FloatArray) -> tuple[Coded, FloatArray]:
    """The controls and their importance, once the units that stay have been counted."""
    if coded.kept is None:
        return coded, importance
    left = coded.kept.left(coded.controls.table["wanted"].to_numpy())
    return coded.with_wanted(left), importance * coded.kept.open
