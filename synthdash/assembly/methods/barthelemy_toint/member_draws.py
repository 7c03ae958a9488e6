"""The compiled loop that draws the members of one household after another."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.compositions import CHILD, HEAD, OTHER, PARTNER
from synthdash.assembly.methods.member_probabilities import draw
from synthdash.assembly.methods.places import Places
from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.compiled import compiled

_WHILE_DUE, _WHILE_COUNTED, _ATTEMPTS = 5, 25, 75
"""A household's attempts take those who are still due, then any whom the tables count in their
role, and at last anyone within the limits."""

_COMPARED, _SEARCHED = 6, 24
"""How many placed persons a swap chooses among, and how many it looks at before it gives up."""

_UNCOUNTED = 1e-4
"""The weight, in later attempts, of a member whom the tables do not count but the limits allow."""


class RoleTargets(NamedTuple):
    """By part and class, the `estimated` persons, how many are still `due`, and who is `allowed`.

    The parts are those of `Places`. Of the last part, the share `unpaired` is expected to be other
    adults rather than partners. `partners` and `fits` are those of `MemberProbabilities`, and
    `allowed` is by type, role and class.
    """

    estimated: FloatArray
    due: FloatArray
    allowed: BoolArray
    unpaired: FloatArray
    partners: FloatArray
    fits: FloatArray


class Pool(NamedTuple):
    """Each class's `free` persons. Its `housed` ones have their places listed from `first` on."""

    free: IntArray
    housed: IntArray
    first: IntArray
    places: IntArray


@compiled
def draw_members(
    places: Places,
    composition: IntArray,
    targets: RoleTargets,
    pool: Pool,
    given_up: BoolArray,
    homes: IntArray,
    rng: Generator,
) -> None:
    """Fill `homes` in turn. One that cannot be filled stays empty, and its composition given up."""
    classes, due, free = places.classes, targets.due, pool.free
    weights = np.empty(len(free))
    for home in homes:
        start, end = places.starts[home], places.starts[home + 1]
        if given_up[composition[home]]:
            continue
        for attempt in range(_ATTEMPTS):
            slack, place = _UNCOUNTED * (attempt >= _WHILE_COUNTED), start
            surplus = 1.0 if attempt >= _WHILE_DUE else 1e-6
            while place < end:
                person = _choose(places, targets, free, place, surplus, slack, weights, rng)
                if person >= 0 and free[person] == 0:
                    _release(places, targets, pool, person, slack, weights, rng)
                if person < 0 or free[person] == 0:
                    break
                classes[place] = person
                free[person] -= 1
                due[places.part[place], person] -= 1
                place += 1
            if place == end:
                break
            for taken in range(start, place):
                free[classes[taken]] += 1
                due[places.part[taken], classes[taken]] += 1
                classes[taken] = -1
        if classes[start] < 0:
            given_up[composition[home]] = True
            continue
        for place in range(start, end):
            pool.places[pool.first[classes[place]] + pool.housed[classes[place]]] = place
            pool.housed[classes[place]] += 1


@compiled
def _choose(
    places: Places,
    targets: RoleTargets,
    free: IntArray,
    place: int,
    surplus: float,
    slack: float,
    weights: FloatArray,
    rng: Generator,
) -> int:
    """Draw the class that is wanted for a place, by how far each is short of its estimate.

    A class that has reached its estimate still weighs `surplus` times as much as that. With
    `slack`, those who are free come first.
    """
    _weigh_classes(places, targets, place, slack, weights)
    due, estimated = targets.due[places.part[place]], targets.estimated[places.part[place]]
    partner, total = places.role[place] == PARTNER, 0.0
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
    places: Places,
    targets: RoleTargets,
    pool: Pool,
    person: int,
    slack: float,
    weights: FloatArray,
    rng: Generator,
) -> None:
    """Free someone of a class from a finished household, if a free person can take their place."""
    free, housed, first, listed = pool
    found, substitute, seen = -1, -1, 0.0
    for looked in range(min(_SEARCHED, 2 * housed[person])):
        if found >= 0 and looked >= _COMPARED:
            break
        at = first[person] + int(rng.random() * housed[person])
        _weigh_classes(places, targets, listed[at], slack, weights)
        part, total = places.part[listed[at]], 0.0
        for other in range(len(weights)):
            weight = max(targets.due[part, other], 0)
            weight += 0.01 * min(targets.estimated[part, other], 1)
            total += weights[other] * (weight + slack) * min(free[other], 1)
            weights[other] = total
        seen += total
        if rng.random() * seen < total:
            found, substitute = at, draw(weights, rng)
    if found < 0:
        return
    place = listed[found]
    housed[person] -= 1
    listed[found] = listed[first[person] + housed[person]]
    listed[first[substitute] + housed[substitute]] = place
    housed[substitute] += 1
    places.classes[place] = substitute
    free[person] += 1
    free[substitute] -= 1
    targets.due[places.part[place], person] += 1
    targets.due[places.part[place], substitute] -= 1


@compiled
def _weigh_classes(
    places: Places, targets: RoleTargets, place: int, slack: float, weights: FloatArray
) -> None:
    """Weigh each class for a place by the relatives already placed. 0 would break a limit."""
    home, own, unpaired = places.home[place], places.role[place], targets.unpaired
    kind, allowed = places.type[home], targets.allowed
    fits, partners = targets.fits, targets.partners
    for person in range(len(weights)):
        weights[person] = allowed[kind, own, person] * (unpaired[person] if own == OTHER else 1)
    for other in range(places.starts[home], places.starts[home + 1]):
        theirs, relative = places.role[other], places.classes[other]
        if relative < 0 or theirs == own or max(own, theirs) > CHILD:
            continue
        pair = own + theirs - 1  # its position in PAIRS
        for person in range(len(weights)):
            older, younger = (person, relative) if own < theirs else (relative, person)
            weights[person] *= fits[pair, older, younger]
            if own + theirs == HEAD + PARTNER:
                weights[person] *= partners[kind, older, younger] + slack
