"""Compare uncontrolled columns between a sample and what is drawn from it (Figures 8 and 9)."""

import numpy as np
import pandas as pd

from synthdash.core.arrays import IntArray
from synthdash.core.frames import as_text
from synthdash.pairing.inputs.classes import class_columns
from synthdash.pairing.inputs.sample import Sample
from synthdash.pairing.problem import Side

MOST_VALUES = 20
"""Beyond this many values, numbers are put in ranges and the rarest labels are grouped."""


def free_columns(sample: Sample, side: Side) -> list[str]:
    """The sample's columns that neither define a class, nor weigh or identify a record."""
    used = {"id", "class", sample.weight or "", *class_columns(side.classes).columns}
    return [c for c in sample.records.columns if c.casefold() not in {u.casefold() for u in used}]


def distribution(sample: Sample, copies: IntArray, column: str) -> pd.DataFrame:
    """The share of each value of `column` in the weighted sample, and among the copies."""
    labels = as_text(sample.records[column]).fillna("").replace("", "(blank)")
    shares = pd.DataFrame({"sample": sample.weights, "synthetic": copies}).groupby(labels).sum()
    shares /= shares.sum()
    numbers = pd.to_numeric(shares.index.to_series(), errors="coerce").replace(
        [np.inf, -np.inf], np.nan
    )
    shares = shares.loc[numbers.sort_values(kind="stable").index]
    if len(shares) <= MOST_VALUES:
        return shares
    numbers = numbers[shares.index]
    if numbers.isna().sum() <= 1:
        ranges = pd.cut(numbers, MOST_VALUES // 2 + 2)
        ends = numbers.groupby(ranges, observed=True).transform
        names = ends("min").map("{:g}".format) + " to " + ends("max").map("{:g}".format)
        groups = names.where(numbers.notna(), shares.index.to_series())
    else:
        shares = shares.sort_values("sample", ascending=False, kind="stable")
        groups = shares.index.where(np.arange(len(shares)) < MOST_VALUES - 1, "(others)")
    return shares.groupby(groups, sort=False).sum()
