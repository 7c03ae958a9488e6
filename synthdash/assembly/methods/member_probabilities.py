"""The tables' distributions of a household's members, for the methods that draw them one by one."""

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.compositions import CHILD, HEAD, PARTNER
from synthdash.assembly.inputs.member_limits import HEAD_CHILD, HEAD_PARTNER
from synthdash.assembly.inputs.tables import combine, ratio, sums
from synthdash.assembly.problem import Coded
from synthdash.assembly.reconciliation.expected_roles import expected_roles
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.compiled import compiled

_NEGLIGIBLE = 1e-9
"""A smaller share of a type's heads or children only stands in for a zero of the table."""


class MemberProbabilities:
    """What the tables expect of the planned households, by class of person.

    `heads` and `children` are by zone, type and class, and add up to the plan's `slots`.
    `fits[pair, older, younger]` is 0 for two classes that break an age limit. Otherwise it is 1,
    or for a head and a child the chance that two ages in their classes keep to it.
    """

    def __init__(self, coded: Coded, persons: IntArray, plan: IntArray) -> None:
        self._coded, limits, age = coded, coded.limits, coded.classes["age"]
        self.slots = coded.compositions.slots(plan, len(coded.types))
        self.heads = self._of_role("heads", HEAD, persons)
        self.children = self._of_role("children", CHILD, persons)
        fits = 1.0 * (limits.beyond == 0)
        inside = coded.coder.ages.chance_within(*limits.gaps[HEAD_CHILD])
        fits[HEAD_CHILD] *= np.maximum(inside, 1e-6)
        self.fits = np.ascontiguousarray(fits[:, age][:, :, age])
        bins = coded.couples.bins
        candidates = (persons.sum(axis=0) + 1e-6) * (
            self.fits[HEAD_PARTNER] * limits.permitted[:, None, PARTNER]
        )
        head = np.arange(bins.size) // len(age)
        alike = combine([head, bins.ravel()]).reshape(bins.shape)
        self._within_bin = ratio(candidates, sums(alike, candidates, 0)[alike], 0)
        self._last = -1, self._within_bin  # one pair, as threads may share this object

    def partners(self, zone: int) -> FloatArray:
        """The chance of each class of partner, by type and by the head's class.

        Classes that the table of couples does not tell apart share its count by their numbers.
        """
        couples, (area, partners) = self._coded.couples, self._last
        if area != couples.area[zone]:
            weights = couples.shares(zone)[couples.bins] * self._within_bin
            partners = ratio(weights, weights.sum(axis=2, keepdims=True), 0)
            self._last = couples.area[zone], partners
        return partners

    def unpaired(self, zone: int, rest: FloatArray) -> FloatArray:
        """Those of the `rest`, by class, whom the zone's heads do not need as partners."""
        slots = self.slots[zone]
        couples = self.heads[zone] * ratio(slots[:, PARTNER], slots[:, HEAD])[:, None]
        return np.maximum(rest - np.tensordot(couples, self.partners(zone)), 0)

    def _of_role(self, kind: str, role: int, persons: IntArray) -> FloatArray:
        slots = self.slots[..., role].astype(float)
        expected = expected_roles(self._coded, kind, persons, slots)
        expected *= self._coded.limits.permitted[:, role]
        shares = ratio(expected, expected.sum(axis=2, keepdims=True), 0)
        return np.where(shares > _NEGLIGIBLE, shares, 0) * slots[..., None]


@compiled
def draw(cumulative: FloatArray, rng: Generator) -> int:
    """A position drawn by its weight, from the weights' running sum. -1 if all are 0."""
    low, high = 0, len(cumulative) - 1
    if cumulative[high] <= 0:
        return -1
    drawn = rng.random() * cumulative[high]
    while low < high:
        middle = (low + high) // 2
        if cumulative[middle] > drawn:
            high = middle
        else:
            low = middle + 1
    return low
