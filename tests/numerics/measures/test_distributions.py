"""The measures of the two sample-free papers, against scipy and by hand."""

import numpy as np
import pytest
from scipy import stats

from synthdash.numerics.measures.distributions import similarity


def test_the_tests_are_scipys():
    wanted, obtained = np.array([30.0, 50, 20, 9, 1]), np.array([25.0, 51, 24, 1, 9])
    found = similarity(wanted, obtained, np.array([0, 0, 0, 1, 1]), 2)
    for row, cells in zip(found.itertuples(), (slice(3), slice(3, 5)), strict=True):
        pair = obtained[cells], wanted[cells]
        assert (row.chi2, row.p_value) == pytest.approx(tuple(stats.chisquare(*pair)))
        tukey = stats.power_divergence(*pair, lambda_="freeman-tukey")
        assert row.freeman_tukey == pytest.approx(tukey.statistic)
        assert row.passes == (tukey.pvalue >= 0.05)
    assert found["passes"].tolist() == [True, False]


def test_empty_cells_and_empty_groups():
    found = similarity(np.array([10.0, 0, 0]), np.array([7.0, 1, 0]), np.array([0, 0, 1]), 2)
    assert found[["pgp", "chi2", "apd", "aapd"]].to_numpy().tolist() == [
        [0.8, pytest.approx(0.9), 0.2, 0.3],
        [1, 0, 0, 0],
    ]
