"""The reference cases, against R's weights and a recount of the output."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from synthdash.fitting import fit, populate
from synthdash.io.tasks.fitting import read_problem
from tests.fitting.cases import REFERENCE, needs_reference, recount, sae, weighted

pytestmark = needs_reference


@cache
def case(name):
    return read_problem(REFERENCE / name)[0]


def population_sae(name):
    problem = case(name)
    result = populate(fit(problem))
    obtained = recount(problem.controls, result.households, result.persons)
    totals = problem.controls.query("attribute == 'total' and level == 'households'")
    assert (obtained[totals.index] == totals["count"].astype(float)).all()
    errors = sae(problem.controls, obtained)
    assert result.errors["sae"].to_dict() == pytest.approx(errors.to_dict())
    return result, errors


@pytest.mark.parametrize(
    ("name", "column", "bounds"),
    [
        ("entropy", "raking", (0, None)),
        ("raking", "raking", (0, None)),
        ("linear", "linear", (0, None)),
        ("logit", "logit", (0.7, 1.5)),
        ("truncated", "truncated", (0.7, 1.5)),
    ],
)
def test_namur_weights_are_those_of_r(name, column, bounds):
    theirs = pd.read_csv(REFERENCE / "namur/reference_weights.csv", dtype={"household_id": str})
    both = pd.concat(fit(case("namur"), name, bounds=bounds).weights()).merge(theirs)
    assert len(both) == 400
    np.testing.assert_allclose(both["weight"], both[column], rtol=1e-5)


@pytest.mark.parametrize("name", ["ipu", "hipf"])
def test_the_loops_meet_namurs_controls(name):
    problem = case("namur")
    obtained = recount(problem.controls, weighted(fit(problem, name)), problem.persons)
    np.testing.assert_allclose(obtained, problem.controls["count"].astype(float), rtol=1e-4)


def test_corvallis():
    assert population_sae("corvallis")[1]["households"] <= 0.0005


def test_nantes_shaped():
    assert (population_sae("nantes_shaped")[1] <= 0.0003).tolist() == [True, True]


def test_leeds_names_the_wards_that_cannot_be_fitted():
    result, errors = population_sae("leeds")
    assert errors["persons"] <= 0.005
    assert any("in 3 zones (ward 84, ward 82 and ward 7)" in note for note in result.warnings)
    assert any("number of persons in 3 zones: ward 84 (+3,491)" in n for n in result.warnings)
    assert any("disagree between attributes in 72 zones, by up to 3" in n for n in result.warnings)


def test_vancouver_keeps_its_bounds():
    problem = case("vancouver")
    result = fit(problem, bounds=(0.5, 4))
    records = weighted(result)
    errors = sae(problem.controls, recount(problem.controls, records, problem.persons))
    assert errors["households"] <= 0.0015
    assert errors["persons"] <= 0.003
    both = records.merge(problem.households, on=["household_id", "cluster"], suffixes=("", "_0"))
    assert len(both) == len(records) == len(problem.households)
    weights = both[["weight", "weight_0"]].astype(float)
    shares = weights / weights.groupby(both["cluster"]).transform("sum")
    assert (shares["weight"] / shares["weight_0"]).between(0.5 - 1e-9, 4 + 1e-9).all()
    assert any("out of reach" in note and 'commute "other"' in note for note in result.warnings)


def test_metro_small_against_its_truth():
    result = populate(fit(case("metro_small")))
    truth = pd.read_csv(REFERENCE / "metro_small/truth.csv.gz", dtype=str, keep_default_na=False)
    obtained = recount(truth, result.households, result.persons)

    def errors(rows):
        return sae(truth.query(rows), obtained[truth.eval(rows)])

    assert errors("geography == 'block'")["households"] <= 0.0005
    assert errors("geography == 'region'")["persons"] <= 0.00005
    assert (errors("geography == 'taz' and attribute != 'commute'") <= [0.087, 0.058]).all()
    assert errors("attribute == 'commute'")["persons"] <= 0.117


def test_districts_gain_by_borrowing():
    problem = case("districts")
    result, held_out = (
        populate(fit(problem, borrow="auto")),
        problem.controls.query("importance == '0'"),
    )
    errors = sae(held_out, recount(held_out, result.households, result.persons))
    assert (errors <= [0.12, 0.117]).all()
