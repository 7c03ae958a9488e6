"""The compiled search that swaps two persons at a time, by Metropolis's rule.

An allocation has a cost for its broken limits, for heads and children that differ from the role
counts, and for the relative entropy of its couples to those that were first allocated.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.compositions import CHILD, HEAD, OTHER, PARTNER
from synthdash.assembly.methods.places import Places
from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.compiled import compiled

BROKEN = 1e6
"""The least cost of a broken limit. No sum of other costs reaches it."""

UNLIKELY = 100.0
"""The cost of a parent and child who only just keep to the limits."""

_COUPLES = 10.0


class Terms(NamedTuple):
    """Costs, and the counts that the search keeps up to date.

    `rank` orders the classes by sex, then age.
    `pairs` is by pair of roles and classes, and `alone` by type, role and class. `surplus` is
    over the role counts, by part and class, and each person of it costs `surplus_cost`. `couples`
    counts each of the `bins`, against the logarithms of what is `expected`.
    """

    rank: np.ndarray
    pairs: np.ndarray
    alone: FloatArray
    surplus: IntArray
    surplus_cost: FloatArray
    bins: IntArray
    couples: FloatArray
    expected: FloatArray


@compiled
def costly_places(places: Places, terms: Terms, cost: float) -> BoolArray:
    """The places whose person costs at least `cost`, alone or with one relative."""
    classes, role, home, _, types, starts, _ = places
    wrong = np.zeros(len(role), dtype=np.bool_)
    for place in range(len(role)):
        own, head = role[place], starts[home[place]]
        if terms.alone[types[home[place]], own, classes[place]] >= cost:
            wrong[place] = True
        for older in range(head, min(place, head + 2)):
            if own != OTHER and role[older] <= PARTNER:
                pair = own + role[older] - 1  # that is the order of PAIRS
                if terms.pairs[pair, classes[older], classes[place]] >= cost:
                    wrong[place] = wrong[older] = True
    return wrong


def swap(
    places: Places, terms: Terms, offers: IntArray, anywhere: float, together: bool, rng: Generator
) -> None:
    """Offer each place a swap within its part, or with a chance of `anywhere` with any place.

    The other place is as often near as far in the order of sex and age, so that both large and
    small faults can be repaired. With `together`, a head takes their partner along, and every
    other time the children for whom there is room.
    """
    by_rank = terms.rank[places.classes].argsort(kind="stable")
    _swap(places, terms, by_rank, offers, rng.random((len(offers), 3)), anywhere, together)


@compiled
def _swap(
    places: Places,
    terms: Terms,
    by_rank: IntArray,
    offers: IntArray,
    draws: FloatArray,
    anywhere: float,
    together: bool,
) -> None:
    classes, role, home, part, types, starts, edges = places
    _, pairs, alone, surplus, surplus_cost, bins, couples, expected = terms
    order, position, free = np.empty_like(by_rank), np.empty_like(by_rank), edges.copy()
    for place in by_rank:  # sort by part, and within a part by rank
        order[free[part[place]]], position[place] = place, free[part[place]]
        free[part[place]] += 1

    def move(place: int, person: int, sign: int) -> float:
        """Add a person to a place (+1) or remove them (-1), and give the change in cost."""
        own, head, end = role[place], starts[home[place]], starts[home[place] + 1]
        kind, before = types[home[place]], surplus[part[place], person]
        surplus[part[place], person] += sign
        classes[place] = person if sign > 0 else -1
        cost = alone[kind, own, person]
        for other in range(head, min(end, head + 2) if own >= CHILD else end):
            theirs, relative = role[other], classes[other]
            if relative < 0 or theirs == own or max(own, theirs) == OTHER:
                continue
            older, younger = (person, relative) if own < theirs else (relative, person)
            cost += pairs[own + theirs - 1, older, younger]  # that is the order of PAIRS
            if own + theirs == HEAD + PARTNER:
                at = bins[kind, older, younger]
                cost += _COUPLES * (np.log(couples[at] + 0.5 * sign) - expected[at])
                couples[at] += sign
        return sign * cost + surplus_cost[part[place]] * (abs(before + sign) - abs(before))

    for at in range(len(offers)):
        one = offers[at]
        low, high = edges[part[one]], edges[part[one] + 1]
        if draws[at, 0] < anywhere:
            low, high = 0, len(classes)
        elif draws[at, 0] > 0.5:
            reach = 2 + int((high - low) * (draws[at, 0] - 0.48) ** 2 * 0.7)
            low, high = max(low, position[one] - reach), min(high, position[one] + reach + 1)
        two = order[low + int(draws[at, 1] * (high - low))]
        if one == two:
            continue
        width = 1
        if together and role[one] == HEAD:
            partnered = one + 1 < len(role) and role[one + 1] == PARTNER
            if partnered != (two + 1 < len(role) and role[two + 1] == PARTNER):
                continue
            width += partnered
            while at % 2 and max(one, two) + width < len(role):
                if role[one + width] != CHILD or role[two + width] != CHILD:
                    break
                width += 1
        for _ in range(2):  # a second turn swaps them back
            change = 0.0
            for offset in range(width):
                first, second = classes[one + offset], classes[two + offset]
                for step in range(4 * (first != second)):
                    person = first if step == 0 or step == 3 else second
                    change += move((two if step & 1 else one) + offset, person, step // 2 * 2 - 1)
            if change <= 0 or draws[at, 2] < np.exp(-change):
                break
