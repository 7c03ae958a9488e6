"""Make links within one population, with no self-link and no pair twice in either order.

The table of links is symmetric here and counts ends, so its diagonal is twice the links inside a
class. A graph is an array of two rows, which hold the two ends of each link.
"""

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import BoolArray, IntArray
from synthdash.core.progress import Progress, silent
from synthdash.pairing.generation.link_swaps import Entities, LinkSwaps, shuffled_slots

_LOOP = -1
"""The one pair that stands for every self-link. It starts out taken, so each is a repeat."""


def unordered(links: IntArray) -> IntArray:
    """Count each link once, in the row of the class that comes first.

    >>> unordered(np.array([[4, 3], [3, 0]])).tolist()
    [[2, 3], [0, 0]]
    """
    return np.triu(links, 1) + np.diag(links.diagonal() // 2)


class Network(LinkSwaps):
    """Slots given at random to the links of a table. `run` then removes self-links and repeats.

    Slot `k` and slot `k + size` are the two ends of link `k`.
    """

    def __init__(self, entities: Entities, links: IntArray, rng: Generator) -> None:
        counts = unordered(links).ravel()
        starts = (links.cumsum() - links.ravel()).reshape(links.shape)
        facing = starts.T + np.diag(links.diagonal() // 2)
        self.size, self.width = int(counts.sum()), len(entities.classes)
        rank = np.arange(self.size) - np.repeat(counts.cumsum() - counts, counts)
        order = np.concatenate([np.repeat(at.ravel(), counts) + rank for at in (starts, facing)])
        self.slots = shuffled_slots(entities, links, rng)[order]
        self.by_class = np.empty_like(order)
        self.by_class[order] = np.arange(len(order))
        self.limits = np.r_[0, links.sum(axis=1).cumsum()].tolist()
        self.groups, self.rng = entities.classes, rng
        self.allowed: BoolArray | None = None

        pairs = self._pairs()
        self._find_repeats(pairs)
        loops = np.flatnonzero(pairs == _LOOP).tolist()
        self.counts[_LOOP] = len(loops) + 1
        if loops:
            self.repeats += 1
            self.suspects += loops[:1]
        self.patience = 3000 + 10 * min(self.repeats, 3000)

    @property
    def graph(self) -> IntArray:
        """The links as they are now, without self-links and repeats."""
        graph = self.slots.reshape(2, -1)
        if not self.repeats:
            return graph
        pairs, first = np.unique(self._pairs(), return_index=True)
        return graph[:, first[pairs != _LOOP]]

    @property
    def faulty(self) -> IntArray:
        """The entities that have a self-link or a repeated one."""
        links = [at % self.size for at in self.suspects if self._count(self._pair(at)) > 1]
        return np.unique(self.slots.reshape(2, -1)[:, links])

    def cross_classes(self, allowed: BoolArray) -> bool:
        """Go on with exchanges between classes, which keep the degrees but not the table."""
        self.allowed = allowed
        self.partners = [np.flatnonzero(row) for row in allowed]
        return self.run(silent)

    def _exchange(self, link: int, side: int, where: float) -> bool:
        slot = link % self.size + side * self.size
        group = self._group(slot)
        if self.allowed is not None:
            choices = self.partners[self._group(slot + self.size)]
            group = choices.item(self.rng.integers(len(choices)))
        low, high = self.limits[group : group + 2]
        if low == high:
            return False
        other = self.by_class.item(low + int(where * (high - low)))
        if (other - slot) % self.size == 0:
            return False
        if self.allowed is None or self._group(slot) == self._group(other):
            return self._attempt(self.slots, slot, other)
        for end, stays in ((slot, other + self.size), (other, slot + self.size)):
            if not self.allowed[self._group(end), self._group(stays)]:
                return False
        return self._attempt(self.slots, slot, other, most=-1)  # the table moves only for a gain

    def _group(self, slot: int) -> int:
        return self.groups.item(self.slots.item(slot % len(self.slots)))

    def _pair(self, link: int) -> int:
        link %= self.size
        one, other = self.slots.item(link), self.slots.item(link + self.size)
        return _LOOP if one == other else min(one, other) * self.width + max(one, other)

    def _pairs(self) -> IntArray:
        one, other = self.slots.reshape(2, -1)
        pairs = np.minimum(one, other) * self.width + np.maximum(one, other)
        return np.where(one == other, _LOOP, pairs)


def wire_within(
    entities: Entities, links: IntArray, known: IntArray | None, rng: Generator, progress: Progress
) -> IntArray | None:
    """A random graph with these degrees and this table; None if none is found.

    `known` is one such graph, on entities sorted by class and degree. It serves where exchanges
    stall, with the entities of each class and degree in random order.
    """
    network = Network(entities, links, rng)
    if network.run(progress):
        return network.graph
    if known is None:
        return None
    shuffled = rng.permutation(len(entities.classes))
    return np.lexsort((shuffled, entities.degrees, entities.classes))[known]
