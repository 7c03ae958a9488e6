"""How much zones differ from the sample, beyond chance, as far as their controls show.

The model is log-linear with random effects. In every zone of every geography, each value of each
attribute has a normal effect with mean 0, and a record's prior is multiplied by the exponential of
its values' effects. The effects' variance in each geography is estimated by the method of moments.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import nnls

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.columns import Z_90
from synthdash.core.memory import require_memory
from synthdash.fitting.fitters.block import add_up
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.preparation.borrowing import MOST_VALUES
from synthdash.fitting.preparation.prepare import Prepared

_CLASSES = 5
"""A column of many numbers has an effect for each of so many classes of equal size."""

_LARGEST_DEVIATION = 1.5
"""Beyond this, a zone would be made of a handful of records."""


class ZoneEffects(NamedTuple):
    """The effects' standard `deviations` in each geography, and last in the whole area.

    `values[r, v]` is the share of record `r`, or of its members, that has value `v`, less the
    sample's mean.
    """

    values: np.ndarray
    deviations: FloatArray

    @classmethod
    def of(cls, prepared: Prepared) -> Self:
        """Estimate them from the fitted controls."""
        coded = prepared.coded
        coded_columns, prior = list(_coded_columns(coded)), coded.sample.prior
        width = sum(codes.max() + 1 for codes, _ in coded_columns)
        cure = "Remove the columns that you do not need."
        require_memory(12 * len(prior) * width, coded.sample.units.name, "replicating", cure)
        parts = [np.zeros((len(prior), 0), np.float32)]
        for codes, owner in coded_columns:
            shape, members = (len(prior), codes.max() + 1), np.bincount(owner)[owner]
            shares = sparse.coo_array((1 / members, (owner, codes)), shape)
            parts.append(shares.toarray().astype(np.float32))
        values = np.hstack(parts)
        values -= (prior / prior.sum()).astype(np.float32) @ values
        return cls(values, np.sqrt(_variances(prepared, values)).clip(0, _LARGEST_DEVIATION))


def with_whole_area(within: IntArray) -> IntArray:
    """The nesting of the zones, with one more geography whose only zone holds them all."""
    return np.vstack([within, np.zeros_like(within[0])])


def _coded_columns(coded: Coded) -> Iterator[tuple[IntArray, IntArray]]:
    """Each attribute's value in each row, as a number, with the unit that the row belongs to."""
    owners = (np.arange(len(coded.sample.prior)), coded.sample.owner)
    for table, owner in zip(coded.layout, owners, strict=True):
        for _, column in () if table is None else table.items():
            codes, values = pd.factorize(column, use_na_sentinel=False)
            if len(values) > MOST_VALUES:
                numbers = pd.to_numeric(pd.Series(values, dtype=object), errors="coerce")
                ranks = pd.Series(numbers.to_numpy(float)[codes]).rank(pct=True)
                codes = np.ceil(_CLASSES * ranks.fillna(0).to_numpy()).astype(np.int64)
            if np.ptp(codes):
                yield codes, owner


def _variances(prepared: Prepared, values: np.ndarray) -> FloatArray:
    """Equate the controls' squared distances from the sample with what the model expects.

    There is one equation for each geography, in which the controls of smaller zones are summed.
    Three things would give a distance without any effect, and are taken off: the chance of which
    units live in a zone, an estimate's own error, and the error of the sample.
    """
    coded, pool, size = prepared.coded, prepared.partition.pool, prepared.sizes.size
    within, controls = with_whole_area(coded.geography.within), coded.controls
    prior = coded.sample.prior / coded.sample.prior.sum()
    sampled = add_up(coded.slots, pool.expected(size), len(controls.zone))
    distance = controls.table["wanted"].to_numpy() - sampled
    error = np.nan_to_num(controls.margins / Z_90) ** 2
    shares = pool.prior.repeat(pool.sizes) * pool.shares
    region, regions = pool.region.repeat(pool.sizes), len(pool.regions) - 1
    shares /= np.bincount(region, shares)[region]
    uneven = np.bincount(region, shares**2, regions).astype(float)  # 1 / the effective sample size
    observed, expected = np.zeros(len(within)), np.zeros((len(within), len(within)))
    for at in prepared.partition.targets.columns[1:]:
        counts = coded.incidence[at] - prior @ coded.incidence[at]
        slots, spread = coded.slots[:, at], prior @ counts**2
        zones = np.flatnonzero(np.append(prepared.importance > 0, False)[slots] & (size > 0))
        if spread < 1e-12 or not len(zones):
            continue
        response = float((((prior * counts).astype(np.float32) @ values) ** 2).sum())
        own, first = np.unique(slots[zones], return_index=True)
        for tier in range(controls.categories[at].tier, len(within)):
            holder = np.unique(within[tier, zones], return_inverse=True)[1]
            units = np.bincount(holder, size[zones])
            sampling = _squares(holder, pool.region_of_zone[zones], size[zones], uneven)
            noise = spread * (units + sampling) + np.bincount(holder[first], error[own])
            squares = np.bincount(holder[first], distance[own]) ** 2
            # In a small zone chance outweighs the effects, so each zone counts by its size.
            weight = 1 / (spread * units)
            observed[tier] += weight @ (squares - noise)
            for source, parts in enumerate(within):
                alike = _squares(holder, parts[zones], size[zones], np.ones(len(size)))
                expected[tier, source] += response * (weight @ alike)
    # A geography has effects only if the controls tell its zones apart.
    counts = within.max(axis=1)
    known = (np.diag(expected) > 0) & (np.diff(counts, append=-1) != 0)
    variances = np.zeros(len(within))
    if known.any():
        scale = np.diag(expected)[known]
        system = expected[np.ix_(known, known)] / scale[:, None]
        variances[known] = nnls(system, observed[known] / scale)[0]
    return variances


def _squares(holder: IntArray, part: IntArray, size: FloatArray, factor: FloatArray) -> FloatArray:
    """For each holder, the sum over its parts of their squared size times their `factor`."""
    pairs, pair = np.unique(holder * len(factor) + part, return_inverse=True)
    squares = np.bincount(pair, size) ** 2 * factor[pairs % len(factor)]
    return np.bincount(pairs // len(factor), squares).astype(float)
