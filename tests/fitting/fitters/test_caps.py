"""Bounds on a record's weight over all the zones that it serves."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint, minimize

from synthdash.fitting import Problem, fit, populate
from synthdash.fitting.inputs.project_options import ProjectOptions
from tests.fitting.cases import controls_of, households_of, planted, recount

SAMPLE = households_of(alone=list("yynn"), car=list("nyny"), seed="S")


def project(*rows, zones=2, sample=SAMPLE, absolute=(0, np.inf)):
    """The same controls in each zone of one seed zone."""
    names = [f"z{at}" for at in range(zones)]
    controls = pd.concat([controls_of(*rows, zone=name) for name in names], ignore_index=True)
    options = ProjectOptions(seed_bounds=zones > 1, absolute_bounds=absolute)
    crosswalk = pd.DataFrame({"zone": names, "seed": "S"})
    return Problem(controls, sample, zones=crosswalk, _options=options)


def by_record(result):
    return pd.concat(result.weights()).groupby("household_id")["weight"].sum().to_numpy()


@pytest.mark.parametrize("name", ["entropy", "truncated", "logit"])
@pytest.mark.parametrize(("alone", "expected"), [(50, [66, 90, 0, 44]), (0.02, [20, 90, 0, 90])])
def test_a_cap_takes_from_the_less_important_control(name, alone, expected):
    """No record may pass 90 of 200, so 156 who live alone and 180 with a car cannot both be."""
    problem = project(("total", "", 100), ("alone", "y", 78, alone), ("car", "y", 90, 1))
    result = fit(problem, name, bounds=(0, 1.8))
    np.testing.assert_allclose(by_record(result), expected, atol=0.05)
    assert any("beyond the expansion factors" in note for note in result.warnings)


def test_capped_weights_are_the_constrained_optimum():
    tables = planted(1, records=30, blocks=2, size=300, depth=2, tied=True)
    tables["controls"] = controls = tables["controls"].query("level == 'households'")
    problem = Problem(**tables, _options=ProjectOptions(seed_bounds=True))
    sample, sizes = tables["households"], controls.query("attribute == 'total'")["count"].to_numpy()
    prior = np.outer(sizes, sample["weight"] / sample["weight"].sum())
    free = pd.concat(fit(problem).weights())["weight"].to_numpy().reshape(2, -1)
    low, high = 1 + 0.9 * (np.quantile(free.sum(axis=0) / prior.sum(axis=0), [0, 1]) - 1)
    rows = controls[~controls["category"].isin(["own", "0"])]  # the others imply these
    matrix = [
        np.outer(
            tables["zones"][row.geography] == row.zone,
            sample[row.attribute] == row.category if row.category else np.ones(30),
        ).ravel()
        for row in rows.itertuples()
    ]
    shares = np.hstack([np.diag(row / prior.sum(axis=0)) for row in prior])
    best = minimize(
        lambda x: prior.ravel() @ (x * np.log(x)) / 100,
        np.ones(60),
        jac=lambda x: prior.ravel() * (np.log(x) + 1) / 100,
        bounds=[(1e-6, None)] * 60,
        constraints=[
            LinearConstraint(matrix * prior.ravel() / rows[["count"]].to_numpy(), 1, 1),
            LinearConstraint(shares, low, high),
        ],
        tol=1e-12,
    )
    assert best.success
    ours = pd.concat(fit(problem, bounds=(low, high)).weights())["weight"]
    np.testing.assert_allclose(ours / prior.ravel(), best.x, rtol=1e-4)


@pytest.mark.parametrize("zones", [1, 30])
def test_absolute_bounds_hold_for_each_record_and_its_copies(fitter, zones):
    sample = households_of(alone=list("yyynnn"), weight=[1, 2, 9, 1, 4, 4], seed="S")
    rows = ("total", "", 300 // zones), ("alone", "y", 210 // zones)
    result = fit(project(*rows, zones=zones, sample=sample, absolute=(20, 80)), fitter)
    weights = by_record(result)
    assert weights.sum() == pytest.approx(300)
    assert ((weights > 20 - 1e-4) & (weights < 80 + 1e-4)).all()
    if fitter == "entropy":
        np.testing.assert_allclose(weights, [50, 80, 80, 20, 35, 35], atol=1e-3)
    copies = populate(result).households["source_id"].value_counts()
    assert copies.between(20, 80).all()


def test_bounds_that_cannot_give_the_total_are_widened_and_said():
    result = fit(project(("total", "", 100), ("alone", "y", 50), absolute=(0, 30)))
    np.testing.assert_allclose(by_record(result), 50)
    assert "cannot give the total of households in 1 seed zone (seed S)" in result.warnings[0]


def test_caps_under_a_wider_control():
    tables = planted(2, records=300, blocks=6, size=400, tied=True)
    problem = Problem(**tables, _options=ProjectOptions(seed_bounds=True))
    ceiling = 0.7 * by_record(fit(problem)).max()
    result = populate(fit(Problem(**tables, _options=ProjectOptions(absolute_bounds=(0, ceiling)))))
    assert by_record(result).max() == pytest.approx(ceiling)
    np.testing.assert_allclose(result.residuals["fitted"], result.residuals["wanted"], rtol=1e-4)
    misses = recount(tables["controls"], result.households, result.persons)
    assert (misses - tables["controls"]["count"]).abs().max() <= 1
    assert result.households["source_id"].value_counts().max() <= np.ceil(ceiling)


def test_copies_that_pass_an_absolute_bound_are_said():
    result = fit(project(("total", "", 4), ("alone", "y", 3), zones=50, absolute=(0, 75)))
    for name in ("balanced", "pp"):
        runs = [populate(result, name, seed) for seed in range(6)]
        passed = [run.households["source_id"].value_counts().max() > 75 for run in runs]
        assert passed == [any("outside the absolute" in n for n in run.warnings) for run in runs]
        assert any(passed) == (name == "pp")


def test_absolute_bounds_hold_over_all_the_zones_that_borrow_a_record():
    tables = planted(2, records=60, blocks=4, size=300, depth=2, tied=True)
    ceiling = 0.8 * by_record(fit(Problem(**tables), borrow=0.5)).max()
    problem = Problem(**tables, _options=ProjectOptions(absolute_bounds=(2, ceiling)))
    weights = by_record(fit(problem, borrow=0.5))
    assert 2 - 1e-6 <= weights.min() < weights.max() <= ceiling + 1e-6
