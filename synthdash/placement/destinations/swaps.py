"""Let neighbours exchange their destinations until the true distances meet the target.

Rounding moves the mean of a small population, and clusters of homes only approximate their
distances. An exchange keeps both margins.
"""

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.placement.destinations.capacity import Pool
from synthdash.placement.destinations.distances import Distances
from synthdash.placement.destinations.rounding import shuffled_by
from synthdash.placement.destinations.targets import TOLERANCE, Target

_PRECISION = 1e-3
_ROUNDS, _PAIRS = 40, 100_000
_FEW, _MOVES = 1000, 5000
"""Persons are moved in a group of up to so many, each time by the best of so many moves."""


def swap_towards(
    target: Target,
    persons: IntArray,
    row: IntArray,
    pool: IntArray,
    site: IntArray,
    km: FloatArray,
    distances: Distances,
    rng: Generator,
) -> None:
    """Change `site` and `km` in place. Records whose `row` numbers are near are neighbours.

    Only those of one `pool` exchange. The first rounds pair the nearest neighbours, whose
    exchanges change the distribution least.
    """
    count = len(persons)
    gap = (target.obtained(km[persons]) - target.wanted) * count
    for turn in range(_ROUNDS if count > 1 else 0):
        if target.error(target.wanted + gap / count) < _PRECISION:
            return
        if turn % 8 == 0:
            persons = persons[shuffled_by(row[persons], rng)]
        width = 2 ** (turn % (count - 1).bit_length())
        firsts = np.flatnonzero((np.arange(count - width) + rng.integers(2 * width)) // width % 2)
        firsts = rng.choice(firsts, min(len(firsts), _PAIRS), replace=False)
        pairs = persons[np.array([firsts, firsts + width])]
        pairs = pairs[:, pool[pairs[0]] == pool[pairs[1]]]
        after = distances.between(distances.origin[pairs], site[pairs[::-1]])
        changes = sum(
            target.measures(after[end]) - target.measures(km[pairs[end]]) for end in (0, 1)
        )
        useful = np.flatnonzero(np.abs(gap + changes).sum(axis=1) < np.abs(gap).sum() - 1e-9)
        if useful.size:
            gaps = gap + np.cumsum(np.asarray(changes)[useful], axis=0)
            last = int(np.abs(gaps).sum(axis=1).argmin())
            gap, taken = gaps[last], useful[: last + 1]
            site[pairs[:, taken]], km[pairs[:, taken]] = site[pairs[::-1, taken]], after[:, taken]


def move_towards(
    target: Target,
    pool: Pool,
    persons: IntArray,
    site: IntArray,
    km: FloatArray,
    distances: Distances,
    rng: Generator,
) -> None:
    """Move single persons of a pool to spare places. `persons` are all those of the target.

    This is for a group so small that exchanges leave it off its target.
    """
    movers = persons[np.isin(persons, pool.persons)] if len(persons) <= _FEW else persons[:0]
    for _ in range(_ROUNDS if len(movers) else 0):
        obtained = target.obtained(km[persons])
        taken = np.bincount(np.searchsorted(pool.sites, site[pool.persons]), None, len(pool.sites))
        free = pool.sites[taken < pool.capacity]
        if target.error(obtained) <= TOLERANCE or not len(free):
            return
        who, where = (rng.choice(among, _MOVES) for among in (movers, free))
        after = distances.between(distances.origin[who], where)
        changes = (target.measures(after) - target.measures(km[who])) / len(persons)
        gaps = np.abs(obtained + changes - target.wanted).sum(axis=1)
        if gaps[best := gaps.argmin()] > np.abs(obtained - target.wanted).sum() - 1e-9:
            return
        site[who[best]], km[who[best]] = where[best], after[best]
