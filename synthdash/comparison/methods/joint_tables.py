"""Estimate each zone's joint tables from its margins and its sample, by IPF."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.comparison.methods.survey import Survey
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.fitting import ipf

_PASSES, _TOLERANCE = 200, 1e-3


class Joint(NamedTuple):
    """One level's estimated `counts`, by zone and cell, and the `cell` of each sampled record.

    `cells` are the classes that occur anywhere in the sample.
    """

    cells: pd.MultiIndex
    cell: IntArray
    counts: FloatArray


def estimate(survey: Survey, level: str) -> Joint:
    """Fit all zones at once. A zone's empty cells borrow from the region (Ye et al. 2009)."""
    records, zones = getattr(survey, level), len(survey.zones)
    cell, cells = pd.MultiIndex.from_frame(records.drop(columns="zone")).factorize()
    cells = cells.set_names(records.columns.drop("zone"))
    seed = np.zeros((zones, len(cells)))
    np.add.at(seed, (records["zone"].to_numpy(), cell), 1)
    if survey.pooled:
        seed[:] = seed.sum(axis=0)
    size = seed.sum(axis=1, keepdims=True)
    borrowed = (seed == 0) * np.minimum(seed.sum(axis=0) / seed.sum(), 1 / size)
    seed = seed / size * (1 - borrowed.sum(axis=1, keepdims=True)) + borrowed
    zone, at = np.indices(seed.shape).reshape(2, -1)
    index = [zone, *(cells.get_level_values(name)[at] for name in cells.names)]
    table = pd.Series(seed.ravel(), pd.MultiIndex.from_arrays(index, names=["zone", *cells.names]))
    fitted = ipf(table, survey.margins[level], iterations=_PASSES, tolerance=_TOLERANCE).table
    return Joint(cells, cell, fitted.to_numpy().reshape(seed.shape))


def zone_totals(survey: Survey) -> IntArray:
    """Each zone's number of households, by its most trusted margin."""
    return survey.margins["households"][-1].groupby("zone").sum().to_numpy()
