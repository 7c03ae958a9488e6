"""Categories that are ranges, on a sample's numbers."""

import numpy as np
import pandas as pd
import pytest

from synthdash.core.errors import InputError
from synthdash.fitting import Problem, fit
from tests.fitting.cases import controls_of, households_of, planted


def weights(values, *counts):
    controls = controls_of(*(("x", *row) for row in counts))
    result = fit(Problem(controls, households_of(x=values)))
    return next(result.weights())["weight"].round(4).tolist(), " ".join(result.warnings)


@pytest.mark.parametrize("seed", range(3))
def test_numbers_give_the_weights_that_their_classes_give(seed):
    tables, rng = planted(seed), np.random.default_rng(seed)
    expected = pd.concat(fit(Problem(**tables)).weights())
    persons, households = tables["persons"], tables["households"]
    ages = {"0-17": (0, 17), "18-64": (18, 64), "65+": (65, 104)}
    persons["age"] = [rng.choice(ages[label]) for label in persons["age"]]
    households["cars"] = [
        rng.choice(["2", "3.0", "2+"]) if c == "2+" else c for c in households.cars
    ]
    pd.testing.assert_frame_equal(pd.concat(fit(Problem(**tables)).weights()), expected)


def test_ranges_may_be_open_and_as_large_as_incomes():
    counts = ("under 25000", 2), ("25,000-149,999", 6), ("150000+", 9)
    assert weights([-5, 24999, 25000, 149999, 3_000_000], *counts) == ([1, 1, 3, 3, 9], "")


def test_a_fraction_between_two_ranges_counts_by_its_whole_part():
    found, warnings = weights(["17.5", "3", "18,5"], ("0-17", 4), ("18+", 7))
    assert found == [2, 2, 7]
    assert '"17.5" lies just above a range' in warnings


def test_a_value_that_is_no_number_is_named():
    assert '"n/a" is neither' in weights(["n/a", "3", "20"], ("0-17", 4), ("18+", 7))[1]


def test_without_a_range_labels_stay_text():
    assert 'of x "1" are wanted' in weights(["01", "2"], ("1", 4), ("2", 7))[1]


def test_ranges_that_share_a_value_are_refused():
    with pytest.raises(InputError, match=r'"0-5" and "5-9" of x overlap, and the sample\'s "5"'):
        weights([1, 5, 7], ("0-5", 4), ("5-9", 7))
    assert weights(["0-5", "5-9"], ("0-5", 4), ("5-9", 7)) == ([4, 7], "")
