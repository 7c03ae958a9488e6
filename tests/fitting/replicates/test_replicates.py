"""Replicates against closed forms and planted truths, and intervals against a recount."""

import numpy as np
import pandas as pd
import pytest

import synthdash as sd
from synthdash.fitting import Problem
from synthdash.fitting.preparation.prepare import prepare
from synthdash.fitting.replicates.zone_effects import ZoneEffects
from tests.fitting.cases import controls_of, households_of, planted, recount


def replicates_of(model):
    return pd.concat(model.files()["replicates.csv"])


@pytest.fixture(scope="module")
def model():
    return sd.FittingModel(Problem(**planted(4, 240, blocks=4, depth=2, tied=True)), replicates=5)


def test_intervals_are_those_of_a_recount_of_the_file(model):
    problem = model.problem
    copies = replicates_of(model).merge(problem.zones, left_on="zone", right_on="block")
    records = problem.households.drop(columns="ward").merge(problem.persons, on="household_id")
    rows = copies.merge(records, left_on="source_id", right_on="household_id")
    keys = ["ward", "garden", "job"]
    counts = rows.pivot_table("copies", keys, "replicate", "sum", fill_value=0)
    found = model.intervals("garden", "job", geography="ward").set_index(keys)
    assert found["low"].tolist() == counts.min(axis=1).tolist() != found["high"].tolist()
    assert found["high"].tolist() == counts.max(axis=1).tolist()
    persons = model.result.households.merge(model.result.persons, on="household_id")
    assert found["count"].tolist() == persons.groupby(keys).size().tolist()
    one = model.intervals("garden", "job", geography="ward", zone=1).set_index(keys)
    assert one.equals(found.loc[["1"]])


def test_every_replicate_meets_the_exact_controls_with_its_own_zones_records(model):
    problem = model.problem
    rows = replicates_of(model).merge(problem.zones, left_on="zone", right_on="block")
    rows = rows.merge(problem.households, left_on="source_id", right_on="household_id")
    assert (rows["ward_x"] == rows["ward_y"]).all()
    for _, own in rows.assign(ward=rows["ward_x"], weight=rows["copies"]).groupby("replicate"):
        misses = recount(problem.controls, own, problem.persons) - problem.controls["count"]
        assert misses.abs().max() <= 1
    usual = model.files()["intervals.csv"].set_index(["zone", "attribute", "category"]).sort_index()
    assert (
        usual.loc[("all", "garden", "yes"), "high"].item() == model.intervals("garden")["high"][1]
    )
    assert ("00", "sex:age", "f:65+") in usual.index


def test_the_method_changes_the_count_but_not_the_replicates(model):
    other = sd.FittingModel(model.problem, replicates=2, integerizer="none", max_ratio=3)
    assert replicates_of(other).equals(replicates_of(model).query("replicate <= 2"))
    weights = pd.concat(other.result.weights()).merge(model.problem.persons, on="household_id")
    counts = weights.groupby(["block", "job"])["weight"].sum()
    assert other.intervals("job", geography="block")["count"].tolist() == pytest.approx(
        counts.tolist()
    )


def test_the_note_says_why_a_count_may_lie_outside_its_interval(model):
    assert model.files()["report.json"]["replicates"]["note"].endswith("one time in ten.")
    controls = controls_of(("total", "", 100), ("car", "yes", 90))
    problem = Problem(controls, households_of(car=["no", "yes"]))
    other = sd.FittingModel(problem, replicates=2, fitter="ipu", integerizer="trs", max_ratio=1.2)
    count, low = other.intervals("car").loc[1, ["count", "low"]]
    assert count < low == 90
    note = other.files()["report.json"]["replicates"]["note"]
    assert all(words in note for words in ("place of ipu", "no bounds", "place of trs", "clash"))


def test_the_spread_is_the_surveys_the_zones_and_the_estimates():
    """A share of a half, from 100 records, in 200 households: 200² / 400 + 200 / 4 = 150."""
    sample = households_of(pet=np.tile(["no", "yes"], 50), car=np.repeat(["no", "yes"], 50))
    controls = controls_of(("total", "", 200), ("car", "yes", 100))
    problem = Problem(controls.assign(margin_of_error=[0, 1.645 * 4]), sample)
    model = sd.FittingModel(problem, replicates=79, trust=1000)
    rows = replicates_of(model).merge(sample, left_on="source_id", right_on="household_id")
    pets, cars = (
        rows[rows[k] == "yes"].groupby("replicate")["copies"].sum() for k in ("pet", "car")
    )
    assert (pets.std(), cars.std()) == pytest.approx((150**0.5, 4), rel=0.2)
    low, high = model.intervals("pet").loc[1, ["low", "high"]]
    assert (low, high) == (sorted(pets)[3], sorted(pets)[-4])


@pytest.mark.parametrize("deviation", [0, 0.3])
def test_planted_zone_effects_are_found(deviation):
    rng = np.random.default_rng(0)
    sample = households_of(**{name: rng.choice(list("abc"), 3000) for name in "xyz"})
    values, rows = pd.get_dummies(sample[list("xyz")]), []
    for zone in range(200):
        chances = np.exp(values.to_numpy(float) @ rng.normal(0, deviation, 9))
        counts = rng.multinomial(300, chances / chances.sum()) @ values.to_numpy(int)
        rows.append([zone, *counts[:6]])
    problem = Problem(pd.DataFrame(rows, columns=["zone", *values.columns[:6]]), sample)
    assert ZoneEffects.of(prepare(problem, [])).deviations[0] == pytest.approx(deviation, abs=0.04)


def test_a_thin_sample_is_borrowed_from_and_the_report_says_so():
    sample = households_of(zone=np.repeat(list("ABCDE"), 40))
    controls = pd.concat([controls_of(("total", "", 500), zone=zone) for zone in "ABCDE"])
    model = sd.FittingModel(
        Problem(controls, sample.assign(pet=sample["zone"] == "A")), replicates=2
    )
    assert "the replicates borrow" in model.files()["report.json"]["replicates"]["note"]
    rows = replicates_of(model).merge(sample, left_on="source_id", right_on="household_id")
    assert (rows["zone_x"] != rows["zone_y"]).any()


@pytest.mark.parametrize(
    ("replicates", "attribute", "zone", "message"),
    [
        (0, "job", None, "replicates: 0 will not do"),
        (2, "jobs", None, 'the persons have no "jobs"'),
        (2, "job", "99", 'block: there is no "99"'),
    ],
)
def test_what_has_no_interval_is_refused(model, replicates, attribute, zone, message):
    with pytest.raises(sd.InputError, match=message):
        sd.FittingModel(model.problem, replicates=replicates).intervals(attribute, zone=zone)
