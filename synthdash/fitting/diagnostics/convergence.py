"""How a fit went: its convergence, and how far it moved the weights."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.fitting.preparation.grouping import starts
from synthdash.fitting.weighting.weights import Weighting

MET, SETTLED, LIMIT = "controls met", "no further gain", "iteration limit"


def history(weighting: Weighting) -> pd.DataFrame:
    """The SAE and the worst miss at each iteration. A block that has stopped keeps its last."""
    runs, partition = weighting.fitted.runs, weighting.partition
    length = max((len(run.history) for run in runs), default=1)
    misses, worst = np.zeros(length), np.zeros(length)
    for run in runs:
        steps = run.history.take(range(length), axis=0, mode="clip")
        misses, worst = misses + steps[:, 0], np.maximum(worst, steps[:, 1])
    targets, scored = partition.targets, [not c.is_total for c in partition.categories]
    slots = targets.slots[partition.size > 0][:, scored]
    wanted = targets.goals.wanted[np.unique(slots[slots >= 0])].sum()
    return pd.DataFrame({"iteration": range(length), "sae": misses / (wanted or 1), "worst": worst})


def stops(weighting: Weighting, fitted: FloatArray) -> pd.DataFrame:
    """Why the fit stopped, in each zone of the widest controlled geography."""
    coded, rows, tier = weighting.coded, [], weighting.partition.categories[-1].tier
    geography, unmet = coded.geography, weighting.zones_with(weighting.missed(fitted))
    for zones, steps, hit_limit in weighting.fitted.runs:
        first = starts(geography.within[tier, zones])
        labels = geography.labels[tier].take(geography.within[tier, zones[first]])
        for label, fails in zip(labels, np.logical_or.reduceat(unmet[zones], first), strict=True):
            reason = (LIMIT if hit_limit else SETTLED) if fails else MET
            rows.append((geography.names[tier], label, len(steps) - 1, reason))
    return pd.DataFrame(rows, columns=["geography", "zone", "iterations", "reason"])


def ratios(weighting: Weighting) -> Iterator[tuple[IntArray, FloatArray, IntArray]]:
    """Runs of zones, their cells' ratios of weight to scaled prior, and the cells' records."""
    pool = weighting.pool
    for zones, cells, weights in weighting.regions():
        yield zones, _ratios(weighting, zones, cells, weights), pool.sizes[cells]


def spread(weighting: Weighting) -> pd.DataFrame:
    """Each zone's effective sample size, (Σw)² / Σw² (Kish), and the range of its ratios."""
    pool, none = weighting.pool, np.empty(0, dtype=np.int64)
    squares, parts = np.add.reduceat(pool.shares**2, pool.edges[:-1]), []
    for zones, cells, weights in weighting.regions():
        ratio, records = _ratios(weighting, zones, cells, weights), pool.sizes[cells]
        order, size, rows = np.argsort(ratio, axis=1), records.sum(), np.arange(len(zones))
        middle = (np.cumsum(records[order], axis=1) < size / 2).sum(axis=1)
        least, median, most = (ratio[rows, order[rows, at]] for at in (0, middle, -1))
        noise = weights**2 @ squares[cells]
        effective = weights.sum(axis=1) ** 2 / np.where(noise > 0, noise, 1)
        negative = (ratio < 0) @ records if least.min() < 0 else np.zeros_like(zones)
        parts.append((zones, np.full(len(zones), size), effective, least, median, most, negative))
    zones, *columns = map(np.concatenate, zip([none] * 7, *parts, strict=True))
    names = ["records", "effective_size", "min_ratio", "median_ratio", "max_ratio", "negative"]
    labels = weighting.coded.geography.labels[0].take(zones).rename("zone")
    return pd.DataFrame(dict(zip(names, columns, strict=True)), labels)


def _ratios(weighting: Weighting, zones: IntArray, cells: slice, weights: FloatArray) -> FloatArray:
    prior = weighting.pool.prior[cells]
    return weights / np.outer(weighting.sizes.size[zones] / prior.sum(), prior)
