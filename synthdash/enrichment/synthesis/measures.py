"""Quantiles and shares of drawn values, for many groups at once."""

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.enrichment.inputs.brackets import Brackets


def group_quantiles(
    values: FloatArray, weights: FloatArray, group: IntArray, groups: int, levels: FloatArray
) -> FloatArray:
    """Each group's quantiles, interpolated linearly, from `values` in increasing order.

    A household of weight 3 counts as three. Weights that are not whole count in units of the
    least of them. A group with no weight has NaN, and households in group -1 are left out.

    >>> group_quantiles(np.array([1.0, 2, 6]), np.ones(3), np.zeros(3, int), 1, np.array([0.75]))
    array([[4.]])
    """
    kept = np.flatnonzero((group >= 0) & (weights > 0))
    if not len(kept):
        return np.full((groups, len(levels)), np.nan)
    kept = kept[np.argsort(group[kept].astype(np.min_scalar_type(groups)), kind="stable")]
    values, weights, group = values[kept], weights[kept], group[kept]
    if (weights != weights.round()).any():
        weights = (weights / max(weights.min(), weights.max() / 1e6)).clip(1)
    totals, ends = np.bincount(group, weights, groups), np.cumsum(weights)
    ranks = (np.cumsum(totals) - totals)[:, None] + levels * (totals[:, None] - 1)
    last = np.cumsum(np.bincount(group, minlength=groups))[:, None] - 1
    at = np.minimum(np.searchsorted(ends, ranks + 1e-9, side="right"), last)
    beyond = (ranks - (ends[at] - 1)).clip(0, 1)
    found = values[at] + beyond * (values[np.minimum(at + 1, last)] - values[at])
    return np.where(totals[:, None] > 0, found, np.nan)


def group_shares(
    category: IntArray, weights: FloatArray, group: IntArray, groups: int, categories: int
) -> FloatArray:
    """Each group's share of weight in each category, with the same conventions."""
    counts = np.bincount((group + 1) * categories + category, weights, (groups + 1) * categories)
    table = counts.reshape(-1, categories)[1:]
    totals = table.sum(axis=1, keepdims=True)
    return table / np.where(totals > 0, totals, np.nan)


def group_brackets(
    values: FloatArray, weights: FloatArray, group: IntArray, groups: int, brackets: Brackets
) -> FloatArray:
    """Each group's share of weight in each bracket, with the same conventions."""
    single = brackets.low == brackets.high
    low = np.where(~single & np.isin(brackets.low, brackets.low[single]), np.inf, brackets.low)
    low, high = np.nextafter(brackets.low, low), np.where(single, np.inf, brackets.high)
    high = np.nextafter(brackets.high, high)  # a single value belongs to its own bracket alone
    starts = np.unique(np.r_[-np.inf, low, high])
    piece = np.searchsorted(starts, values, side="right") - 1
    holds = (starts[:, None] >= low) & (starts[:, None] < high)
    return group_shares(piece, weights, group, groups, len(starts)) @ holds
