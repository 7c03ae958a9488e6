"""Dependent rounding keeps both sets of sums, and has no bias."""

import numpy as np
import pytest
from numpy.random import default_rng

from synthdash.numerics.integerize.two_way import round_cells, round_two_way


@pytest.mark.parametrize("seed", range(30))
def test_rows_are_exact_and_groups_go_down_or_up(seed):
    rng = default_rng(seed)
    rows, columns = rng.integers(1, 25, 2)
    table = rng.dirichlet([0.3] * columns, rows) * rng.integers(0, 9, (rows, 1))
    groups = rng.integers(0, rng.integers(1, 40), table.shape)
    counts = round_two_way(table, groups, rng)
    assert (counts.sum(axis=1) == table.sum(axis=1).round()).all()
    assert np.abs(counts - table).max() < 1
    assert np.abs(np.bincount(groups.ravel(), (counts - table).ravel())).max() < 1


def test_the_expected_count_is_the_cell():
    rng = default_rng(0)
    table, columns = rng.dirichlet([1] * 4, 5) * 3, np.tile(np.arange(4), (5, 1))
    mean = np.mean([round_two_way(table, columns, rng) for _ in range(3000)], axis=0)
    np.testing.assert_allclose(mean, table, atol=0.035)


def test_sparse_cells_keep_both_margins_and_have_no_bias():
    rng = np.random.default_rng(0)
    table = rng.random((6, 9)) ** 4 * (rng.random((6, 9)) < 0.6)
    table *= np.arange(1, 7)[:, None] / table.sum(axis=1, keepdims=True)
    rows, columns = np.nonzero(table)
    values = table[rows, columns]
    draws = np.array([round_cells(values, rows, columns, rng) for _ in range(1500)])
    assert (np.abs(draws - values) < 1).all()
    for counts in draws[:100]:
        assert np.bincount(rows, counts).tolist() == [1, 2, 3, 4, 5, 6]
        assert (np.abs(np.bincount(columns, counts - values)) < 1).all()
    assert np.abs(draws.mean(axis=0) - values).max() < 0.045
