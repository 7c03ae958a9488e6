"""Deal a zone's cast into its households: heads, then their partners, then their children."""

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.compositions import CHILD, HEAD, OTHER, PARTNER, ROLES
from synthdash.assembly.inputs.member_limits import HEAD_PARTNER
from synthdash.assembly.inputs.tables import ratio, sums
from synthdash.assembly.methods.balanced.role_counts import Cast, round_counts
from synthdash.assembly.methods.balanced.swap_search import Seats
from synthdash.assembly.problem import Coded
from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.numerics.ipf import scale_two_way

_ROUNDS = 12
"""The most rounds of scaling for the table of partners."""

_FAMILY_SPREAD, _SIBLING_SPREAD = 4.0, 2.5
"""In years, how far a family and each of its children stray from the order of their parents."""


def deal(coded: Coded, zone: int, composition: IntArray, cast: Cast, rng: Generator) -> Seats:
    """Seat everyone. Whoever has no place sits alone, as an other adult, after the households."""
    seats = _empty_seats(coded, composition, int(cast.counts.sum()))
    parts, classes = cast.counts.shape
    drawn = np.arange(cast.counts.size).repeat(cast.counts.ravel()) % classes
    order = rng.permutation(len(drawn))
    order = order[np.argsort(seats.part[order].astype(np.int16), kind="stable")]
    seats.classes[order] = drawn
    if (seats.role == PARTNER).any():
        _seat_partners(coded, zone, seats, order[seats.edges[parts - 1] :], rng)
    _seat_children(coded, seats, rng)
    return seats


def _empty_seats(coded: Coded, composition: IntArray, persons: int) -> Seats:
    kinds, count = coded.compositions, len(coded.types)
    spare = persons - kinds.size[composition].sum()
    members = np.vstack(
        [kinds.members[composition], np.tile(np.eye(4, dtype=int)[OTHER], (spare, 1))]
    )
    types = np.append(kinds.type[composition], np.zeros(spare, dtype=np.int64))
    role = np.tile(np.arange(len(ROLES)), len(types)).repeat(members.ravel())
    home = np.arange(len(types)).repeat(members.sum(axis=1))
    part = np.where(
        role == HEAD, types[home], np.where(role == CHILD, types[home] + count, 2 * count)
    )
    edges = np.append(0, np.cumsum(np.bincount(part, minlength=2 * count + 1)))
    starts = np.append(0, np.cumsum(members.sum(axis=1)))
    return Seats(np.empty_like(role), role, home, part, types, starts, edges)


def _seat_partners(coded: Coded, zone: int, seats: Seats, rest: IntArray, rng: Generator) -> None:
    """Share out the persons on the `rest` of the seats, which come in random order."""
    age, sex, couples = *coded.classes.values(), coded.couples
    partners, others = (rest[seats.role[rest] == role] for role in (PARTNER, OTHER))
    head, types = seats.classes[partners - 1], seats.type[seats.home[partners]]
    # Heads go by sex and age, so that a miss of one in a row's total falls on a similar head.
    key = (sex[head] * len(age) + age[head]) * len(coded.types) + types * couples.by_type
    _, first, row, heads = np.unique(key, True, True, True)
    column, free = np.unique(seats.classes[rest], return_counts=True)
    allowed = coded.limits.beyond[HEAD_PARTNER][np.ix_(age[head[first]], age[column])] == 0
    allowed &= coded.limits.permitted[types[first], PARTNER][:, column]
    bins = couples.bins[types[first], head[first]][:, column]
    counts = _count_partners(heads, free, bins, couples.shares(zone), allowed, rng)
    drawn = np.tile(column, len(counts)).repeat(counts.ravel())
    seats.classes[np.append(partners[np.argsort(row, kind="stable")], others)] = drawn


def _seat_children(coded: Coded, seats: Seats, rng: Generator) -> None:
    """Within a type, older parents get older children, give or take, and siblings are close."""
    ages, age = coded.coder.ages, coded.classes["age"]
    children = np.flatnonzero(seats.role == CHILD)
    homes, family = np.unique(seats.home[children], return_inverse=True)
    heads = seats.starts[homes]
    parents = age[seats.classes[[heads, heads + (seats.role[heads + 1] == PARTNER)]]]
    years = ages.low[parents] + rng.random(len(homes)) * np.minimum(ages.width[parents], 20)
    years = years.mean(axis=0) + _FAMILY_SPREAD * rng.standard_normal(len(homes))
    years = years[family] + _SIBLING_SPREAD * rng.standard_normal(len(children))
    part, classes = seats.part[children], seats.classes[children]
    by_age = np.lexsort((age[classes] + rng.random(len(children)), part))
    seats.classes[children[np.lexsort((years, part))]] = classes[by_age]


def _count_partners(
    heads: IntArray,
    free: IntArray,
    bins: IntArray,
    shares: FloatArray,
    allowed: BoolArray,
    rng: Generator,
) -> IntArray:
    """Count partners by kind of head (row) and class. A last row has those who stay other adults.

    `free` counts the persons of each class (column) who are neither heads nor children. Each
    cell is in one of the `bins`, whose `shares` the couples should follow. The table is the one
    nearest in entropy to those shares that uses each free person once.
    """
    alike = np.arange(len(heads))[:, None] * len(shares) + bins  # a head's candidates in one bin
    table = (shares[bins] + 1e-9) * free * np.where(allowed, 1, 1e-9)
    table /= sums(alike, np.broadcast_to(free, bins.shape), 0)[alike]
    table *= (heads / table.sum(axis=1))[:, None]
    wanted = sums(bins, table, len(shares))
    totals = np.append(heads, free.sum() - heads.sum())
    table = np.vstack([table, np.maximum(free - table.sum(axis=0), 1e-3 * free)])
    for done in range(_ROUNDS):
        if done < _ROUNDS / 2:  # the shares may be out of reach, so the totals alone come last
            table[:-1] *= (ratio(wanted, sums(bins, table[:-1], len(shares))) ** 0.7)[bins]
        if scale_two_way(table, totals, free, passes=8) and done > 1:
            break
    return round_counts(table, rng)
