"""Mend the households that a deal left outside the age limits."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.compositions import OTHER, PARTNER
from synthdash.assembly.inputs.member_limits import HEAD_CHILD
from synthdash.assembly.inputs.tables import sums
from synthdash.assembly.methods.balanced.role_counts import Cast
from synthdash.assembly.methods.balanced.swap_search import (
    BROKEN,
    UNLIKELY,
    Seats,
    Terms,
    priced,
    swap,
)
from synthdash.assembly.problem import Coded
from synthdash.core.arrays import BoolArray

_ROUNDS, _PATIENCE, _TRIES = 400, 25, 30
"""Rounds at most, rounds without a gain, and swaps offered to each person at fault in a round."""

_USUAL_GAP = 30
"""Of the swaps that keep to the limits, those near this parent's age at a birth are favoured."""

_STIRRED = 500
"""Swaps offered to anyone else in a round that follows several without a gain."""

_RECAST_EXACT, _RECAST = 60.0, 6.0
"""The price of one person too many or too few in a part, if its table could be followed or not."""


class Mender:
    """What all zones share: the price of each pair of classes, and of each class in each role."""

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

    def mend(
        self, zone: int, seats: Seats, cast: Cast, rng: Generator, check: Callable[[], None]
    ) -> BoolArray:
        """Swap children and whole couples, then anyone within a part, then across parts.

        Each stage gives up more of what was dealt. Gives the homes that stay broken.
        """
        terms, related = self._terms(zone, seats, cast), seats.role != OTHER
        for movable, anywhere, fault in (
            (related & (seats.role != PARTNER), 0.0, UNLIKELY),
            (related, 0.0, BROKEN),
            (related, 0.5, BROKEN),
        ):
            fewest, stalled = np.inf, 0
            for _ in range(_ROUNDS):
                faulty = priced(seats, terms, fault)
                if not faulty.any():
                    return np.zeros(len(seats.type), dtype=bool)
                wrong = np.flatnonzero(faulty & movable)
                stalled = 0 if len(wrong) < 0.99 * fewest else stalled + 1
                fewest = min(fewest, len(wrong))
                if not wrong.size or stalled > _PATIENCE:
                    break
                check()
                offers = np.tile(wrong, _TRIES)
                if stalled > 2 and fault == BROKEN:
                    offers = np.append(rng.permutation(np.flatnonzero(movable))[:_STIRRED], offers)
                swap(seats, terms, offers, anywhere, fault == UNLIKELY, rng)
        return np.bincount(seats.home, priced(seats, terms, BROKEN)) > 0

    def _terms(self, zone: int, seats: Seats, cast: Cast) -> Terms:
        couples, (parts, classes) = self._coded.couples, cast.counts.shape
        now = np.bincount(seats.part * classes + seats.classes, minlength=parts * classes)
        partners, shares = np.flatnonzero(seats.role == PARTNER), couples.shares(zone)
        pairs = seats.type[seats.home[partners]], *seats.classes[[partners - 1, partners]]
        dealt = sums(couples.bins[pairs], np.ones(len(partners)), len(shares))
        return Terms(
            rank=self._rank,
            pairs=self._pairs,
            alone=self._alone,
            surplus=now.reshape(parts, classes) - cast.counts,
            recast=np.append(np.where(cast.exact, _RECAST_EXACT, _RECAST)[:-1], 0),
            bins=couples.bins,
            couples=dealt,
            expected=np.log(0.9 * dealt * (shares > 1e-6) + 0.1 * shares * len(partners) + 1e-5),
        )
