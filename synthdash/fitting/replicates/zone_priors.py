"""A pool in which each of the finest zones has priors of its own."""

from dataclasses import replace

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.streams import stream
from synthdash.fitting.fitters.block import Block
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.preparation.sample_cells import Pool
from synthdash.fitting.replicates.zone_effects import ZoneEffects, with_whole_area

_MOST_EXPONENT = 8


class VaryingPool(Pool):
    """A zone's priors are its region's, times two random factors whose means are 1.

    One comes from the zone's `effects`. The other is the chance of who lives there: a record that
    is expected w times in a zone of that `size` should be there w times with a variance of w.
    Rounding gives a part of that variance, and a gamma factor gives the rest.

    The priors are too many to keep, so they are drawn again from `seed` when they are needed.
    """

    def __init__(
        self,
        coded: Coded,
        borrowed: FloatArray | None,
        effects: ZoneEffects,
        size: FloatArray,
        seed: int,
    ) -> None:
        super().__init__(coded, borrowed)
        self._values, self._size, self._seed = effects.values, size, seed
        self._labels = coded.geography.labels[0].tolist()
        self._within, rng = with_whole_area(coded.geography.within), stream(seed, "effects")
        self._effects = [
            deviation * rng.standard_normal((zones.max() + 1, self._values.shape[1]), np.float32)
            for deviation, zones in zip(effects.deviations.tolist(), self._within, strict=True)
        ]
        squares = np.einsum("ij,ij->i", self._values, self._values)
        self._centre = squares * (effects.deviations**2).sum() / 2
        self._region: tuple[slice, np.ndarray, FloatArray, FloatArray] | None = None

    def adjusted(self, block: Block) -> Block:
        """The block with a row of shares for each zone."""
        shares = np.zeros((len(block.zones), block.shares.shape[1]))
        for row, zone in enumerate(block.zones.tolist()):
            shares[row, block.served(row)] = np.add.reduceat(*self._priors(zone))
        return replace(block, shares=shares, region=np.arange(len(shares)))

    def _rows_at(self, zone: int, places: FloatArray) -> IntArray:
        (priors, starts), cells = self._priors(zone), self.cells(zone)
        reach = np.cumsum(priors / np.add.reduceat(priors, starts).repeat(self.sizes[cells]))
        return self.edges[cells.start] + np.searchsorted(reach, places - cells.start, side="right")

    def _priors(self, zone: int) -> tuple[FloatArray, IntArray]:
        """The priors of the records that serve a zone, as shares, and where each cell starts."""
        cells = self.cells(zone)
        if self._region is None or self._region[0] != cells:
            rows = slice(self.edges[cells.start], self.edges[cells.stop])
            prior = self.prior[cells].repeat(self.sizes[cells]) * self.shares[rows]
            records = self.records[rows]
            self._region = cells, self._values[records], self._centre[records], prior / prior.sum()
        _, values, centre, prior = self._region
        effects = sum(own[at] for own, at in zip(self._effects, self._within[:, zone], strict=True))
        prior = prior * np.exp((values @ effects - centre).clip(-_MOST_EXPONENT, _MOST_EXPONENT))
        shape = np.maximum(self._size[zone] * prior / prior.sum(), 1)
        prior *= stream(self._seed, "chance", self._labels[zone]).gamma(shape) / shape
        return prior / prior.sum(), self.edges[cells] - self.edges[cells.start]
