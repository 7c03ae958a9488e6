"""The compiled search that swaps two persons at a time, by Metropolis's rule.

A seating has a price for its broken limits, for heads and children that differ from the cast, and
for the relative entropy of its couples to those that were dealt.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.compositions import CHILD, HEAD, OTHER, PARTNER
from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.compiled import compiled

BROKEN = 1e6
"""The least price of a broken limit. No sum of other prices reaches it."""

UNLIKELY = 100.0
"""The price of a parent and child who only just keep to the limits."""

_COUPLES = 10.0


class Seats(NamedTuple):
    """A zone's places, household by household in the order of the roles.

    A seat has a person of some class, a role, a `home` and a `part` of the cast. A home has a
    `type` and `starts` at its head. Sorted by part, the seats of part `p` start at `edges[p]`.
    """

    classes: IntArray
    role: IntArray
    home: IntArray
    part: IntArray
    type: IntArray
    starts: IntArray
    edges: IntArray


class Terms(NamedTuple):
    """Prices, and the counts that the search keeps up to date.

    `rank` orders the classes by sex, then age.
    `pairs` is by pair of roles and classes, and `alone` by type, role and class. `surplus` is
    over the cast, by part and class, at the price `recast`. `couples` counts each of the `bins`,
    against the logarithms of what is `expected`.
    """

    rank: np.ndarray
    pairs: np.ndarray
    alone: FloatArray
    surplus: IntArray
    recast: FloatArray
    bins: IntArray
    couples: FloatArray
    expected: FloatArray


@compiled
def priced(seats: Seats, terms: Terms, price: float) -> BoolArray:
    """The seats whose person costs at least `price`, alone or with one relative."""
    classes, role, home, _, types, starts, _ = seats
    wrong = np.zeros(len(role), dtype=np.bool_)
    for seat in range(len(role)):
        own, head = role[seat], starts[home[seat]]
        if terms.alone[types[home[seat]], own, classes[seat]] >= price:
            wrong[seat] = True
        for older in range(head, min(seat, head + 2)):
            if own != OTHER and role[older] <= PARTNER:
                pair = own + role[older] - 1  # that is the order of PAIRS
                if terms.pairs[pair, classes[older], classes[seat]] >= price:
                    wrong[seat] = wrong[older] = True
    return wrong


def swap(
    seats: Seats, terms: Terms, offers: IntArray, anywhere: float, together: bool, rng: Generator
) -> None:
    """Offer each seat a swap within its part, or with a chance of `anywhere` with any seat.

    The other seat is as often near as far in the order of sex and age, so that both large and
    small faults can be mended. With `together`, a head takes their partner along, and every
    other time the children for whom there is room.
    """
    order = np.argsort(terms.rank[seats.classes], kind="stable")
    order = order[np.argsort(seats.part[order].astype(np.int16), kind="stable")]
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    _swap(seats, terms, order, place, offers, rng.random((len(offers), 3)), anywhere, together)


@compiled
def _swap(
    seats: Seats,
    terms: Terms,
    order: IntArray,
    place: IntArray,
    offers: IntArray,
    draws: FloatArray,
    anywhere: float,
    together: bool,
) -> None:
    classes, role, home, part, types, starts, edges = seats
    _, pairs, alone, surplus, recast, bins, couples, expected = terms

    def move(seat: int, person: int, sign: int) -> float:
        """Seat a person (+1) or lift them (-1), and give the change in price."""
        own, head, end = role[seat], starts[home[seat]], starts[home[seat] + 1]
        kind, before = types[home[seat]], surplus[part[seat], person]
        surplus[part[seat], person] += sign
        classes[seat] = person if sign > 0 else -1
        price = alone[kind, own, person]
        for other in range(head, min(end, head + 2) if own >= CHILD else end):
            theirs, relative = role[other], classes[other]
            if relative < 0 or theirs == own or max(own, theirs) == OTHER:
                continue
            older, younger = (person, relative) if own < theirs else (relative, person)
            price += pairs[own + theirs - 1, older, younger]  # that is the order of PAIRS
            if own + theirs == HEAD + PARTNER:
                at = bins[kind, older, younger]
                price += _COUPLES * (np.log(couples[at] + 0.5 * sign) - expected[at])
                couples[at] += sign
        return sign * price + recast[part[seat]] * (abs(before + sign) - abs(before))

    for at in range(len(offers)):
        one = offers[at]
        low, high = edges[part[one]], edges[part[one] + 1]
        if draws[at, 0] < anywhere:
            low, high = 0, len(classes)
        elif draws[at, 0] > 0.5:
            reach = 2 + int((high - low) * (draws[at, 0] - 0.48) ** 2 * 0.7)
            low, high = max(low, place[one] - reach), min(high, place[one] + reach + 1)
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
