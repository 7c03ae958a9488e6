"""Link entities so that the solved tables hold exactly and no pair is linked twice."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from synthdash.core.arrays import IntArray
from synthdash.core.errors import InfeasibleError
from synthdash.core.progress import Progress
from synthdash.core.wording import counted, plural
from synthdash.pairing.problem import Problem
from synthdash.pairing.tables import Tables

EXACT_PAIRS = 40_000
"""Up to this many possible pairs, an integer programme settles what swapping could not."""

CHECKED_PAIRS = 900
"""Up to this many, the same programme checks a solution before anything is generated."""

_CURE = "Raise the sizes, lower the highest degrees, or merge small classes."
NO_WAY = f"No way was found to make these links without linking a pair twice. {_CURE}"


class Entities(NamedTuple):
    """One side's entities in class order: each one's class, and its number of links."""

    classes: IntArray
    degrees: IntArray


def obstacle(problem: Problem, tables: Tables) -> str:
    """Say why the tables force a pair to be linked twice, or give "".

    Counting partners finds most obstacles. Small tables are decided exactly.
    """
    if problem.within:  # its solvers give only the tables of a graph
        return ""
    start = "These tables cannot be generated without linking a pair twice:"
    views = (
        (problem.a, tables.a, problem.b, tables.b, tables.links),
        (problem.b, tables.b, problem.a, tables.a, tables.links.T),
    )
    for side, counts, other, other_counts, links in views:
        partners = other_counts[:, other.degrees > 0].sum(axis=1)
        highest = np.where(counts > 0, side.degrees, 0).max(axis=1)
        reach = (links > 0) @ partners
        room = counts @ np.minimum.outer(side.degrees, partners)
        for i in np.flatnonzero(highest > reach):
            return (
                f'{start} a {side.entity} of class "{side.classes[i]}" has {highest[i]:,} links, '
                f"but can reach only {counted(reach[i], other.entity)}. {_CURE}"
            )
        for i, j in np.argwhere(links > room):
            return (
                f'{start} {plural(side.entity)} of class "{side.classes[i]}" have '
                f"{counted(links[i, j], 'link')} to {plural(other.entity)} of class "
                f'"{other.classes[j]}", who can take {room[i, j]:,} from them. {_CURE}'
            )
        # Gale and Ryser: a partner takes at most one link from each of the k busiest entities.
        order = np.argsort(-side.degrees)
        by_degree = counts.sum(axis=0)[order]
        busiest, needed = by_degree.cumsum(), (by_degree * side.degrees[order]).cumsum()
        offered = np.minimum.outer(busiest, other.degrees) @ other_counts.sum(axis=0)
        for k in np.flatnonzero(needed > offered):
            return (
                f"{start} the {counted(busiest[k], side.entity)} with the most links need "
                f"{needed[k]:,}, and the {plural(other.entity)} can take {offered[k]:,} from "
                f"them. {_CURE}"
            )
    both = ((problem.a, tables.a), (problem.b, tables.b))
    many_to_many = all(counts[:, side.degrees > 1].any() for side, counts in both)
    active_a, active_b = (int(counts[:, side.degrees > 0].sum()) for side, counts in both)
    if many_to_many and active_a * active_b <= CHECKED_PAIRS:
        a, b = (_linked_entities(side.degrees, counts) for side, counts in both)
        if _wire_exactly(a, b, tables.links, np.random.default_rng(0)) is None:
            return f"{start} the classes are too small for these degrees. {_CURE}"
    return ""


def _linked_entities(degrees: IntArray, counts: IntArray) -> Entities:
    classes, columns = (counts * degrees).nonzero()
    repeats = counts[classes, columns]
    return Entities(np.repeat(classes, repeats), np.repeat(degrees[columns], repeats))


def wire(
    a: Entities, b: Entities, links: IntArray, rng: Generator, progress: Progress
) -> tuple[IntArray, IntArray]:
    """Give the two ends of every link, as positions among the entities.

    Each class deals its shuffled slots to its links. Pairs that come up twice are then parted by
    exchanging ends within a class, which changes no degree and no count of links.
    """
    ends = (deal(a, links, rng), np.empty(links.sum(), dtype=np.int64))
    # B deals column by column; the links are listed row by row.
    starts = (links.cumsum() - links.ravel()).reshape(links.shape).T.ravel()
    sizes = links.T.ravel()
    by_b = np.repeat(starts - (sizes.cumsum() - sizes), sizes).astype(np.int64, copy=False)
    by_b += np.arange(len(by_b))
    ends[1][by_b] = deal(b, links.T, rng)
    if min(a.degrees.max(), b.degrees.max()) <= 1:
        return ends
    if Untangler(a, b, ends, links, by_b, rng).run(progress):
        return ends
    if exact := _wire_exactly(a, b, links, rng):
        return exact
    raise InfeasibleError(NO_WAY)


def deal(entities: Entities, links: IntArray, rng: Generator) -> IntArray:
    """Each entity once per link that it has, in class order, and shuffled within its class."""
    slots = np.repeat(np.arange(len(entities.degrees)), entities.degrees)
    for block in np.split(slots, links.sum(axis=1).cumsum()[:-1]):
        rng.shuffle(block)
    return slots


class Untangler:
    """Exchanges ends at random, in place, never adding to the number of repeated pairs."""

    def __init__(
        self,
        a: Entities,
        b: Entities,
        ends: tuple[IntArray, IntArray],
        links: IntArray,
        by_b: IntArray,
        rng: Generator,
    ) -> None:
        self.classes, self.ends, self.by_b, self.rng = (a.classes, b.classes), ends, by_b, rng
        self.width = len(b.classes)
        self.bounds = [np.r_[0, links.sum(axis=axis).cumsum()].tolist() for axis in (1, 0)]
        self.patience = 20_000 + 2 * min(len(by_b), 100_000)
        self._survey(ends[0] * self.width + ends[1])

    def _survey(self, pairs: IntArray) -> None:
        order = np.argsort(pairs)
        self.dealt = pairs[order]
        repeats = self.dealt[1:] == self.dealt[:-1]
        self.suspects: list[int] = np.sort(
            order[np.r_[repeats, False] | np.r_[False, repeats]]
        ).tolist()
        self.repeats = int(repeats.sum())
        self.counts: dict[int, int] = {}

    def run(self, progress: Progress) -> bool:
        """Whether every repeated pair was parted."""
        idle, first = 0, self.repeats
        for tries, (pick, side, where) in enumerate(self._draws()):
            if not self.repeats or idle > self.patience:
                break
            if tries % 4096 == 0:
                progress(1 - self.repeats / first)
            at = int(pick * len(self.suspects))
            link = self.suspects[at]
            if self._count(self._pair(link)) < 2:
                self.suspects[at] = self.suspects[-1]
                self.suspects.pop()
                continue
            # A long stall means a dead end: stir the other links too.
            stir = idle > 50 and idle % 2 == 0
            link = int(pick * len(self.dealt)) if stir else link
            idle = 0 if self._exchange(link, int(side < 0.5), where) else idle + 1
        return not self.repeats

    def _exchange(self, link: int, side: int, where: float) -> bool:
        ends = self.ends[side]
        group = self.classes[side][ends[link]]
        low, high = self.bounds[side][group : group + 2]
        other = low + int(where * (high - low))
        other = int(self.by_b[other]) if side else other
        return other != link and self._attempt(ends, link, other)

    def _attempt(self, ends: IntArray, link: int, other: int, most: int = 0) -> bool:
        """Swap two ends, unless that adds over `most` repeats. Gives whether it removed any."""
        change = self._swap(ends, link, other)
        if change > most:
            self._swap(ends, link, other)
            return False
        self.repeats += change
        self.suspects += [at for at in (link, other) if self.counts[self._pair(at)] > 1]
        return change < 0

    def _swap(self, ends: IntArray, link: int, other: int) -> int:
        change = 0
        for pair in (self._pair(link), self._pair(other)):
            self.counts[pair] = self._count(pair) - 1
            change -= self.counts[pair] > 0
        ends[link], ends[other] = ends[other], ends[link]
        for pair in (self._pair(link), self._pair(other)):
            self.counts[pair] = self._count(pair) + 1
            change += self.counts[pair] > 1
        return change

    def _pair(self, link: int) -> int:
        return self.ends[0].item(link) * self.width + self.ends[1].item(link)

    def _count(self, pair: int) -> int:
        if pair not in self.counts:
            self.counts[pair] = int(
                self.dealt.searchsorted(pair + 1) - self.dealt.searchsorted(pair)
            )
        return self.counts[pair]

    def _draws(self) -> Iterator[list[float]]:
        while True:
            yield from self.rng.random((1024, 3)).tolist()


def _wire_exactly(
    a: Entities, b: Entities, links: IntArray, rng: Generator
) -> tuple[IntArray, IntArray] | None:
    """Decide for each possible pair whether it is linked; None if no way is found."""
    active = np.flatnonzero(a.degrees), np.flatnonzero(b.degrees)
    if len(active[0]) * len(active[1]) <= EXACT_PAIRS:
        i, j = (rng.permutation(ends) for ends in active)
        i, j = np.repeat(i, len(j)), np.tile(j, len(i))
        cell = a.classes[i] * links.shape[1] + b.classes[j]
        rows = np.r_[i, len(a.degrees) + j, len(a.degrees) + len(b.degrees) + cell]
        wanted = np.r_[a.degrees, b.degrees, links.ravel()]
        entries = (np.ones(len(rows)), (rows, np.tile(np.arange(len(i)), 3)))
        matrix = sparse.csc_array(entries, shape=(len(wanted), len(i)))
        found = milp(
            np.zeros(len(i)),
            constraints=LinearConstraint(matrix, wanted, wanted),
            bounds=Bounds(0, 1),
            integrality=1,
            options={"node_limit": 1000},
        )
        if found.x is not None:
            return i[found.x > 0.5], j[found.x > 0.5]
    return None
