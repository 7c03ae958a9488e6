"""How far a table of counts is from the one that was wanted, for many groups of cells at once."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from synthdash.core.arrays import FloatArray, IntArray

RISK = 0.05
"""A group passes a test if its p-value is at least this."""


def chi_square(wanted: FloatArray, obtained: np.ndarray) -> float:
    """Σ(O − E)² / O over the cells where O > 0, with O wanted and E obtained.

    This is the `chi2` of `similarity` for one group, quick enough to choose among many draws.

    >>> chi_square(np.array([4.0, 2, 0]), np.array([2, 3, 1]))
    1.5
    """
    given = wanted > 0
    return float(((obtained - wanted)[given] ** 2 / wanted[given]).sum())


def similarity(
    wanted: FloatArray, obtained: FloatArray, group: IntArray, groups: int
) -> pd.DataFrame:
    """One row per group of cells. With O wanted and E obtained:

    - `pgp`, the proportion of good predictions, is 1 − Σ|O − E| / 2ΣO, and 0 at the least;
    - `chi2` is Σ(O − E)² / O over the cells where O > 0, and `p_value` is that of its test
      (both as in Lenormand and Deffuant 2013);
    - `apd` is |ΣE − ΣO| / ΣO, and `aapd` the mean of |E − O| / O over the cells where O > 0;
    - `freeman_tukey` is 4Σ(√O − √E)², and `passes` says whether its test finds no difference
      (these as in Barthelemy and Toint 2013). A cell that is empty in both does not count.

    >>> table = similarity(np.array([6.0, 4]), np.array([5.0, 5]), np.array([0, 0]), 1)
    >>> table[["pgp", "chi2", "aapd"]].round(3).to_dict("records")
    [{'pgp': 0.9, 'chi2': 0.417, 'aapd': 0.208}]
    """

    def total(values: np.ndarray) -> FloatArray:
        return np.bincount(group, values, groups).astype(float)

    def share(top: FloatArray, bottom: FloatArray) -> FloatArray:
        return np.divide(top, bottom, out=np.where(top > 0, np.inf, 0.0), where=bottom > 0)

    def p_value(statistic: FloatArray, cells: FloatArray) -> FloatArray:
        return chdtrc(np.maximum(cells - 1, 1), statistic)

    misses, given, size = np.abs(obtained - wanted), wanted > 0, total(wanted)
    relative = np.divide(misses, wanted, out=np.zeros(len(misses)), where=given)
    chi2, tukey = total(relative * misses), 4 * total((np.sqrt(wanted) - np.sqrt(obtained)) ** 2)
    return pd.DataFrame(
        {
            "wanted": size,
            "obtained": total(obtained),
            "pgp": np.maximum(1 - share(total(misses), 2 * size), 0),
            "chi2": chi2,
            "p_value": p_value(chi2, total(given)),
            "apd": share(np.abs(total(obtained) - size), size),
            "aapd": share(total(relative), total(given)),
            "freeman_tukey": tukey,
            "passes": p_value(tukey, total(given | (obtained > 0))) >= RISK,
        }
    )
