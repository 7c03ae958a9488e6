"""Give the entities' slots to links at random, then swap ends until no pair is linked twice."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import IntArray
from synthdash.core.progress import Progress


class Entities(NamedTuple):
    """One side's entities in class order: each one's class, and its number of links."""

    classes: IntArray
    degrees: IntArray


def shuffled_slots(entities: Entities, links: IntArray, rng: Generator) -> IntArray:
    """Each entity once per link that it has, in class order, and shuffled within its class."""
    slots = np.repeat(np.arange(len(entities.degrees)), entities.degrees)
    for block in np.split(slots, links.sum(axis=1).cumsum()[:-1]):
        rng.shuffle(block)
    return slots


class LinkSwaps:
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
        self._find_repeats(ends[0] * self.width + ends[1])

    def _find_repeats(self, pairs: IntArray) -> None:
        order = np.argsort(pairs)
        self.sorted_pairs = pairs[order]
        repeats = self.sorted_pairs[1:] == self.sorted_pairs[:-1]
        self.suspects: list[int] = np.sort(
            order[np.r_[repeats, False] | np.r_[False, repeats]]
        ).tolist()
        self.repeats = int(repeats.sum())
        self.counts: dict[int, int] = {}

    def run(self, progress: Progress) -> bool:
        """Whether every repeated pair was removed."""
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
            # After a long stall, swap the ends of links that are no repeats too.
            any_link = idle > 50 and idle % 2 == 0
            link = int(pick * len(self.sorted_pairs)) if any_link else link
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
                self.sorted_pairs.searchsorted(pair + 1) - self.sorted_pairs.searchsorted(pair)
            )
        return self.counts[pair]

    def _draws(self) -> Iterator[list[float]]:
        while True:
            yield from self.rng.random((1024, 3)).tolist()
