"""Who gives way when controls disagree: by importance, among equals, and by margin of error."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

from synthdash import FittingModel
from synthdash.core.errors import InputError
from synthdash.fitting import Problem, fit, populate
from synthdash.io.readers.source import Source
from tests.fitting.cases import controls_of, households_of

TWINS = households_of(tenure=["own", "rent"], car=["yes", "no"])
"""Owners have a car and tenants have none, so the two attributes must agree."""


def owners(own, car, **columns):
    controls = controls_of(("total", "", 200), ("tenure", "own", own), ("car", "yes", car))
    return Problem(controls.assign(**columns), TWINS)


def owned(result):
    return next(result.weights())["weight"].iloc[0]


@pytest.mark.parametrize("name", ["entropy", "linear", "logit", "truncated"])
def test_equals_meet_halfway(name):
    assert owned(fit(owners(170, 110), name)) == pytest.approx(140, abs=0.1)


def test_households_and_persons_share_a_miss():
    """With x single households the tables miss by 2|x − 50| of 100, and |200 − x − 180| of 180."""
    persons = pd.DataFrame({"household_id": ["h0", "h1", "h1"]})
    sizes = controls_of(("total", "", 100), ("size", "1", 50), ("size", "2", 50))
    controls = pd.concat([sizes, controls_of(("total", "", 180), level="persons")])
    result = fit(Problem(controls, households_of(size=["1", "2"]), persons))
    assert owned(result) == pytest.approx((50 * 4 / 100 + 20 / 180) / (4 / 100 + 1 / 180), abs=0.1)


def test_each_of_many_importances_outranks_the_next():
    """Attribute k wants 10 (k + 1) of 100, and only the most important can have its way."""
    sample = households_of(**{f"a{k}": ["yes", "no"] for k in range(7)})
    rows = [(f"a{k}", "yes", 10 * (k + 1), 1.5**k) for k in range(7)]
    result = fit(Problem(controls_of(("total", "", 100), *rows), sample))
    assert owned(result) == pytest.approx(70, abs=0.01)


@pytest.mark.parametrize("trust", [1, 15, 200])
@pytest.mark.parametrize(("column", "factor"), [("margin_of_error", 1), ("standard_error", 1.645)])
def test_estimates_are_penalized_maximum_entropy(trust, column, factor):
    def cost(x):
        misses = (x - 150) ** 2 / (12 / 1.645) ** 2 + (x - 110) ** 2 / (30 / 1.645) ** 2
        return x * np.log(x) + (200 - x) * np.log(200 - x) + trust * misses / 2

    best = minimize_scalar(cost, bounds=(1, 199), options={"xatol": 1e-8}).x
    problem = owners(150, 110, **{column: np.array([0, 12, 30]) / factor})
    assert owned(fit(problem, trust=trust)) == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize(
    ("margins", "importance"),
    [([0, 0, 5], 1), ([None, None, 5], 1), ([None, 0, None], [1, 1, 1000]), ([0, 0, 1e-4], 1)],
)
def test_an_exact_control_holds(margins, importance):
    result = fit(owners(150, 110, margin_of_error=margins, importance=importance))
    assert owned(result) == pytest.approx(150, abs=0.01)


def test_the_share_within_margins_is_reported():
    inside, outside = (populate(fit(owners(150, 110, margin_of_error=[0, 5, m]))) for m in (60, 20))
    assert (inside.within_margins, inside.converged, inside.warnings) == (1, True, ())
    assert (outside.within_margins, outside.converged) == (0.5, False)
    assert "50.0% of the estimates are within their margins" in outside.summary
    assert "1 of 2 estimates outside their margins" in outside.warnings[0]
    assert outside.residuals["margin_of_error"].tolist() == [0, 20, 5]
    assert fit(owners(150, 150)).within_margins is None


def test_a_loop_says_that_it_ignores_margins():
    result = fit(owners(150, 110, margin_of_error=[0, 5, 60]), "ipu")
    assert any("no account of margins" in note for note in result.warnings)


def margins_read(**files):
    files = {"households": TWINS.to_csv(index=False), **files}
    sources = [Source(f"{name}.csv", text.encode()) for name, text in files.items()]
    residuals = FittingModel.from_files(sources, integerizer="none").result.residuals
    return residuals["margin_of_error"].fillna(-1).round(2).tolist()


@pytest.mark.parametrize(
    ("controls", "expected"),
    [
        ("zone,households,car_yes,car_yes_moe\nA,200,110,30\n", [-1, 30]),
        ("zone;households;car=yes;Margin of error car=yes\nA;200;110;2,5\n", [-1, 2.5]),
        ("zone,households,households_se,car_yes,car_yes standard_error\nA,9,0,4,2\n", [0, 3.29]),
        ("zone,households,households_moe,car_yes,car_yes_moe\nA,9,*****,4,±3\n", [0, 3]),
        ("zone,households,households_moe,car_yes,moe\nA,9,-555555555,4,**\n", [0, -1]),
        ("zone,households,car_yes,margin_of_error\nA,200,110,7\n", [7, 7]),
        ("zone,households,car_yes,car_yes_moe\nA,200,110,\nB,9,4,1\n", [-1, -1, -1, 1]),
        (
            'geography,zone,level,attribute,category,count,MOE\nz,A,households,car,no,9,"1,200"',
            [1200],
        ),
    ],
)
def test_margins_in_wide_and_long_tables(controls, expected):
    assert margins_read(controls=controls) == expected


def test_margins_in_one_of_several_tables():
    long = "geography,zone,level,attribute,category,count,Standard Error\n"
    long += "zone,A,households,car,yes,110,10"
    assert margins_read(controls_a="zone,households\nA,200\n", controls_b=long) == [-1, 16.45]


def test_margins_that_cannot_be_used_are_refused():
    with pytest.raises(InputError, match='"car_no_moe": there is no column "car_no"'):
        margins_read(controls="zone,households,car_yes,car_no_moe\nA,200,110,30\n")
    with pytest.raises(InputError, match=r"row 1.*negative"):
        owners(1, 1, margin_of_error=[0, -5, 1])
    with pytest.raises(InputError, match=r"row 1: the margin of error is not 1\.645 standard"):
        owners(1, 1, margin_of_error=[0, 50, 1], standard_error=[0, 10, None])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", ["ipu", "hipf"])
def test_a_loop_keeps_its_best_pass(name, seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 9, 12)
    sample = households_of(big=size > 3)
    ages = rng.choice(["young", "old"], size.sum())
    persons = pd.DataFrame({"household_id": sample["household_id"].repeat(size), "age": ages})
    homes = controls_of(("big", "True", 30), ("big", "False", 10))
    people = controls_of(("age", "young", 58), ("age", "old", 2), level="persons")
    problem = Problem(pd.concat([homes, people]), sample, persons)

    def mean_miss(iterations):
        rows = fit(problem, name, iterations=iterations).residuals
        return (rows["residual"].abs() / rows["wanted"]).mean()

    assert mean_miss(1000) <= 1.001 * min(map(mean_miss, (1, 2, 5, 20)))
