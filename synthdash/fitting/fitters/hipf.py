"""Hierarchical iterative proportional fitting."""

from collections.abc import Iterator

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.fitting.fitters.block import Block, Step
from synthdash.fitting.fitters.person_types import Members
from synthdash.fitting.fitters.proportional_steps import Scaling, by_level, repeat


def hipf(block: Block) -> Iterator[Step]:
    """Fit households, fit their persons, and average back (Müller and Axhausen 2011).

    Each round ends with the least change in entropy that restores the persons per household.
    """
    households, persons = by_level(block)
    scale = Scaling(block, block.incidence, households)
    if not (persons and block.members):
        return repeat(block, scale)
    fit_persons = _PersonSteps(block, block.members(), persons)
    return repeat(block, lambda weights: fit_persons(scale(weights)))


class _PersonSteps:
    """The part of a round that follows the fit of the households."""

    def __init__(self, block: Block, members: Members, categories: list[int]) -> None:
        incidence, self._composition = members
        self._across = self._composition.T.tocsr()
        self._scale = Scaling(block, incidence, categories)
        self._size = self._composition.sum(axis=1).round()
        self._sizes, self._by_size = np.unique(self._size, return_inverse=True)
        self._of_size = np.eye(len(self._sizes))[self._by_size]
        # The geography that has the number of persons is the finest one to control them.
        tier = block.categories[categories[-1]].tier
        own, self._starts = next(t for t in block.tiers if t[0].stop > categories[-1])
        self._lengths = np.diff([*self._starts, len(block.zones)])
        totals = [
            at
            for at in range(own.start, own.stop)
            if block.categories[at][:2] == (tier, "persons") and block.categories[at].is_total
        ]
        self._persons = block.spread(block.wanted, np.nan)[self._starts][:, totals]

    def __call__(self, weights: FloatArray) -> FloatArray:
        persons = (self._across @ weights.T).T
        fitted = self._scale(persons)
        factors = np.divide(fitted, persons, out=np.ones_like(fitted), where=persons > 0)
        mean = (self._composition @ factors.T).T / np.maximum(self._size, 1)
        averaged = weights * np.where(self._size > 0, mean, 1)
        wanted = np.add.reduceat(fitted.sum(axis=1), self._starts)
        for stated in self._persons.T:
            wanted = np.where(np.isnan(stated), wanted, stated)
        return averaged * self._tilt(averaged @ self._of_size, weights.sum(axis=1), wanted)

    def _tilt(self, by_size: FloatArray, households: FloatArray, persons: FloatArray) -> FloatArray:
        """Factors c × dˢⁱᶻᵉ that give both totals (equations 5-7), by Newton's method on ln d."""
        rate, by_size = np.zeros(len(persons)), by_size + 1e-200
        for _ in range(30):
            exponents = rate.repeat(self._lengths)[:, None] * self._sizes
            factors = np.exp(exponents - exponents.max(axis=1, keepdims=True))
            factors /= (by_size * factors).sum(axis=1, keepdims=True)
            mean, square = (by_size * factors @ self._sizes**power for power in (1, 2))
            gap = persons - np.add.reduceat(households * mean, self._starts)
            slope = np.add.reduceat(households * (square - mean**2), self._starts)
            # Where no tilt can give that many persons, it stops at a factor of e² per person.
            moved = np.clip(rate + np.clip(gap / np.maximum(slope, 1e-9), -0.5, 0.5), -2, 2)
            if np.abs(moved - rate).max() < 1e-9:
                break
            rate = moved
        return (factors * households[:, None])[:, self._by_size]
