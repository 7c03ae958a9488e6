"""The error measures of Yaméogo et al. (2021), for many groups of controls at once."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray

LIMIT = 1.96
"""Standard deviations from the bias to a limit of agreement (Bland and Altman 1999)."""


def agreement(wanted: pd.Series, obtained: pd.Series, by: Sequence[pd.Series]) -> pd.DataFrame:
    """Score `obtained` against `wanted`: one row per group, in order of first appearance.

    The Series are columns of one table. With nothing in `by`, all rows form one group.
    For the n controls of a group, with d = obtained - wanted:

    - `controls` is n, and `r2` the square of Pearson's correlation;
    - `tae` is the sum of |d|, and `sae` is that over the sum of wanted, as a share;
    - `srmse` is the root of the mean of d², over the mean of wanted;
    - `bias` is the mean of d; `lower` and `upper` lie 1.96 standard deviations of d from it.

    A perfect fit always has `r2` 1 and no error. Otherwise `r2` is NaN where either side is
    constant, and `sae` and `srmse` are infinite where nothing was wanted. A lone control has no
    limits.

    >>> table = pd.DataFrame({"zone": ["n", "n", "s"], "wanted": [6, 4, 5], "got": [7, 4, 5]})
    >>> agreement(table.wanted, table.got, [table.zone]).sae.to_dict()
    {'n': 0.1, 's': 0.0}
    """
    if not all(column.index.equals(wanted.index) for column in (obtained, *by)):
        raise ValueError("wanted, obtained and by must share one index.")
    group, first, labels = _groups(by, len(wanted))
    x, y = wanted.to_numpy(float), obtained.to_numpy(float)
    count, miss = np.bincount(group), y - x

    def total(values: FloatArray) -> FloatArray:
        return np.bincount(group, values).astype(float)

    def centred(values: FloatArray) -> FloatArray:
        values = values - values[first][group]  # so that a constant comes out as exactly 0
        return values - (total(values) / count)[group]

    tae, bias, dx, dy = total(np.abs(miss)), total(miss) / count, centred(x), centred(y)
    with np.errstate(divide="ignore", invalid="ignore"):
        r2 = np.minimum(total(dx * dy) ** 2 / (total(dx**2) * total(dy**2)), 1)
        sae, srmse = tae / total(x), np.sqrt(total(miss**2) * count) / total(x)
        reach = LIMIT * np.sqrt(total(centred(miss) ** 2) / (count - 1))
    perfect = tae == 0
    measures = {
        "controls": count,
        "r2": np.where(perfect, 1.0, r2),
        "tae": tae,
        "sae": np.where(perfect, 0.0, sae),
        "srmse": np.where(perfect, 0.0, srmse),
        "bias": bias,
        "lower": bias - reach,
        "upper": bias + reach,
    }
    return pd.DataFrame(measures, index=labels)


def _groups(by: Sequence[pd.Series], rows: int) -> tuple[IntArray, IntArray, pd.Index]:
    """Each row's group, then each group's first row and its labels."""
    group = np.zeros(rows, np.int64)
    for column in by:
        codes, values = pd.factorize(column, use_na_sentinel=False)
        group = pd.factorize(group * len(values) + codes)[0]
    first = np.unique(group, return_index=True)[1]
    keys = [column.iloc[first] for column in by]
    if len(keys) > 1:
        return group, first, pd.MultiIndex.from_arrays(keys)
    return group, first, pd.Index(keys[0]) if keys else pd.RangeIndex(len(first))
