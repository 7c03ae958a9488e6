"""Step 3: fill the households of a zone's table with the persons of its pool."""

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.ages import CHILDHOOD
from synthdash.assembly.inputs.compositions import OTHER
from synthdash.assembly.inputs.tables import ratio
from synthdash.assembly.methods.barthelemy_toint.member_draws import (
    Pool,
    RoleTargets,
    draw_members,
)
from synthdash.assembly.methods.interface import Built
from synthdash.assembly.methods.member_probabilities import MemberProbabilities
from synthdash.assembly.methods.places import empty_places
from synthdash.assembly.problem import Coded
from synthdash.core.arrays import IntArray
from synthdash.core.progress import Progress

_HOUSEHOLDS_PER_REPORT = 2000


def chi_square_order(table: IntArray) -> IntArray:
    """The compositions in the order that keeps those built nearest in χ² to the `table`.

    One more after b of x changes Σ(b − x)² / x by (2b + 1) / x − 2, whatever else is built.

    >>> chi_square_order(np.array([4, 0, 2])).tolist()
    [0, 2, 0, 0, 2, 0]
    """
    composition = np.arange(len(table)).repeat(table)
    before = np.arange(len(composition)) - (table.cumsum() - table)[composition]
    return composition[np.argsort((2 * before + 1) / table[composition], kind="stable")]


def fill_households(
    coded: Coded,
    chances: MemberProbabilities,
    zone: int,
    table: IntArray,
    persons: IntArray,
    rng: Generator,
    progress: Progress,
) -> Built:
    """Draw each household's head, partner, children and other adults, without replacement.

    A class is drawn by how far it is short of the tables' count for that role. If the pool has
    run out of it, someone is taken from a finished household, and replaced there from the pool.
    The paper ends the zone when that fails. Here the household is drawn again, and only its
    composition is given up if it keeps failing.
    """
    kinds, composition = coded.compositions, chi_square_order(table)
    places = empty_places(kinds.members[composition], kinds.type[composition], len(coded.types))
    targets = _role_targets(coded, chances, zone, persons)
    listed = np.empty(persons.sum(), dtype=np.int64)
    pool = Pool(persons.copy(), np.zeros_like(persons), persons.cumsum() - persons, listed)
    given_up, homes = np.zeros(len(table), dtype=bool), np.arange(table.sum())
    for start in range(0, len(homes), _HOUSEHOLDS_PER_REPORT):
        progress(start / len(homes))
        batch = homes[start : start + _HOUSEHOLDS_PER_REPORT]
        draw_members(places, composition, targets, pool, given_up, batch, rng)
    built = composition[places.classes[places.starts[:-1]] >= 0]
    classes = places.classes[places.classes >= 0].astype(np.int16)
    return Built(built, np.zeros(len(built), dtype=bool), classes)


def _role_targets(
    coded: Coded, chances: MemberProbabilities, zone: int, persons: IntArray
) -> RoleTargets:
    """Estimate each class's roles. None is counted beyond the pool, and the young are children."""
    roles = np.vstack([chances.heads[zone], chances.children[zone]])
    young = coded.coder.ages.high[coded.classes["age"]] < CHILDHOOD
    slots, children = roles.sum(axis=1, keepdims=True), roles[len(coded.types) :]
    children += 1e-3 * young * persons * ratio(slots[len(coded.types) :], persons.sum(), 0)
    for _ in range(10):
        taken = roles.sum(axis=0)
        roles *= np.where(young | (taken > persons), ratio(persons, taken), 1)
        roles *= ratio(slots, roles.sum(axis=1, keepdims=True))
    rest = np.maximum(persons - roles.sum(axis=0), 0).round(6)
    allowed = coded.limits.permitted & (persons > 0)
    allowed[:, OTHER] &= ~young | (rest > 0.5)
    estimated = np.vstack([roles, rest])
    unpaired = ratio(chances.unpaired(zone, rest), rest, 0) + 0.02
    partners = chances.partners(zone)
    return RoleTargets(estimated, estimated.copy(), allowed, unpaired, partners, chances.fits)
