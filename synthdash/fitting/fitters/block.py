"""What a fitter works on: a group of zones with their controls."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.fitting.fitters.goals import Goals
from synthdash.fitting.fitters.newton_system import Tiers
from synthdash.fitting.fitters.person_types import Members
from synthdash.fitting.inputs.controls import Category


def add_up(slots: IntArray, counts: FloatArray, controls: int) -> FloatArray:
    """Add each count to the control that its slot names. A slot of -1 names none."""
    return np.bincount(slots.ravel() + 1, counts.ravel(), controls + 1)[1:].astype(float)


class Step(NamedTuple):
    """The weights after an iteration, one row per zone, and what they give for each control."""

    weights: FloatArray
    obtained: FloatArray


class Caps(NamedTuple):
    """The least and the most that each kind's weights may add up to, over the zones it serves."""

    least: FloatArray
    most: FloatArray


@dataclass(frozen=True, eq=False)
class Block:
    """Finest zones (rows) by kinds of unit (columns), with their controls.

    `incidence[k, c]` is what kind `k` counts towards `categories[c]`, and `slots[z, c]` is the
    control that this goes to in zone `z`, or -1. Category 0 is the zone's own total. `tiers`
    gives, for each geography, its run of categories and the first row of each of its zones.
    `members` gives the persons' own incidence, which only HIPF needs.

    The last categories may belong to controls that other blocks share. They are in no tier and
    have no slot, and act through their multipliers, `tilt`, which a fitter leaves as they are.
    """

    zones: IntArray
    size: FloatArray
    shares: FloatArray
    region: IntArray
    incidence: FloatArray
    categories: list[Category]
    tiers: Tiers
    slots: IntArray
    goals: Goals
    bounds: tuple[float, float]
    members: Callable[[], Members] | None = None
    caps: Caps | None = None
    tilt: FloatArray = field(default_factory=lambda: np.empty(0))

    @property
    def wanted(self) -> FloatArray:
        """Each control's count."""
        return self.goals.wanted

    @property
    def shared(self) -> slice:
        """The categories of the controls that other blocks share."""
        return slice(self.tiers[-1][0].stop, None)

    @property
    def prior(self) -> FloatArray:
        """The prior weights, scaled to each zone's size."""
        return self.shares[self.region] * self.size[:, None]

    @property
    def start(self) -> FloatArray:
        """The weights from which a loop starts: the prior, tilted towards the shared controls."""
        if not self.tilt.any():
            return self.prior
        exponents = self.incidence[:, self.shared] @ self.tilt
        shares = self.shares * np.exp(np.clip(exponents, -30, 30))
        return self.trim(shares[self.region] * self.size[:, None])

    @property
    def has_total(self) -> BoolArray:
        """The zones whose size always holds."""
        return np.append(self.goals.rank == 0, False)[self.slots[:, 0]]

    @cached_property
    def scored(self) -> BoolArray:
        """The controls that count towards the SAE: all but the totals."""
        counted = [not category.is_total for category in self.categories]
        return self.add_up(np.broadcast_to(counted, self.slots.shape)) > 0

    def served(self, row: int) -> BoolArray:
        """The kinds that a zone's region has."""
        return self.shares[self.region[row]] > 0

    def add_up(self, counts: FloatArray) -> FloatArray:
        """Add counts by zone and category into one sum per control."""
        return add_up(self.slots, counts, len(self.wanted))

    def spread(self, values: FloatArray, absent: float = 0.0) -> FloatArray:
        """Lay one value per control out by zone and category."""
        return np.append(values, absent)[self.slots]

    def spread_shared(self, values: FloatArray, shared: FloatArray) -> FloatArray:
        """As `spread`, with one more value for each shared category."""
        laid_out = self.spread(values)
        laid_out[:, self.shared] = shared
        return laid_out

    def step(self, weights: FloatArray) -> Step:
        """Count what some weights give."""
        return Step(weights, self.add_up(weights @ self.incidence))

    def trim(self, weights: FloatArray) -> FloatArray:
        """Cut weights back to the bounds and the caps."""
        if self.caps is not None:
            totals = np.maximum(weights.sum(axis=0), 1e-200)
            weights = weights * (np.clip(totals, *self.caps) / totals)
        (low, high), prior = self.bounds, self.prior
        if low > 0:
            weights = np.maximum(weights, low * prior)
        return np.minimum(weights, high * prior) if high < np.inf else weights

    def with_totals(self, weights: FloatArray) -> FloatArray:
        """Scale each zone to its total. Within bounds, mix in the bound that lies on that side."""
        (low, high), prior, exact = self.bounds, self.prior, self.has_total
        weights = np.where(np.abs(weights) < 1e-11 * prior, low * prior, weights)
        if self.caps is not None and weights.min() >= 0:
            weights = _within_caps(weights, prior, exact, self.caps)
        gap = np.where(exact, self.size - weights.sum(axis=1), 0)
        room = np.maximum(weights - low * prior, 0)
        if high < np.inf:
            room = np.where(gap[:, None] > 0, high * prior - weights, room)
        room[room.sum(axis=1) == 0] = prior[room.sum(axis=1) == 0]
        return weights + room * (gap / room.sum(axis=1))[:, None]

    def exact(self, step: Step) -> bool:
        """Whether every control is met as closely as a Newton method should meet it."""
        misses = np.abs(step.obtained - self.wanted)
        return bool((misses <= 1e-7 * np.maximum(self.wanted, 100)).all())

    def miss(self, step: Step) -> float:
        """The largest miss of a control, as a share of its count (of 1, for counts under 1)."""
        misses = np.abs(step.obtained - self.wanted) / np.maximum(self.wanted, 1)
        return float(misses.max(initial=0))


def _within_caps(
    weights: FloatArray, prior: FloatArray, exact: BoolArray, caps: Caps
) -> FloatArray:
    """Scale the kinds into their caps and the `exact` zones to their sizes, in turn.

    A calibration that has converged needs none of this, but a loop does. This is IPF on factors,
    like `numerics.ipf.scale_two_way`, except that a column has a range in place of a total, some
    rows have no total, and the factors must settle to ten digits.
    """
    size, totals = prior.sum(axis=1), weights.sum(axis=0)
    gaps = np.abs(weights.sum(axis=1) - size)[exact] / np.maximum(size[exact], 100)
    if gaps.max(initial=0) < 1e-6 and np.allclose(totals, totals.clip(*caps), rtol=1e-7):
        return weights
    weights, by_zone = np.maximum(weights, 1e-9 * prior), np.ones(len(size))  # none can raise a 0
    for _ in range(2000):
        totals = by_zone @ weights
        by_kind = totals.clip(*caps) / totals
        before, by_zone = by_zone, np.where(exact, size / (weights @ by_kind), 1)
        if np.abs(by_zone / before - 1).max() < 1e-10:
            break
    return by_zone[:, None] * weights * by_kind


Fitter = Callable[[Block], Iterator[Step]]
"""Yields each iteration, and ends when it can gain no more."""
