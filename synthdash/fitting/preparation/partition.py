"""Split a problem into blocks, which are fitted and rounded side by side."""

from functools import cached_property, partial
from typing import Any, NamedTuple, Self

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.columns import Z_90
from synthdash.fitting import limits
from synthdash.fitting.fitters.block import Block, Caps, add_up
from synthdash.fitting.fitters.goals import Goals
from synthdash.fitting.fitters.newton_system import Tiers
from synthdash.fitting.fitters.person_types import Members
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.preparation import grouping
from synthdash.fitting.preparation.sample_cells import Pool
from synthdash.fitting.preparation.zone_sizes import Sizes

_ALWAYS, _WIDER_TOTAL, _EXACT, _ORDINARY = range(4)
"""The precedence of a finest zone's total, a total that sizes those zones, and other controls."""


class Targets(NamedTuple):
    """The controls as the blocks see them: those of the table, then each finest zone's size.

    `columns` are the fitted categories' positions, and `slots[z, c]` is the control that column
    `c` goes to in the finest zone `z`, or -1. `error` is an estimate's standard error, or 0.
    """

    columns: IntArray
    slots: IntArray
    goals: Goals
    importance: FloatArray
    error: FloatArray

    @classmethod
    def of(cls, coded: Coded, sizes: Sizes, importance: FloatArray, trust: float) -> Self:
        """Take the controls whose `importance` is above 0. `trust` is φ."""
        controls, zones = coded.controls, len(sizes.size)
        importance = np.where(sizes.overruled, 0, importance)
        columns = np.union1d([0], controls.category[importance > 0])
        numbers = np.where(importance > 0, np.arange(len(importance)), -1)
        slots = np.append(numbers, -1)[coded.slots[:, columns]]
        slots[:, 0] = np.where(sizes.exact, len(importance) + np.arange(zones), slots[:, 0])
        margin = controls.margins
        error = np.where((importance > 0) & ~sizes.hard, np.nan_to_num(margin) / Z_90, 0)
        precedence = np.select([sizes.hard, margin == 0], [_WIDER_TOTAL, _EXACT], _ORDINARY)
        ridge, estimated = np.zeros(len(error)), error > 0
        if estimated.any():  # an estimate of the usual importance counts once
            usual = np.median(controls.table["importance"][estimated])
            ridge[estimated] = error[estimated] ** 2 / (trust * importance[estimated] / usual)
        importance, error = np.append(importance, np.ones(zones)), np.append(error, np.zeros(zones))
        table, units = _tables(coded, sizes.size)
        goals = Goals.of(
            np.append(controls.table["wanted"], sizes.size),
            importance,
            np.append(precedence, np.full(zones, _ALWAYS)),
            np.append(table, table.max() + 1 + np.arange(zones)),
            np.append(units, sizes.size),
            np.append(ridge, np.zeros(zones)),
        )
        return cls(columns, slots, goals, importance, error)

    def add_up(self, counts: FloatArray) -> FloatArray:
        """Add counts by finest zone and category, fitted or not, into one sum per control."""
        return add_up(self.slots, counts[:, self.columns], len(self.error))


def _tables(coded: Coded, size: FloatArray) -> tuple[IntArray, FloatArray]:
    """Each control's table, which is its attribute in its zone, and the size of that zone."""
    controls, within = coded.controls, coded.geography.within
    keys = [(*category[:3], category.is_total) for category in controls.categories]
    attribute = np.array([*map(keys.index, keys)])[controls.category]
    tier = np.array([key[0] for key in keys])[controls.category]
    units = np.array([np.bincount(zones, size, len(size)) for zones in within])
    table = np.unique(attribute * len(size) + controls.zone, return_inverse=True)[1]
    return table, units[tier, controls.zone]


class Partition:
    """The blocks of a problem, without its empty zones. `groups` has each block's finest zones.

    With `caps`, a block is a whole region of the sample. Blocks are built when they are first
    wanted, so that a worker builds only its own.
    """

    def __init__(
        self,
        coded: Coded,
        pool: Pool,
        size: FloatArray,
        targets: Targets,
        bounds: tuple[float, float],
        caps: Caps | None = None,
    ) -> None:
        self.coded, self.pool, self.targets, self.caps = coded.numbers(), pool, targets, caps
        self.size, self._bounds = size, bounds
        self.categories = [coded.controls.categories[at] for at in targets.columns]
        self._tier = np.array([category.tier for category in self.categories])
        within, filled = coded.geography.within, np.flatnonzero(size)
        if caps is None:
            found = grouping.by_size(pool, within, filled, np.unique(self._tier).tolist())
        else:
            found = grouping.by_geography(pool, within, filled, coded.sample.tier or 0)
        self.groups, self.pairs = found.zones, found.pairs
        self._own = int(np.searchsorted(self._tier, found.tier, side="right"))
        limits.BLOCK.check(self.pairs.max(initial=0), coded.source)
        limits.WEIGHTS.check(self.pairs.sum(), coded.source)
        self._blocks: dict[int, Block] = {}
        self._merged: dict[tuple[int, ...], tuple[FloatArray, FloatArray, IntArray]] = {}

    def __getstate__(self) -> dict[str, Any]:
        state = {name: value for name, value in vars(self).items() if name != "_members"}
        return state | {"_blocks": {}, "_merged": {}}

    @property
    def costs(self) -> IntArray:
        """Each block's number of zones."""
        return np.array([*map(len, self.groups)], dtype=np.int64)

    @cached_property
    def first_zones(self) -> IntArray:
        """Each block's first zone."""
        return np.array([zones[0] for zones in self.groups], dtype=np.int64)

    @cached_property
    def shared_slots(self) -> IntArray:
        """By block and shared category, the control that the block counts towards, or -1."""
        return self.targets.slots[self.first_zones, self._own :]

    @property
    def shared_tiers(self) -> Tiers:
        """The geographies of the shared controls, with blocks in the place of zones."""
        return self._tiers(self._tier[self._own :], self.first_zones)

    def own_controls(self, at: int) -> IntArray:
        """The controls that are a block's alone, in its order."""
        slots = self.targets.slots[self.groups[at], : self._own]
        return np.unique(slots[slots >= 0])

    def block(self, at: int) -> Block:
        """The block of one of the `groups`."""
        if at not in self._blocks:
            self._blocks[at] = self.pool.adjusted(self._build(at))
        return self._blocks[at]

    def _build(self, at: int) -> Block:
        zones, controls = self.groups[at], self.own_controls(at)
        regions, region = np.unique(self.pool.region_of_zone[zones], return_inverse=True)
        if (key := tuple(regions.tolist())) not in self._merged:
            self._merged[key] = self._merge(regions)
        shares, incidence, kinds = self._merged[key]
        slots, cells = self.targets.slots[zones], self.pool.cells(zones[0])
        slots[:, self._own :] = -1
        return Block(
            zones=zones,
            size=self.size[zones],
            shares=shares,
            region=region,
            incidence=incidence,
            categories=self.categories,
            tiers=self._tiers(self._tier[: self._own], zones),
            slots=np.searchsorted(controls, slots) - (slots < 0),
            goals=self.targets.goals.take(controls),
            bounds=self._bounds,
            members=partial(self._among, kinds),
            caps=self.caps and Caps(self.caps.least[cells], self.caps.most[cells]),
            tilt=np.zeros(len(self.categories) - self._own),
        )

    def _tiers(self, tiers: IntArray, zones: IntArray) -> Tiers:
        within = self.coded.geography.within
        return [
            (slice(*np.searchsorted(tiers, [at, at + 1])), grouping.starts(within[at, zones]))
            for at in np.unique(tiers)
        ]

    def _merge(self, regions: IntArray) -> tuple[FloatArray, FloatArray, IntArray]:
        """The regions' priors as shares by kind, the kinds' incidence, and the kinds."""
        pool = self.pool
        runs = [np.arange(*pool.regions[at : at + 2]) for at in regions]
        cells = np.concatenate(runs)
        # One region keeps its own cells, which caps may have parted beyond their kinds.
        key = cells if len(runs) == 1 else pool.kind[cells]
        _, first, column = np.unique(key, return_index=True, return_inverse=True)
        shares = np.zeros((len(runs), len(first)))
        row = np.arange(len(runs)).repeat([*map(len, runs)])
        shares[row, column] = np.concatenate([pool.prior[r] / pool.prior[r].sum() for r in runs])
        incidence = self.coded.incidence[np.ix_(self.targets.columns, pool.first[cells[first]])]
        return shares, incidence.astype(float).T, pool.kind[cells[first]]

    def _among(self, kinds: IntArray) -> Members:
        return self._members.among(kinds)

    @cached_property
    def _members(self) -> Members:
        return Members.of(self.coded, self.targets.columns)
