"""Each cause of a miss, planted by hand, and clashes checked by a programme of their own."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import synthdash as sd
from synthdash.fitting import Problem
from synthdash.fitting.causes import cures
from synthdash.fitting.causes.diagnosis import diagnose
from tests.fitting.cases import (
    REFERENCE,
    categories,
    conflicting,
    controls_of,
    households_of,
    needs_reference,
    planted,
)
from tests.fitting.fitters.test_caps import project

SAMPLE = households_of(size=["1", "1", "2", "2"], car=["no", "no", "no", "yes"])
SIZES = [("total", "", 100), ("size", "1", 60), ("size", "2", 40)]


def model_of(*rows, **settings):
    return sd.FittingModel(Problem(controls_of(*rows), SAMPLE), **settings)


def cars(yes):
    return [("car", "no", 100 - yes), ("car", "yes", yes)]


def applied(model, why, cure):
    """The control's miss before a cure, and after it."""
    before = model.result.residuals["residual"][why.control]
    cured = sd.FittingModel(model.problem, **model._settings() | cure.settings)
    return abs(before), abs(cured.result.residuals["residual"][why.control])


def test_a_combination_that_the_sample_lacks_is_named_and_counted():
    model = model_of(*SIZES, *cars(70))
    why = model.explain_miss("A", "car", "yes")
    assert why.cause == "no record"
    assert 'at least 30 households of car "yes" and size "1", and the sample has none' in why.reason
    (cure,) = why.cures
    assert cure.label == "Let size give way" and "misses on size grows" in cure.effect
    assert "only moves elsewhere" in cure.effect
    assert applied(model, why, cure)[1] == 0


def test_a_category_that_no_setting_can_fill_has_advice_and_no_cure():
    why = model_of(*SIZES[:2], ("size", "2", 30), ("size", "3", 10)).explain_miss(category=3)
    assert (why.cause, len(why.clash), why.cures) == ("no record", 1, ())
    assert why.advice.startswith("Add such a household to the sample")


def test_records_of_other_zones_are_borrowed():
    controls = pd.concat([controls_of(*cars(30), zone=zone) for zone in "AB"])
    model = sd.FittingModel(Problem(controls, SAMPLE.assign(zone=list("AABB"))))
    why = model.explain_miss("A", "car", "yes")
    assert why.cause == "no record in the zone" and "Other zones have 1." in why.reason
    assert [cure.settings for cure in why.cures] == [{"borrow": "auto"}]
    assert applied(model, why, why.cures[0]) == (30, 0)


def test_persons_of_other_zones_are_counted_by_their_households():
    members = pd.DataFrame({"household_id": ["h0", "h1", "h2", "h3", "h3"], "job": list("nnnyy")})
    controls = [controls_of(("job", "y", 4), zone=zone, level="persons") for zone in "AB"]
    result = sd.fitting.fit(Problem(pd.concat(controls), SAMPLE.assign(zone=list("AABB")), members))
    assert "Other zones have 1 household with one." in diagnose(result, 0).reason


def test_totals_that_disagree_are_scaled():
    why = model_of(*SIZES, ("car", "no", 90), ("car", "yes", 30), scaling=False).explain_miss()
    assert why.cause == "totals disagree" and why.cures[0].settings == {"scaling": True}
    assert '120 households of car "no" or "yes" in zone A, but 100 households' in why.reason


@pytest.mark.parametrize(
    ("persons", "cause", "words"),
    [
        (90, "totals disagree", "100 households in zone A, but 90 persons in zone A"),
        (300, "no record", "add households that have more persons in all."),
    ],
)
def test_households_hold_one_person_at_least_and_no_more_than_the_sample_shows(
    persons, cause, words
):
    members = pd.DataFrame({"household_id": ["h0", "h1", "h2", "h2", "h3", "h3"]})
    controls = [controls_of(SIZES[0]), controls_of(("total", "", persons), level="persons")]
    why = sd.FittingModel(Problem(pd.concat(controls), SAMPLE, members)).explain_miss()
    assert why.cause == cause and words in str(why)


def test_a_wider_zone_clashes_with_the_sum_of_its_zones():
    wide = controls_of(*cars(30), zone="W").assign(geography="ward")
    small = [controls_of(("total", "", 50), ("car", "yes", 5), zone=zone) for zone in "AB"]
    zones = pd.DataFrame({"zone": ["A", "B"], "ward": "W"})
    model = sd.FittingModel(Problem(pd.concat([wide, *small]), SAMPLE, zones=zones))
    for zone in "AW":
        why = model.explain_miss(zone, "car", "yes")
        assert why.cause == "wider zone" and "do not add up" in why.reason
        assert why.clash[["wanted", "summed_over"]].to_numpy().tolist() == [[10, "zone"], [30, ""]]


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ({"car": ["no", "yes"]}, {"size:car": ["1:no", "2:no", "1:yes", "2:yes"]}, "50 households"),
        ({"size": ["1-2", "3-4"]}, {"size": ["1", "2", "3", "4"]}, 'size "1" or "2"'),
        ({"size:pet": ["1:a", "2:a"]}, {"size:car": ["1:no", "1:yes", "2:no", "2:yes"]}, '"1:a"'),
    ],
)
def test_no_record_is_asked_for_that_cannot_exist(first, second, words):
    """A ward's table gives 30 and 70, where its one zone's table gives 50 and 50."""
    ((wide, halves),), ((fine, quarters),) = first.items(), second.items()
    sizes = list("1234" if wide == "size" else "1122")
    sample = households_of(size=sizes, car=["no", "yes"] * 2, pet="a")
    ward = controls_of((wide, halves[0], 30), (wide, halves[1], 70), zone="W")
    zone = controls_of(*((fine, label, 25) for label in quarters))
    controls, zones = pd.concat([ward.assign(geography="ward"), zone]), {"zone": ["A"], "ward": "W"}
    result = sd.fitting.fit(Problem(controls, sample, zones=pd.DataFrame(zones)))
    reason = diagnose(result, 0).reason
    assert "do not add up, whatever the sample" in reason and words in reason


def test_a_clash_is_stated_with_the_fewest_controls():
    """Only size 1 has a car, so two controls say what the total and sizes 2 to 6 say too."""
    sample = households_of(size=list("1123456"), car=["yes", *["no"] * 6])
    sizes = [("size", size, 18 if size > "1" else 10) for size in "123456"]
    result = sd.fitting.fit(Problem(controls_of(("total", "", 100), *sizes, *cars(50)), sample))
    why = diagnose(result, result.misses.query("category == '3'").index[0])
    assert sorted(why.clash["category"]) == ["1", "yes"] and "missed too" in why.reason


@pytest.mark.parametrize("fitter", ["entropy", "ipu"])
def test_a_cap_over_several_zones_is_traced_to_their_sum(fitter):
    problem = project(("total", "", 50), ("alone", "y", 45), absolute=(0, 35))
    why = diagnose(sd.fitting.fit(problem, fitter), 1)
    assert why.cause == "bounds" and "in the project's settings" in why.advice
    assert 'at most 70 households of alone "y" in seed S, against 90' in why.reason


def test_a_record_of_weight_0_is_not_asked_for_again():
    problem = Problem(controls_of(*cars(30)), SAMPLE.assign(weight=[1, 1, 1, 0]))
    assert "its weight is 0" in diagnose(sd.fitting.fit(problem), 1).advice


def test_a_scaled_count_is_given_as_published_too():
    why = model_of(SIZES[0], ("car", "no", 10), ("car", "yes", 40), max_ratio=2).explain_miss()
    assert why.miss.endswith("20 wanted (10 as published, before its table was scaled).")


def test_a_miss_of_a_control_of_0_is_not_given_as_a_share():
    model = model_of(SIZES[0], ("car", "yes", 0), min_ratio=0.5)
    assert model.result.summary.endswith("miss 1 of 2 controls.")


def test_the_bound_that_binds_is_lifted():
    why = model_of(*cars(70), min_ratio=0.1, max_ratio=2).explain_miss(category="yes")
    assert why.cause == "bounds" and 'at most 50 households of car "yes"' in why.reason
    assert [cure.settings for cure in why.cures] == [{"max_ratio": None}]


@pytest.mark.parametrize(
    ("settings", "cause", "changed"),
    [
        ({"fitter": "ipu", "iterations": 1, "integerizer": "none"}, "iterations", "iterations"),
        ({"integerizer": "pp"}, "rounding", "integerizer"),
    ],
)
def test_controls_that_can_hold_are_blamed_on_the_method(settings, cause, changed):
    model = sd.FittingModel(Problem(**planted(1, depth=1)), **settings)
    why = model.explain_miss()
    assert (why.cause, len(why.clash), list(why.cures[0].settings)) == (cause, 0, [changed])
    assert applied(model, why, why.cures[0])[1] < 0.02


def test_an_estimate_is_met_with_more_trust():
    controls = controls_of(("total", "", 100), *cars(90)).assign(margin_of_error=[0, 20, 20])
    model = sd.FittingModel(Problem(controls, SAMPLE), trust=1)
    why = model.explain_miss(category="yes")
    assert why.cause == "estimate" and "alone would give 25" in why.reason
    before, after = applied(model, why, why.cures[0])
    assert after <= 20 < before
    model.fitter = "ipu"
    assert model.explain_miss().cause == "not missed"


def test_a_population_that_stays_is_the_cause(tmp_path):
    def problem(yes):
        return Problem(pd.concat([controls_of(*cars(yes), zone=zone) for zone in "AB"]), SAMPLE)

    sd.FittingModel(problem(30)).save(tmp_path)
    why = sd.FittingModel(problem(10)).resynthesize(tmp_path, "B").explain_miss("A")
    assert (why.cause, why.cures) == ("kept population", ())


def test_an_unknown_control_is_refused():
    with pytest.raises(sd.InputError, match='attribute: there is no "cars"'):
        model_of(*cars(30)).explain_miss("A", "cars")


def test_a_cure_that_is_tried_in_one_group_of_zones_holds_in_all(monkeypatch):
    monkeypatch.setattr(cures, "_MOST_WEIGHTS", 0)
    model = sd.FittingModel(Problem(**planted(3, records=200, tied=True)), max_ratio=1.3)
    monkeypatch.setattr("synthdash.fitting.preparation.grouping.SMALL", 10)
    why = model.explain_miss(geography="block")
    assert "In the 2 zones where it was tried" in why.cures[0].effect
    before, after = applied(model, why, why.cures[0])
    assert after < 0.75 * before


def can_hold(tables, bounds, sizes, clash):
    """Whether weights for each block and household meet some rows. It shares no code with ours."""
    households, zones = tables["households"], tables["zones"]
    prior = np.kron(sizes, households["weight"] / households["weight"].sum())
    matrix = []
    for row in clash.itertuples():
        table = tables[row.level]
        counted = table["household_id"][categories(table, row.attribute) == row.category]
        counts = counted.value_counts().reindex(households["household_id"], fill_value=0)
        matrix.append(np.kron(zones[row.geography] == row.zone, counts))
    limits = [(bounds[0] * one, bounds[1] and bounds[1] * one) for one in prior]
    wanted = clash["wanted"].to_numpy()
    return not matrix or linprog(0 * prior, A_eq=matrix, b_eq=wanted, bounds=limits).success


@pytest.mark.parametrize("seed", range(8))
def test_a_clash_cannot_hold_and_each_of_its_controls_is_needed(seed):
    tables, bounds = conflicting(seed)
    result = sd.fitting.fit(Problem(**tables), bounds=bounds, scaling=bool(seed % 2))
    sizes = result._weighting.sizes.size
    for control in result.misses.index[:2]:
        clash = diagnose(result, control).clash
        assert not can_hold(tables, bounds, sizes, clash)
        assert all(can_hold(tables, bounds, sizes, clash.drop(row)) for row in clash.index)


@pytest.mark.parametrize("integerizer", ["balanced", "trs", "none"])
def test_the_summary_and_the_warnings_count_the_same_misses(integerizer):
    problem = Problem(**planted(2, depth=2))
    owners = problem.households.assign(
        tenure=lambda rows: rows["tenure"].mask(rows.index > 0, "own")
    )
    model = sd.FittingModel(replace(problem, households=owners), integerizer=integerizer)
    said = " ".join([model.result.summary, *model.warnings])
    assert re.findall(r"miss(?:es)? (\d+) ", said) == [str(len(model.result.misses))] * 2


@needs_reference
def test_corvallis_lacks_a_young_single_person_with_a_high_income():
    result = sd.FittingModel.from_files(REFERENCE / "corvallis").result
    assert "miss 6 of" in result.summary and "misses 6 controls" in result.warnings[0]
    for control in result.misses.query("zone == '369'").index:
        why = diagnose(result, control)
        assert why.reason.startswith(
            'The controls of taz 369 need a household of head_age "16-24", income "high" and size '
            '"1", and the sample has none.'
        )
        assert why.clash["category"].tolist() == ["", "16-24", "high", "1"]
