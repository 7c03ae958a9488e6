"""A complete table that does not add up to its total keeps its shares."""

import pandas as pd
import pytest

from synthdash.fitting import Problem, fit, populate
from tests.fitting.cases import controls_of, households_of

SAMPLE = households_of(car=["no", "no", "no", "yes"], tenure=["own", "rent", "own", "own"])
PERSONS = pd.DataFrame(
    {"household_id": ["h0", "h1", "h1", "h2", "h2", "h3"], "age": list("yyyooo")}
)
BLOCKS = pd.DataFrame({"zone": ["A", "B"], "tract": "T"})


def cars(no, yes):
    return ("car", "no", no), ("car", "yes", yes)


def tract(*rows, level="households"):
    return controls_of(*rows, zone="T", level=level).assign(geography="tract")


def solve(*parts, fitter="entropy", zones=None, **settings):
    problem = Problem(pd.concat(parts, ignore_index=True), SAMPLE, PERSONS, zones)
    return populate(fit(problem, fitter, **settings))


def counts(result, column="car"):
    table = result.households if column in result.households else result.persons
    return table[column].value_counts().to_dict()


@pytest.mark.parametrize("published", [(9, 21), (270, 630), (1.5, 3.5)])
def test_a_table_keeps_its_shares(fitter, published):
    result = solve(controls_of(("total", "", 300), *cars(*published)), fitter=fitter)
    assert counts(result) == {"no": 90, "yes": 210}
    assert result.converged
    assert result.residuals["published"].tolist() == [300, *published]
    assert result.residuals["wanted"].tolist() == [300, 90, 210]


def test_the_scaling_is_said_once_with_its_size():
    rows = (("total", "", 300), *cars(60, 140))
    (note,) = solve(controls_of(*rows), controls_of(*rows, zone="B")).warnings
    assert all(words in note for words in ("2 zones", "households.car", "50.0%", "200 to 300"))


def test_a_wider_table_is_scaled_to_the_zones_inside_and_not_to_its_own_total():
    parts = [controls_of(("total", "", size), zone=zone) for zone, size in (("A", 70), ("B", 130))]
    result = solve(*parts, tract(("total", "", 180), *cars(40, 120)), zones=BLOCKS)
    assert counts(result) == {"no": 50, "yes": 150}
    assert any("tract T wants 180 households" in note for note in result.warnings)


def test_zones_with_no_total_share_that_of_their_parent():
    parts = controls_of(*cars(10, 20)), controls_of(*cars(15, 5), zone="B")
    result = solve(*parts, tract(("total", "", 100)), zones=BLOCKS)
    found = result.households.groupby(["zone", "car"]).size().to_dict()
    assert found == {("A", "no"): 20, ("A", "yes"): 40, ("B", "no"): 30, ("B", "yes"): 10}


@pytest.mark.parametrize("stated_in", ["tract", "zones"])
def test_persons_are_scaled_to_their_total(stated_in):
    parts = [controls_of(("total", "", 50), zone=zone) for zone in "AB"]
    parts.append(tract(("age", "y", 40), ("age", "o", 60), level="persons"))
    if stated_in == "tract":
        parts.append(tract(("total", "", 150), level="persons"))
    else:
        parts += [controls_of(("total", "", 75), zone=zone, level="persons") for zone in "AB"]
    assert counts(solve(*parts, zones=BLOCKS), "age") == {"y": 60, "o": 90}


def test_a_table_that_leaves_records_out_or_is_held_out_is_not_scaled():
    rows = ("total", "", 100), ("car", "yes", 30), ("tenure", "own", 9, 0), ("tenure", "rent", 1, 0)
    result = solve(controls_of(*rows))
    assert counts(result) == {"no": 70, "yes": 30}
    assert "published" not in result.residuals
    assert result.warnings == ()


def test_a_table_of_zeros_leaves_the_shares_to_the_sample():
    result = solve(controls_of(("total", "", 100), *cars(0, 0)))
    assert counts(result) == {"no": 75, "yes": 25}
    assert "only zeros" in result.warnings[0]
    assert result.converged


def test_without_scaling_the_published_figures_are_missed():
    result = solve(controls_of(("total", "", 300), *cars(60, 140)), scaling=False)
    assert result.residuals["wanted"].tolist() == [300, 60, 140]
    assert not result.converged
    assert "disagree" in result.warnings[0]


def test_an_exact_table_is_not_scaled_to_an_estimated_total():
    rows = ("total", "", 160), ("age", "y", 60), ("age", "o", 90)
    persons = controls_of(*rows, level="persons").assign(margin_of_error=[30, 0, 0])
    result = solve(controls_of(("total", "", 100)), persons)
    assert counts(result, "age") == {"y": 60, "o": 90}


@pytest.mark.parametrize("margin", [0, 2])
def test_a_vague_total_or_table_yields_to_a_precise_table(margin):
    vague_total = controls_of(("total", "", 300), *cars(60, 140))
    vague_table = controls_of(("tenure", "own", 120), ("tenure", "rent", 30), *cars(60, 140))
    for controls in (vague_total, vague_table):
        margins = [90] * (len(controls) - 2) + [margin] * 2
        assert counts(solve(controls.assign(margin_of_error=margins))) == {"no": 60, "yes": 140}


def test_estimated_totals_yield_to_an_exact_parent():
    parts = [controls_of(("total", "", 100), zone=zone).assign(moe=40) for zone in "AB"]
    result = solve(*parts, tract(("total", "", 150)).assign(moe=0), zones=BLOCKS)
    assert counts(result, "zone") == {"A": 75, "B": 75}


def test_persons_alone_with_an_older_wider_table():
    parts = [controls_of(*cars(70, 30), zone=zone, level="persons") for zone in "AB"]
    parts.append(tract(("tenure", "own", 80), ("tenure", "rent", 20), level="persons"))
    persons = SAMPLE.drop(columns="household_id")
    result = populate(fit(Problem(pd.concat(parts), persons=persons, zones=BLOCKS)))
    assert result.persons["tenure"].value_counts().to_dict() == {"own": 160, "rent": 40}
