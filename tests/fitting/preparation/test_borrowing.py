"""A tied zone's prior, blended with the whole sample."""

import re

import numpy as np
import pandas as pd
import pytest

from synthdash.core.errors import InputError
from synthdash.fitting import Problem, fit, populate
from tests.fitting.cases import controls_of, households_of


def totals(zones, size=100):
    return pd.concat([controls_of(("total", "", size), zone=zone) for zone in zones])


SAMPLE = households_of(zone=list("AAB"), weight=[1, 3, 4], car=list("yny"))


@pytest.mark.parametrize("share", [0.2, 1])
def test_the_prior_is_the_blend(fitter, share):
    result = fit(Problem(totals("ABC"), SAMPLE), fitter, borrow=share)
    own, pooled = np.array([[25, 75, 0], [0, 0, 100], [12.5, 37.5, 50]]), np.array([12.5, 37.5, 50])
    weights = pd.concat(result.weights())["weight"].to_numpy().reshape(3, 3)
    np.testing.assert_allclose(weights, (1 - share) * own + share * pooled)
    assert populate(result).households["zone"].value_counts().tolist() == [100] * 3


def test_a_borrowed_record_meets_a_control_that_the_zones_own_cannot():
    problem = Problem(
        controls_of(("total", "", 10), ("car", "n", 4), zone="B"),
        SAMPLE[1:],
        zones=pd.DataFrame({"zone": ["A", "B"]}),
    )
    assert not fit(problem).converged
    assert fit(problem, borrow=0.1).converged


def districts(spread, count=300, records=20):
    """Each district's share of cars is drawn from Beta(spread / 2, spread / 2)."""
    rng, names = np.random.default_rng(0), [f"d{at}" for at in range(count)]
    chance = rng.beta(spread / 2, spread / 2, count).repeat(records)
    cars = rng.random((4, len(chance))) < chance
    columns = {f"car{at}": own for at, own in enumerate(cars)}
    return Problem(totals(names), households_of(zone=np.repeat(names, records), **columns))


@pytest.mark.parametrize("spread", [3, 30])
def test_auto_finds_the_constant_of_a_beta_binomial(spread):
    """The posterior mean of such a share gives its n records the weight n / (n + spread)."""
    (note,) = fit(districts(spread), borrow="auto").warnings
    assert float(re.search(r"\(n \+ ([\d.]+)\)", note)[1]) == pytest.approx(spread, rel=0.3)


def test_a_thin_sample_gets_the_suggestion_and_a_pooled_one_has_nothing_to_borrow():
    (note,) = fit(districts(3, count=12)).warnings
    assert "only 20 records" in note
    assert "--borrow auto" in note
    assert fit(districts(3, count=3, records=200)).warnings == ()
    (note,) = fit(Problem(totals("A"), SAMPLE.drop(columns="zone")), borrow=0.5).warnings
    assert "nothing is borrowed" in note


@pytest.mark.parametrize("share", [-0.1, 1.5, "half", None])
def test_a_share_that_will_not_do(share):
    with pytest.raises(InputError, match='Give a share from 0 to 1, or "auto"'):
        fit(Problem(totals("AB"), SAMPLE), borrow=share)
