"""The sample merged into cells: the records of one region that count the same on every control."""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.memory import require_memory
from synthdash.core.streams import stream
from synthdash.fitting import limits
from synthdash.fitting.fitters.block import Block
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.inputs.incidence import merge


class Pool:
    """Cells sorted by `region` and `kind`. Cell `c` holds `records[edges[c]:edges[c + 1]]`.

    Records are shuffled within a cell, so that a pattern in the file's order cannot fall in step
    with the even spacing of `copies`. A region that has `borrowed` a share of its prior holds
    every record of the sample.
    """

    def __init__(self, coded: Coded, borrowed: FloatArray | None = None) -> None:
        sample, self._incidence = coded.sample, coded.incidence
        self.region_of_zone = sample.regions(coded.geography)
        records = stream(0, "cells").permutation(len(sample.prior))
        records = records[sample.prior[records] > 0]
        region, prior = sample.region[records], sample.prior[records]
        if borrowed is not None:
            pairs = len(records) * len(borrowed)
            limits.BORROWED.check(pairs, sample.units.name)
            require_memory(100 * pairs, sample.units.name, "borrowing", limits.BORROWED.cure)
            blend = np.outer(borrowed, prior / prior.sum())
            own = (1 - borrowed[region]) * prior / np.bincount(region, prior)[region]
            blend[region, np.arange(len(records))] += own
            region = np.arange(len(borrowed)).repeat(len(records))
            records, prior = np.tile(records, len(borrowed)), blend.ravel()
        kind = coded.kind[records]
        self._arrange(records, region, kind, prior, kind)

    def _arrange(
        self, records: IntArray, region: IntArray, kind: IntArray, prior: FloatArray, cell: IntArray
    ) -> None:
        """Make a cell of the records that have the same `region` and `cell`."""
        key = region * (cell.max() + 1) + cell
        order = np.argsort(key, kind="stable")
        self.records, prior = records[order], prior[order]
        self.edges = np.flatnonzero(np.diff(key[order], prepend=-1, append=-1))
        starts, self.sizes = order[self.edges[:-1]], np.diff(self.edges)
        self.first, self.region, self.kind = records[starts], region[starts], kind[starts]
        self.prior = np.add.reduceat(prior, self.edges[:-1])
        self.shares = prior / self.prior.repeat(self.sizes)  # of each record within its cell
        self._reach = np.cumsum(self.shares)
        self.regions = np.searchsorted(self.region, np.arange(self.region_of_zone.max() + 2))
        """Where each region's cells start, and the last one's end."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "incidence"}

    def split(self, values: Sequence[FloatArray]) -> Self:
        """A pool whose cells are parted further, so that a cell's records have equal `values`."""
        region, kind, prior = (x.repeat(self.sizes) for x in (self.region, self.kind, self.prior))
        other, cell = copy.copy(self), merge(np.array([kind, *values], dtype=float))
        other._arrange(self.records, region, kind, prior * self.shares, cell)
        return other

    def adjusted(self, block: Block) -> Block:
        """The block as it is. A pool whose zones have priors of their own puts them in."""
        return block

    def cells(self, zone: int) -> slice:
        """The cells that serve one of the finest zones."""
        region = self.region_of_zone[zone]
        return slice(int(self.regions[region]), int(self.regions[region + 1]))

    @cached_property
    def incidence(self) -> FloatArray:
        """What a cell's records count towards each category, on average."""
        rows = (row[self.records] * self.shares for row in self._incidence)
        return np.array([np.add.reduceat(row, self.edges[:-1]) for row in rows]).T.copy()

    def scaled_priors(self, size: FloatArray) -> FloatArray:
        """Each cell's prior, scaled so that a region's add up to the `size` of its zones."""
        totals = np.bincount(self.region_of_zone, size)
        return self.prior * totals[self.region] / np.bincount(self.region, self.prior)[self.region]

    def expected(self, size: FloatArray) -> FloatArray:
        """What the priors count towards each category in each zone, once scaled to its `size`."""
        count = len(self.regions) - 1
        shares = self.prior / np.bincount(self.region, self.prior)[self.region]
        means = [np.bincount(self.region, shares * column, count) for column in self.incidence.T]
        return np.array(means).T[self.region_of_zone] * size[:, None]

    def copies(
        self, zone: int, counts: IntArray, weights: FloatArray, rng: np.random.Generator
    ) -> IntArray:
        """Spread each cell's count over its records by their priors, and list the copies."""
        return np.sort(self._cell_by_cell(zone, counts, weights, rng))

    def copies_together(
        self, zone: int, counts: IntArray, weights: FloatArray, rng: np.random.Generator
    ) -> list[IntArray]:
        """As `copies` for several zones of one region, with a row of counts and weights for each.

        It is then a record's total over these zones that is its weight rounded down or up.
        """
        totals = counts.sum(axis=0)
        records = self._cell_by_cell(zone, totals, weights.sum(axis=0), rng)
        cell = np.arange(len(totals)).repeat(totals)
        records = records[np.lexsort((rng.random(len(cell)), cell))]
        row = np.tile(np.arange(len(counts)), len(totals)).repeat(counts.T.ravel())
        return np.split(records[np.lexsort((records, row))], np.cumsum(counts.sum(axis=1))[:-1])

    def _cell_by_cell(
        self, zone: int, counts: IntArray, weights: FloatArray, rng: np.random.Generator
    ) -> IntArray:
        """Copies fall at even steps along each cell's cumulated priors.

        Where the count is the cell's weight rounded down or up, the step is that of the weight and
        the first copy falls where that count needs it. Each record then gets its own weight
        rounded down or up, too.
        """
        used = np.flatnonzero(counts)
        count, weight = counts[used], weights[used]
        weight = np.where(np.abs(count - weight) < 1, weight, count)
        low, high = np.maximum(weight - count, 0), np.minimum(weight - count + 1, 1)
        start = low + (high - low) * rng.random(len(used)) - (np.cumsum(count) - count)
        along = (start.repeat(count) + np.arange(count.sum())) / weight.repeat(count)
        cell = (used + self.cells(zone).start).repeat(count)
        at = self._rows_at(zone, cell + along)
        return self.records[np.clip(at, self.edges[cell], self.edges[cell + 1] - 1)]

    def _rows_at(self, zone: int, places: FloatArray) -> IntArray:
        """The rows of `records` at some places: a cell's number, plus a share of its prior."""
        return np.searchsorted(self._reach, places, side="right")
