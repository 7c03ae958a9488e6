"""The controls around one zone, as linear equations in the weights."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.fitting.weighting.weights import Weighting

_MOST_WEIGHTS = 30_000
"""Zones are taken apart only while a linear programme has at most so many weights."""


class Equations(NamedTuple):
    """Groups of zones by kinds of record, laid out as in a `Block`.

    `slots[g, c]` is the row that category `c` goes to in group `g`, or -1. A row is a control, or
    the sum of one category's controls in a group. It lies in the zone `at` of geography `tier`,
    and holds between `low` and `high`, which differ by twice its margin of error. `present` is
    what it has now. `least` and `most` bound each weight, and `served` marks the kinds that a
    group's part of the sample has.
    """

    slots: IntArray
    incidence: FloatArray
    served: BoolArray
    least: FloatArray
    most: FloatArray
    category: IntArray
    tier: IntArray
    at: IntArray
    low: FloatArray
    high: FloatArray
    present: FloatArray

    def unbounded(self, served: BoolArray) -> Self:
        """The same rows, where the kinds that are `served` may have any weight from 0 up."""
        served = np.broadcast_to(served, (len(self.slots), len(self.incidence)))
        most = np.where(served, np.inf, 0)
        return self._replace(served=served, least=np.zeros(served.shape), most=most)


class Neighbourhood:
    """Writes the equations around a `control`, from the controls that are `usable`.

    `present` is each control's count now. What stays of an earlier population is taken off.
    """

    def __init__(
        self, weighting: Weighting, control: int, usable: BoolArray, present: FloatArray
    ) -> None:
        coded, sizes = weighting.coded, weighting.sizes
        self._weighting, self._coded, self._control = weighting, coded, control
        self._tiers = np.array([category.tier for category in coded.controls.categories])
        stays = coded.kept.obtained if coded.kept else 0
        # A zone is held to its size even with no control for it, so each size is a further row.
        self._wanted = np.append(coded.controls.table["wanted"] - stays, sizes.size)
        self._present = np.append(present - stays, sizes.size)
        self._margins = np.append(np.nan_to_num(coded.controls.margins), 0 * sizes.size)
        self._slots = np.where(np.append(usable, False)[coded.slots], coded.slots, -1)
        unstated = np.flatnonzero(sizes.exact & (self._slots[:, 0] < 0) & (sizes.size > 0))
        self._slots[unstated, 0] = len(usable) + unstated

    def widening(self, own_zone_only: bool) -> Iterator[tuple[Equations, int]]:
        """Give the equations of ever wider zones, each with the row that holds the control.

        A wide zone comes first as one group, then with the zones inside it apart. Controls that
        clash as sums also clash one by one, and their sums are quicker to solve and to read.
        """
        coded, within = self._coded, self._coded.geography.within
        category = coded.controls.category[self._control]
        made = coded.kept.chosen if coded.kept else np.ones(within.shape[1], dtype=bool)
        counted = (coded.slots[:, category] == self._control) & made
        own, first = int(self._tiers[category]), int(counted.argmax())
        # Caps tie the zones of a seed zone together, as its controls would.
        capped = None if self._weighting.partition.caps is None else coded.sample.tier
        for tier in [own] if own_zone_only else range(own, len(within)):
            zones = np.flatnonzero((within[tier] == within[tier, first]) & made)
            controlled = (self._slots[zones][:, self._tiers == tier] >= 0).any()
            if not controlled and tier != capped:
                continue
            before = 0
            for grain in range(tier, -1, -1):
                group = np.unique(within[grain, zones], return_inverse=True)[1]
                if (groups := group.max() + 1) > 1 and groups * self._width > _MOST_WEIGHTS:
                    break
                if groups > before:
                    equations, before = self._equations(zones, group, tier, grain), groups
                    if (row := equations.slots[group[zones == first][0], category]) >= 0:
                        yield equations, int(row)

    @cached_property
    def _width(self) -> int:
        return int(np.diff(self._weighting.pool.regions).max())

    @cached_property
    def _incidence(self) -> FloatArray:
        first = np.unique(self._coded.kind, return_index=True)[1]
        return self._coded.incidence[:, first].T.astype(float)

    def _equations(self, zones: IntArray, group: IntArray, widest: int, grain: int) -> Equations:
        """A sum is a row only if every zone in it has that control, or holds nobody."""
        within, filled = self._coded.geography.within, self._weighting.sizes.size[zones] > 0
        slots = np.full((group.max() + 1, len(self._tiers)), -1)
        rows: list[tuple[object, ...]] = []
        for category in np.flatnonzero(self._tiers <= widest):
            controls, tier = self._slots[zones, category], max(self._tiers[category], grain)
            holder = within[tier, zones]
            lacking = holder[(controls < 0) & filled]
            for at in np.setdiff1d(holder[controls >= 0], lacking):
                own = np.unique(controls[(holder == at) & (controls >= 0)])
                wanted, margin = self._wanted[own].sum(), self._margins[own].sum()
                slots[group[holder == at], category] = len(rows)
                counts = (wanted - margin, wanted + margin, self._present[own].sum())
                rows.append((category, tier, at, *counts))
        columns = [np.array([row[at] for row in rows]) for at in range(6)]
        return Equations(slots, self._incidence, *self._bounds(zones, group), *columns)

    def _bounds(self, zones: IntArray, group: IntArray) -> tuple[BoolArray, FloatArray, FloatArray]:
        """Which kinds each group has, and the least and most weight of each."""
        weighting, pool = self._weighting, self._weighting.pool
        shape = (group.max() + 1, len(self._incidence))
        sampled, prior, floor, ceiling = np.zeros((4, *shape))
        size, region, caps = weighting.sizes.size, pool.region_of_zone, weighting.partition.caps
        for row, own in np.unique([group, region[zones]], axis=1).T:
            cells, inside = slice(*pool.regions[own : own + 2]), zones[group == row]
            kind, units = pool.kind[cells], size[inside[region[inside] == own]].sum()
            sampled[row, kind] = 1
            np.add.at(prior[row], kind, units * pool.prior[cells] / pool.prior[cells].sum())
            if caps is not None:  # they bound a record's weight in its whole region
                np.add.at(ceiling[row], kind, caps.most[cells])
                if np.isclose(units, size[region == own].sum()):
                    np.add.at(floor[row], kind, caps.least[cells])
        low, high = weighting.bounds
        if caps is None:
            floor = low * prior
            ceiling = high * prior if high < np.inf else np.where(sampled, np.inf, 0)
        return sampled > 0, floor, ceiling
