"""The compiled loop that seats the members of one household after another."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.compositions import CHILD, HEAD, OTHER, PARTNER
from synthdash.assembly.methods.member_probabilities import draw
from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.compiled import compiled

_WHILE_DUE, _WHILE_COUNTED, _ATTEMPTS = 5, 25, 75
"""A household's attempts take those who are still due, then any whom the tables count in their
role, and at last anyone within the limits."""

_COMPARED, _SEARCHED = 6, 24
"""How many seated persons a swap chooses among, and how many it looks at before it gives up."""

_UNCOUNTED = 1e-4
"""The weight, in later attempts, of a member whom the tables do not count but the limits allow."""


class Seats(NamedTuple):
    """A zone's places, household by household in the order of the roles, and who is in them.

    A seat has a `role`, a `home`, a `part` of the guide and a person of some class, or -1.
    A home has a `composition` and a `type`, and `starts` at its head.
    """

    classes: IntArray
    role: IntArray
    home: IntArray
    part: IntArray
    composition: IntArray
    type: IntArray
    starts: IntArray


class Guide(NamedTuple):
    """By part and class, the `estimated` persons, how many are still `due`, and who is `allowed`.

    The parts are the heads of each type, the children of each type, and everyone else.
    Of those last, the share `unpaired` is expected to be other adults rather than partners.
    `partners` and `fits` are those of `Chances`, and `allowed` is by type, role and class.
    """

    estimated: FloatArray
    due: FloatArray
    allowed: BoolArray
    unpaired: FloatArray
    partners: FloatArray
    fits: FloatArray


class Pool(NamedTuple):
    """Each class's `free` persons. Its `housed` ones have their seats listed from `first` on."""

    free: IntArray
    housed: IntArray
    first: IntArray
    seats: IntArray


@compiled
def seat_households(
    seats: Seats, guide: Guide, pool: Pool, given_up: BoolArray, homes: IntArray, rng: Generator
) -> None:
    """Fill `homes` in turn. One that cannot be filled stays empty, and its composition given up."""
    classes, due, free = seats.classes, guide.due, pool.free
    weights = np.empty(len(free))
    for home in homes:
        start, end = seats.starts[home], seats.starts[home + 1]
        if given_up[seats.composition[home]]:
            continue
        for attempt in range(_ATTEMPTS):
            slack, seat = _UNCOUNTED * (attempt >= _WHILE_COUNTED), start
            surplus = 1.0 if attempt >= _WHILE_DUE else 1e-6
            while seat < end:
                person = _choose(seats, guide, free, seat, surplus, slack, weights, rng)
                if person >= 0 and free[person] == 0:
                    _release(seats, guide, pool, person, slack, weights, rng)
                if person < 0 or free[person] == 0:
                    break
                classes[seat] = person
                free[person] -= 1
                due[seats.part[seat], person] -= 1
                seat += 1
            if seat == end:
                break
            for taken in range(start, seat):
                free[classes[taken]] += 1
                due[seats.part[taken], classes[taken]] += 1
                classes[taken] = -1
        if classes[start] < 0:
            given_up[seats.composition[home]] = True
            continue
        for seat in range(start, end):
            pool.seats[pool.first[classes[seat]] + pool.housed[classes[seat]]] = seat
            pool.housed[classes[seat]] += 1


@compiled
def _choose(
    seats: Seats,
    guide: Guide,
    free: IntArray,
    seat: int,
    surplus: float,
    slack: float,
    weights: FloatArray,
    rng: Generator,
) -> int:
    """Draw the class that is wanted for a seat, by how far each is short of its estimate.

    A class that has reached its estimate still weighs `surplus` times as much as that. With
    `slack`, those who are free come first.
    """
    _suit(seats, guide, seat, slack, weights)
    due, estimated = guide.due[seats.part[seat]], guide.estimated[seats.part[seat]]
    partner, total = seats.role[seat] == PARTNER, 0.0
    for person in range(len(weights)):
        weight = max(due[person], 0) + surplus * estimated[person]
        if slack:
            weight = 0.1 * min(weight, 1) + min(free[person], 1)
        if partner:  # the table of couples has the classes' sizes in it already
            weight /= max(estimated[person], 1)
        total += weights[person] * weight
        weights[person] = total
    return draw(weights, rng)


@compiled
def _release(
    seats: Seats,
    guide: Guide,
    pool: Pool,
    person: int,
    slack: float,
    weights: FloatArray,
    rng: Generator,
) -> None:
    """Free someone of a class from a finished household, if a free person can take their seat."""
    free, housed, first, listed = pool
    found, substitute, seen = -1, -1, 0.0
    for looked in range(min(_SEARCHED, 2 * housed[person])):
        if found >= 0 and looked >= _COMPARED:
            break
        at = first[person] + int(rng.random() * housed[person])
        _suit(seats, guide, listed[at], slack, weights)
        part, total = seats.part[listed[at]], 0.0
        for other in range(len(weights)):
            weight = max(guide.due[part, other], 0) + 0.01 * min(guide.estimated[part, other], 1)
            total += weights[other] * (weight + slack) * min(free[other], 1)
            weights[other] = total
        seen += total
        if rng.random() * seen < total:
            found, substitute = at, draw(weights, rng)
    if found < 0:
        return
    seat = listed[found]
    housed[person] -= 1
    listed[found] = listed[first[person] + housed[person]]
    listed[first[substitute] + housed[substitute]] = seat
    housed[substitute] += 1
    seats.classes[seat] = substitute
    free[person] += 1
    free[substitute] -= 1
    guide.due[seats.part[seat], person] += 1
    guide.due[seats.part[seat], substitute] -= 1


@compiled
def _suit(seats: Seats, guide: Guide, seat: int, slack: float, weights: FloatArray) -> None:
    """Weigh each class for a seat by the relatives who are seated. 0 would break a limit."""
    home, own, unpaired = seats.home[seat], seats.role[seat], guide.unpaired
    kind, allowed, fits, partners = seats.type[home], guide.allowed, guide.fits, guide.partners
    for person in range(len(weights)):
        weights[person] = allowed[kind, own, person] * (unpaired[person] if own == OTHER else 1)
    for other in range(seats.starts[home], seats.starts[home + 1]):
        theirs, relative = seats.role[other], seats.classes[other]
        if relative < 0 or theirs == own or max(own, theirs) > CHILD:
            continue
        pair = own + theirs - 1  # its position in PAIRS
        for person in range(len(weights)):
            older, younger = (person, relative) if own < theirs else (relative, person)
            weights[person] *= fits[pair, older, younger]
            if own + theirs == HEAD + PARTNER:
                weights[person] *= partners[kind, older, younger] + slack
