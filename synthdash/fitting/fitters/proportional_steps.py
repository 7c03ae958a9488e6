"""The step that IPU and HIPF repeat: scale the units of one category so that it meets its count."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.fitting.fitters.block import Block, Step

ZERO_MARGIN = 0.01
"""Stands in for a count of 0, which would wipe out weights for good (Ye et al. 2009)."""


class Scaling:
    """One pass over some categories, in the order given, in all of a block's zones at once."""

    def __init__(self, block: Block, incidence: FloatArray, categories: Iterable[int]) -> None:
        wanted = block.spread(np.where(block.wanted > 0, block.wanted, ZERO_MARGIN), np.nan)
        self._updates = []
        for at in categories:
            starts = next(starts for own, starts in block.tiers if at < own.stop)
            rows, lengths = np.flatnonzero(incidence[:, at]), np.diff([*starts, len(wanted)])
            self._updates.append((rows, incidence[rows, at], starts, lengths, wanted[starts, at]))
        self._alone = [(rows, counts, float(own[0])) for rows, counts, *_, own in self._updates]

    def __call__(self, weights: FloatArray) -> FloatArray:
        """Scale a copy of the weights. A category that no weight reaches is passed over."""
        weights = weights.T.copy()
        if weights.shape[1] == 1:
            self._scale_one_zone(weights[:, 0])
            return weights.T
        for rows, counts, starts, lengths, wanted in self._updates:
            part = weights.take(rows, axis=0)
            sums = np.add.reduceat(counts @ part, starts)
            factors = np.divide(wanted, sums, out=np.ones(len(sums)), where=sums * wanted > 1e-200)
            part *= factors.repeat(lengths)
            weights[rows] = part
        return weights.T

    def _scale_one_zone(self, weights: FloatArray) -> None:
        """The same arithmetic on plain numbers, which is several times quicker."""
        for rows, counts, wanted in self._alone:
            part = weights[rows]
            if (total := counts.dot(part)) * wanted > 1e-200:
                part *= wanted / total
                weights[rows] = part


def by_level(block: Block) -> tuple[list[int], list[int]]:
    """The categories of the units, then of their members, each from the coarsest geography down.

    A total is left out where a complete attribute implies it: it would only slow the passes.
    """
    attributes: dict[tuple[int, str, str], list[int]] = {}
    categories = block.categories[: block.shared.start]
    for at, category in enumerate(categories):
        if not category.is_total:
            attributes.setdefault(category[:3], []).append(at)

    def implied(total: int) -> bool:
        return any(
            key[0] <= block.categories[total].tier
            and key[1] == block.categories[total].level
            and (block.slots[:, own] >= 0).all()
            and (block.incidence[:, own].sum(axis=1) == block.incidence[:, total]).all()
            for key, own in attributes.items()
        )

    levels: tuple[list[int], list[int]] = [], []
    for at, category in sorted(enumerate(categories), key=lambda pair: -pair[1].tier):
        if not (category.is_total and implied(at)):
            levels[category.level != block.categories[0].level].append(at)
    return levels


def repeat(block: Block, one_pass: Callable[[FloatArray], FloatArray]) -> Iterator[Step]:
    """Repeat a pass until the controls are met with some to spare, or δ stops changing.

    A loop can run away on controls that disagree. So each pass yields the best weights so far:
    those with the lowest δ once the zones are scaled to their totals, as they are in the end.
    """
    exact, scale = block.has_total[:, None], np.maximum(block.wanted, 1)

    def delta(obtained: FloatArray) -> float:
        """The mean relative miss. Counts under 1 are taken as 1, so that zeros do not swamp it."""
        return float((np.abs(obtained - block.wanted) / scale).sum()) / max(len(scale), 1)

    def scored(weights: FloatArray) -> tuple[Step, float]:
        counts = weights @ block.incidence
        factor = np.where(exact, block.size[:, None] / (counts[:, :1] + 1e-200), 1)
        return Step(weights, block.add_up(counts)), delta(block.add_up(counts * factor))

    step, lowest = scored(block.start)
    best, before = step, float("inf")
    while True:
        step, score = scored(block.trim(one_pass(step.weights)))
        if score < lowest:
            best, lowest = step, score
        yield best
        after = delta(step.obtained)
        if block.miss(step) < 2e-5 or not abs(before - after) >= 1e-8 + 1e-5 * after:
            return
        before = after
