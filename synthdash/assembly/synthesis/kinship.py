"""Who is whose partner and parent, and how to bring their ages into line.

Members come family by family: its first adult, any partner, and then their children.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.ages import OLDEST, Ages
from synthdash.assembly.inputs.compositions import CHILD, PARTNER
from synthdash.assembly.inputs.member_limits import Limits, years_beyond
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.compiled import compiled

LINKS = ("partner_id", "parent_1_id", "parent_2_id")

_BROKEN, _UNLIKELY = 100.0, 12.0
"""The least cost of a broken limit, and the most that a gap within the limits costs."""

_RANKS = ((0, 1), (0, 2), (1, 2))
"""The older and the younger of each of the limits' pairs."""


class Kin(NamedTuple):
    """Each person's family runs from `first` up to `end`. `rank` is 0, 1 (partner) or 2 (child)."""

    first: IntArray
    end: IntArray
    rank: IntArray

    @classmethod
    def of(cls, role: np.ndarray) -> Self:
        """From the roles of the members of whole households."""
        rank = ((role == PARTNER) + 2 * (role == CHILD)).astype(np.int64)
        edges, family = np.append(np.flatnonzero(rank == 0), len(rank)), np.cumsum(rank == 0)
        return cls(edges[family - 1], edges[family], rank)

    def links(self) -> dict[str, IntArray]:
        """The position of each one's partner and parents, or -1."""
        second = np.where(np.append(self.rank, 0)[self.first + 1] == 1, self.first + 1, -1)
        parents = (np.where(self.rank == 2, adult, -1) for adult in (self.first, second))
        partner = np.choose(self.rank, [second, self.first, -1])
        return dict(zip(LINKS, (partner, *parents), strict=True))


class GapCosts(NamedTuple):
    """`pairs[rank, rank, age, age]` is minus the log of a gap's chance, or more beyond a limit.

    `roles[role, age]` keeps heads and partners from being very young, and children from being old.
    """

    pairs: FloatArray
    roles: FloatArray

    @classmethod
    def of(cls, ages: Ages, limits: Limits) -> Self:
        """For these classes of age."""
        gaps, beyond = np.arange(-2 * OLDEST, 2 * OLDEST), years_beyond(ages, limits.gaps)
        pairs = np.zeros((3, 3, *beyond.shape[1:]))
        for pair, (older, younger) in enumerate(_RANKS):
            cost = -np.log(ages.averaged(gaps, limits.chances(pair, gaps)) + 1e-300)
            cost = np.minimum(cost - cost.min(), _UNLIKELY)
            pairs[older, younger] = np.where(beyond[pair] > 0, _BROKEN + beyond[pair], cost)
            pairs[younger, older] = pairs[older, younger].T
        middle = (ages.low + ages.high) / 2
        young, old = np.logaddexp(0, (22 - middle) / 1.2), np.maximum(middle - 17, 0) ** 0.5 / 1.5
        return cls(pairs, np.array([young, young, old, young / 4]))

    def exchange(
        self, role: IntArray, age: IntArray, group: IntArray, sweeps: int, rng: Generator
    ) -> IntArray:
        """Exchange persons within each `group`, by annealing, and give whom each place now has."""
        order = np.argsort(group, kind="stable")
        low, high = (np.searchsorted(group[order], group, side) for side in ("left", "right"))
        places = (age.astype(np.int64), role.astype(np.int64), *Kin.of(role))
        return _exchange(*places, order, low, high, self.pairs, self.roles, sweeps, rng)

    def broken(self, kin: Kin, age: IntArray) -> Iterator[slice]:
        """The families in which two members break a limit."""
        bad = np.zeros(len(age), dtype=bool)
        for other in kin.links().values():
            bad |= (other >= 0) & (
                self.pairs[kin.rank, kin.rank[other], age, age[other]] >= _BROKEN
            )
        return (slice(first, kin.end[first]) for first in np.unique(kin.first[bad]))

    def nearest(
        self, rank: IntArray, age: IntArray, options: list[IntArray]
    ) -> tuple[IntArray, bool]:
        """One family's ages with the fewest changes, and whether they now keep the limits."""
        moves = [
            (own != now) + np.abs(own - now) / 50 for own, now in zip(options, age, strict=True)
        ]

        def breaks(one: int, other: int) -> FloatArray:
            cost = self.pairs[rank[one], rank[other]][np.ix_(options[one], options[other])]
            return 1e4 * (cost >= _BROKEN)

        adults = 1 + int(rank[1] == 1)
        total = moves[0][:, None] + (moves[1] + breaks(0, 1) if adults == 2 else 0)
        children = []
        for at in range(adults, len(age)):
            cost = breaks(0, at)[:, None] + (breaks(1, at) if adults == 2 else 0) + moves[at]
            total = total + cost.min(axis=2)
            children.append(cost.argmin(axis=2))
        best = np.unravel_index(total.argmin(), total.shape)
        chosen = [*best[:adults], *(child[best] for child in children)]
        new = np.array([own[at] for own, at in zip(options, chosen, strict=True)])
        return new, bool(total[best] < 1e4)


@compiled
def _exchange(
    age: IntArray,
    role: IntArray,
    first: IntArray,
    end: IntArray,
    rank: IntArray,
    order: IntArray,
    low: IntArray,
    high: IntArray,
    pairs: FloatArray,
    roles: FloatArray,
    sweeps: int,
    rng: Generator,
) -> IntArray:
    """After the `sweeps`, three more try harder, and only where a limit is still broken."""

    def cost(place: int, value: int) -> float:
        total = roles[role[place], value]
        last = min(end[place], first[place] + 2) if rank[place] == 2 else end[place]
        for member in range(first[place], last):
            total += pairs[rank[place], rank[member], value, age[member]]
        return total

    person = np.arange(len(age))
    for sweep in range(sweeps + 3):
        repairs = sweep >= sweeps
        heat = 1 + 4 * max(1 - 2 * sweep / sweeps, 0.0)
        for one in range(len(age)):
            for _ in range(200 if repairs else 1):
                if repairs and cost(one, age[one]) < _BROKEN:
                    break
                other = order[low[one] + int(rng.random() * (high[one] - low[one]))]
                mine, theirs = age[one], age[other]
                if mine == theirs or first[one] == first[other]:
                    continue
                rise = cost(one, theirs) + cost(other, mine) - cost(one, mine) - cost(other, theirs)
                if rise <= 0 or (rise < 20 * heat and rng.random() < np.exp(-rise / heat)):
                    age[one], age[other] = theirs, mine
                    person[one], person[other] = person[other], person[one]
    return person
