"""Allocate a zone's persons to households: heads, then their partners, then their children."""

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.compositions import CHILD, OTHER, PARTNER
from synthdash.assembly.inputs.member_limits import HEAD_PARTNER
from synthdash.assembly.inputs.tables import ratio, sums
from synthdash.assembly.methods.balanced.role_counts import RoleCounts, round_counts
from synthdash.assembly.methods.places import Places, empty_places
from synthdash.assembly.problem import Coded
from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.numerics.ipf import scale_two_way

_ROUNDS = 12
"""The most rounds of scaling for the table of partners."""

_FAMILY_SPREAD, _SIBLING_SPREAD = 4.0, 2.5
"""In years, how far a family and each of its children stray from the order of their parents."""


def allocate(
    coded: Coded, zone: int, composition: IntArray, roles: RoleCounts, rng: Generator
) -> Places:
    """Place everyone. Whoever is left over comes after the households, alone, as an other adult."""
    places = _places_for_everyone(coded, composition, int(roles.counts.sum()))
    parts, classes = roles.counts.shape
    drawn = np.arange(roles.counts.size).repeat(roles.counts.ravel()) % classes
    order = rng.permutation(len(drawn))
    order = order[np.argsort(places.part[order].astype(np.int16), kind="stable")]
    places.classes[order] = drawn
    if (places.role == PARTNER).any():
        _place_partners(coded, zone, places, order[places.edges[parts - 1] :], rng)
    _place_children(coded, places, rng)
    return places


def _places_for_everyone(coded: Coded, composition: IntArray, persons: int) -> Places:
    kinds = coded.compositions
    spare = persons - kinds.size[composition].sum()
    members = np.vstack(
        [kinds.members[composition], np.tile(np.eye(4, dtype=int)[OTHER], (spare, 1))]
    )
    types = np.append(kinds.type[composition], np.zeros(spare, dtype=np.int64))
    return empty_places(members, types, len(coded.types))


def _place_partners(
    coded: Coded, zone: int, places: Places, rest: IntArray, rng: Generator
) -> None:
    """Share out the persons in the `rest` of the places, which come in random order."""
    age, sex, couples = *coded.classes.values(), coded.couples
    partners, others = (rest[places.role[rest] == role] for role in (PARTNER, OTHER))
    head, types = places.classes[partners - 1], places.type[places.home[partners]]
    # Heads go by sex and age, so that a miss of one in a row's total falls on a similar head.
    key = (sex[head] * len(age) + age[head]) * len(coded.types) + types * couples.by_type
    _, first, row, heads = np.unique(key, True, True, True)
    column, free = np.unique(places.classes[rest], return_counts=True)
    allowed = coded.limits.beyond[HEAD_PARTNER][np.ix_(age[head[first]], age[column])] == 0
    allowed &= coded.limits.permitted[types[first], PARTNER][:, column]
    bins = couples.bins[types[first], head[first]][:, column]
    counts = _count_partners(heads, free, bins, couples.shares(zone), allowed, rng)
    drawn = np.tile(column, len(counts)).repeat(counts.ravel())
    places.classes[np.append(partners[np.argsort(row, kind="stable")], others)] = drawn


def _place_children(coded: Coded, places: Places, rng: Generator) -> None:
    """Within a type, older parents get older children, give or take, and siblings are close."""
    ages, age = coded.coder.ages, coded.classes["age"]
    children = np.flatnonzero(places.role == CHILD)
    homes, family = np.unique(places.home[children], return_inverse=True)
    heads = places.starts[homes]
    parents = age[places.classes[[heads, heads + (places.role[heads + 1] == PARTNER)]]]
    years = ages.low[parents] + rng.random(len(homes)) * np.minimum(ages.width[parents], 20)
    years = years.mean(axis=0) + _FAMILY_SPREAD * rng.standard_normal(len(homes))
    years = years[family] + _SIBLING_SPREAD * rng.standard_normal(len(children))
    part, classes = places.part[children], places.classes[children]
    by_age = np.lexsort((age[classes] + rng.random(len(children)), part))
    places.classes[children[np.lexsort((years, part))]] = classes[by_age]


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
