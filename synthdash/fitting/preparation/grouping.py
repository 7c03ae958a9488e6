"""Choose the groups of zones that become blocks."""

from functools import cache
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import IntArray
from synthdash.fitting.preparation.sample_cells import Pool

SMALL = 50_000
"""Pairs of a zone and a kind under which a group is quicker to fit whole than in parts."""

_LARGE = 10 * SMALL
"""A group of more pairs than this is always split."""

_ZONE_COST = 100
"""As many pairs take as long as a zone's own equations do."""


class Grouping(NamedTuple):
    """Each block's finest `zones`, and its number of `kinds`.

    The controls of geographies above `tier` are shared between blocks.
    """

    zones: list[IntArray]
    kinds: IntArray
    tier: int

    @property
    def pairs(self) -> IntArray:
        """Each block's pairs of a zone and a kind, which is its number of weights."""
        return np.array([*map(len, self.zones)], dtype=np.int64) * self.kinds


def by_geography(pool: Pool, within: IntArray, filled: IntArray, tier: int) -> Grouping:
    """One block for each zone of a geography, with those of its finest zones that are `filled`."""

    @cache
    def kinds(regions: frozenset[int]) -> int:
        cells = [pool.kind[pool.regions[at] : pool.regions[at + 1]] for at in regions]
        return len(cells[0]) if len(cells) == 1 else len(np.unique(np.concatenate(cells)))

    groups = np.split(filled, starts(within[tier, filled]))[1:]
    counts = [kinds(frozenset(pool.region_of_zone[zones].tolist())) for zones in groups]
    return Grouping(groups, np.array(counts, dtype=np.int64), tier)


def by_size(pool: Pool, within: IntArray, filled: IntArray, controlled: list[int]) -> Grouping:
    """One block for each zone of the widest `controlled` geography, unless those are unwieldy.

    They are if one is large, is the only one, or spans several regions of a tied sample. The next
    geography is then tried, and its small zones are joined into blocks of about one size.
    """
    for tier in controlled[::-1]:
        found = by_geography(pool, within, filled, tier)
        spans = any(np.ptp(pool.region_of_zone[zones]) for zones in found.zones)
        if found.pairs.max(initial=0) <= (SMALL if spans or len(found.zones) == 1 else _LARGE):
            break
    if tier == controlled[-1]:
        return found
    parent = within[controlled[controlled.index(tier) + 1]]
    joined: list[list[int]] = []
    family, load = None, 0
    for at, zones in enumerate(found.zones):
        own = (parent[zones[0]], *pool.region_of_zone[zones[[0, -1]]])
        if own != family or load >= 2 * SMALL:
            joined.append([])
            family, load = own, 0
        joined[-1].append(at)
        load += len(zones) * (found.kinds[at] + _ZONE_COST)
    groups = [np.concatenate([found.zones[at] for at in run]) for run in joined]
    return Grouping(groups, found.kinds[[run[0] for run in joined]], tier)


def starts(parents: IntArray) -> IntArray:
    """Where each run of equal values starts."""
    return np.flatnonzero(np.diff(parents, prepend=-1))
