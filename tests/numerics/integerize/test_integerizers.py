"""The integerizers on bare weights."""

import numpy as np
import pytest
from numpy.random import default_rng

from synthdash.core.progress import silent
from synthdash.numerics.integerize import INTEGERIZERS
from synthdash.numerics.integerize.task import Task

WEIGHTS = np.array([4.65, 0.99, 0.0, 2.0, 0.26, 1.1])


def rounded(name, weights, total, zones=1):
    """Round the same weights in many zones that control nothing."""
    task = Task(
        np.tile(weights, (zones, 1)),
        np.full(zones, total),
        np.ones((len(weights), 1)),
        np.full((zones, 1), -1),
        np.empty(0),
    )
    return INTEGERIZERS[name](task, default_rng(0).spawn(zones), silent)


@pytest.mark.parametrize("name", INTEGERIZERS)
def test_totals_are_exact_and_zeros_stay_zero(name):
    rng = default_rng(1)
    for _ in range(200):
        size = rng.integers(1, 30)
        weights = rng.exponential(rng.choice([0.05, 1, 50]), size) * (rng.random(size) < 0.8)
        weights = weights.round(rng.choice([0, 1, 7]))
        total = int(rng.choice([np.floor, np.ceil])(weights.sum().round(8)))
        (counts,) = rounded(name, weights, total)
        assert counts.sum() == total
        assert not counts[weights == 0].any()
        assert name == "pp" or np.abs(counts - weights).max() < 1


@pytest.mark.parametrize("name", ["balanced", "trs", "pp"])
def test_the_expected_count_is_the_weight(name):
    counts = rounded(name, WEIGHTS, 9, zones=4000)
    error = counts.std(axis=0) / np.sqrt(len(counts))
    assert (np.abs(counts.mean(axis=0) - WEIGHTS) <= 4 * error).all()


def test_pp_has_the_variance_of_a_multinomial():
    shares = WEIGHTS / 9
    variance = rounded("pp", WEIGHTS, 9, zones=4000).var(axis=0)
    np.testing.assert_allclose(variance, 9 * shares * (1 - shares), rtol=0.1)


def test_round_takes_the_largest_remainders():
    assert rounded("round", WEIGHTS, 9).tolist() == [[5, 1, 0, 2, 0, 1]]


@pytest.mark.parametrize("seed", range(10))
def test_balanced_finds_the_controlled_rounding_that_a_two_way_table_always_has(seed):
    rng = default_rng(seed)
    table = sum(np.eye(7)[rng.permutation(7)] * share for share in rng.dirichlet([1] * 9) * 5)
    margins = np.hstack([np.eye(7).repeat(7, axis=0), np.tile(np.eye(7), (7, 1))])
    task = Task(table.reshape(1, -1), np.array([35]), margins, np.arange(14)[None], np.ones(14))
    assert (INTEGERIZERS["balanced"](task, [rng], silent) @ margins == 5).all()
