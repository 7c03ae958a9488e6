"""Turn a project's expansion factors and absolute bounds into caps on the pool's cells."""

from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.core.wording import counted, listing
from synthdash.fitting.fitters.block import Caps
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.preparation.sample_cells import Pool

_ROOM = 1.01
"""How far caps that a seed zone's total cannot keep are moved beyond it."""

_MOST_EXACT_PAIRS, _CLASS_WIDTH = 2_000_000, 0.02
"""Beyond so many weights, records whose bounds are within 2% all get the tighter ones."""


class SeedBounds(NamedTuple):
    """Bounds on a record's weight in its whole seed zone: as `ratios` to its prior, and `absolute`.

    Where the two disagree, the absolute ones hold.
    """

    ratios: tuple[float, float]
    absolute: tuple[float, float]

    def by_record(self, pool: Pool, size: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """For each of the pool's records: its scaled prior, and its least and most ratio to it."""
        prior = (pool.scaled_priors(size).repeat(pool.sizes) * pool.shares).clip(1e-200)
        whole = np.bincount(pool.records, prior)[pool.records]  # other zones may borrow a record
        floor, ceiling = (bound / whole for bound in self.absolute)
        least, most = (np.clip(ratio, floor, ceiling) for ratio in self.ratios)
        return prior, least, most

    def may_bind(self, pool: Pool, size: FloatArray, weights: FloatArray) -> bool:
        """Whether the cells' total `weights` pass a bound, or their rounding well might."""
        prior, least, most = self.by_record(pool, size)
        weight = weights.repeat(pool.sizes) * pool.shares
        zones = np.bincount(pool.region_of_zone, size > 0, pool.region.max() + 1)[pool.region]
        zones = zones.repeat(pool.sizes)
        # Users count copies against an absolute bound, so not one in a large sample may pass it.
        spread = np.sqrt(np.abs(weight))
        noise = 3 * spread if self.absolute == (0, np.inf) else 6 * spread + 4
        noise = np.minimum(noise, np.maximum(zones - 1, 0))
        least, most = least * prior, most * prior
        under = (weight < least) | (np.maximum(weight - noise, 0) < np.floor(least))
        over = (weight > most) | (weight + noise > np.ceil(most))
        return bool(((under & (least > 0) | over) & (zones > 0)).any())

    def caps(
        self, coded: Coded, pool: Pool, size: FloatArray, notes: list[str]
    ) -> tuple[Pool, Caps]:
        """A pool whose cells hold records with the same bounds, and the caps of those cells."""
        limits = self.by_record(pool, size)[1:]
        parted = pool.split(limits)
        if np.diff(parted.regions)[pool.region_of_zone[size > 0]].sum() > _MOST_EXACT_PAIRS:
            steps = [np.floor(np.log(ratio.clip(1e-9, 1e9)) / _CLASS_WIDTH) for ratio in limits]
            parted = pool.split(steps)
        pool, starts = parted, parted.edges[:-1]
        prior, least, most = self.by_record(pool, size)
        scaled = np.add.reduceat(prior, starts)
        least = scaled * np.maximum.reduceat(least, starts)
        most = np.maximum(scaled * np.minimum.reduceat(most, starts), least)
        total, floor, ceiling = (np.bincount(pool.region, x) for x in (scaled, least, most))
        too_high, too_low = floor > total * (1 + 1e-9), ceiling < total * (1 - 1e-9)
        with np.errstate(all="ignore"):
            least = least * np.where(too_high, total / floor / _ROOM, 1)[pool.region]
            most = most * np.where(too_low, total / ceiling * _ROOM, 1)[pool.region]
        if (widened := np.flatnonzero((too_high | too_low) & (total > 1e-100))).size:
            tier = coded.sample.tier or 0
            labels = listing(coded.geography.labels[tier].take(widened))
            notes.append(
                f"The absolute bounds {self.absolute[0]:g} and {self.absolute[1]:g} cannot give "
                f"the total of {coded.sample.unit} in {counted(len(widened), 'seed zone')} "
                f"({coded.geography.names[tier]} {labels}), and were widened there until they "
                "can. Widen them in the settings, or use another sample."
            )
        return pool, Caps(least, most)
