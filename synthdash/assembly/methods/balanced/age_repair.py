"""Repair the households that the allocation left outside the age limits."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.compositions import OTHER, PARTNER
from synthdash.assembly.inputs.member_limits import HEAD_CHILD
from synthdash.assembly.inputs.tables import sums
from synthdash.assembly.methods.balanced.role_counts import RoleCounts
from synthdash.assembly.methods.balanced.swap_search import (
    BROKEN,
    UNLIKELY,
    Terms,
    costly_places,
    swap,
)
from synthdash.assembly.methods.places import Places
from synthdash.assembly.problem import Coded
from synthdash.core.arrays import BoolArray

_ROUNDS, _PATIENCE, _TRIES = 400, 25, 30
"""Rounds at most, rounds without a gain, and swaps offered to each person at fault in a round."""

_USUAL_GAP = 30
"""Of the swaps that keep to the limits, those near this parent's age at a birth are favoured."""

_RANDOM_OFFERS = 500
"""Swaps offered to anyone else in a round that follows several without a gain."""

_SURPLUS_EXACT, _SURPLUS = 60.0, 6.0
"""The cost of one person too many or too few in a part, if its table could be followed or not."""


class AgeRepair:
    """What all zones share: the cost of each pair of classes, and of each class in each role."""

    def __init__(self, coded: Coded) -> None:
        self._coded, limits, (age, sex) = coded, coded.limits, coded.classes.values()
        self._rank = (sex * len(age) + age).astype(np.int16)
        pairs = np.where(limits.beyond > 0, BROKEN * (1 + 0.02 * limits.beyond), 0)
        # Two wide classes may keep to a limit only at their far ends, as a parent of 39 and a
        # child of 18 do. That is allowed, as a last resort.
        gaps = np.arange(100)
        chance = coded.coder.ages.chance_within(*limits.gaps[HEAD_CHILD])
        usual = coded.coder.ages.averaged(gaps, np.exp(-(((gaps - _USUAL_GAP) / 10) ** 2)))
        pairs[HEAD_CHILD] += UNLIKELY * (chance < 0.1) - np.log(0.999 * usual + 0.001)
        self._pairs = np.ascontiguousarray(pairs[:, age][:, :, age])
        self._alone = np.where(limits.permitted, 0, 2 * BROKEN)

    def run(
        self,
        zone: int,
        places: Places,
        roles: RoleCounts,
        rng: Generator,
        check: Callable[[], None],
    ) -> BoolArray:
        """Swap children and whole couples, then anyone within a part, then across parts.

        Each stage gives up more of the allocation. Gives the homes that still break a limit.
        """
        terms, related = self._terms(zone, places, roles), places.role != OTHER
        for movable, anywhere, fault in (
            (related & (places.role != PARTNER), 0.0, UNLIKELY),
            (related, 0.0, BROKEN),
            (related, 0.5, BROKEN),
        ):
            fewest, stalled = np.inf, 0
            for _ in range(_ROUNDS):
                faulty = costly_places(places, terms, fault)
                if not faulty.any():
                    return np.zeros(len(places.type), dtype=bool)
                wrong = np.flatnonzero(faulty & movable)
                stalled = 0 if len(wrong) < 0.99 * fewest else stalled + 1
                fewest = min(fewest, len(wrong))
                if not wrong.size or stalled > _PATIENCE:
                    break
                check()
                offers = np.tile(wrong, _TRIES)
                if stalled > 2 and fault == BROKEN:
                    others = rng.permutation(np.flatnonzero(movable))[:_RANDOM_OFFERS]
                    offers = np.append(others, offers)
                swap(places, terms, offers, anywhere, fault == UNLIKELY, rng)
        return np.bincount(places.home, costly_places(places, terms, BROKEN)) > 0

    def _terms(self, zone: int, places: Places, roles: RoleCounts) -> Terms:
        couples, (parts, classes) = self._coded.couples, roles.counts.shape
        now = np.bincount(places.part * classes + places.classes, minlength=parts * classes)
        partners, shares = np.flatnonzero(places.role == PARTNER), couples.shares(zone)
        pairs = places.type[places.home[partners]], *places.classes[[partners - 1, partners]]
        allocated = sums(couples.bins[pairs], np.ones(len(partners)), len(shares))
        return Terms(
            rank=self._rank,
            pairs=self._pairs,
            alone=self._alone,
            surplus=now.reshape(parts, classes) - roles.counts,
            surplus_cost=np.append(np.where(roles.exact, _SURPLUS_EXACT, _SURPLUS)[:-1], 0),
            bins=couples.bins,
            couples=allocated,
            expected=np.log(
                0.9 * allocated * (shares > 1e-6) + 0.1 * shares * len(partners) + 1e-5
            ),
        )
