"""What real inputs bring: some is warned of, some just works, and some is refused."""

import numpy as np
import pandas as pd
import pytest

from synthdash import InputError
from synthdash.fitting import Problem, fit, populate
from tests.fitting.cases import controls_of, households_of, planted, recount

SAMPLE = households_of(size=["1", "1", "2", "2"], car=["no", "yes", "no", "yes"])
SIZES = [("size", "1", 6), ("size", "2", 4)]


def solve(controls, households=SAMPLE, fitter="entropy", bounds=(0, None), scaling=True, **tables):
    problem = Problem(controls, households, **tables)
    return populate(fit(problem, fitter, bounds=bounds, scaling=scaling))


def warned(result, *words):
    return any(all(word in note for word in words) for note in result.warnings)


def nested(*parent_rows, **zones):
    """The named zones, each with its rows, in one tract."""
    parts = [controls_of(*rows, zone=zone) for zone, rows in zones.items() if rows]
    parts.append(controls_of(*parent_rows, zone="T").assign(geography="tract"))
    crosswalk = pd.DataFrame({"zone": list(zones), "tract": "T"})
    return {"controls": pd.concat(parts, ignore_index=True), "zones": crosswalk}


def test_totals_that_disagree(fitter):
    controls = controls_of(("total", "", 10), *SIZES, ("car", "no", 5), ("car", "yes", 8))
    result = solve(controls, fitter=fitter, scaling=False)
    assert len(result.households) == 10
    assert warned(result, "disagree", "1 zone", "zone A", "13 by car", "10 by size")
    assert not result.converged


def test_zones_that_do_not_add_up_to_their_parent(fitter):
    tables = nested(("car", "no", 9), ("car", "yes", 15), A=SIZES, B=SIZES)
    result = solve(**tables, fitter=fitter, scaling=False)
    assert result.households["zone"].value_counts().to_dict() == {"A": 10, "B": 10}
    assert warned(result, "do not add up", "tract T wants 24 households", "inside it 20")


def test_persons_without_their_household_are_left_out():
    persons = pd.DataFrame({"household_id": ["h0", "h1", "x", "h2", "x", "h3"], "n": range(6)})
    result = solve(controls_of(*SIZES), persons=persons)
    assert set(result.persons["n"]) == {0, 1, 3, 5}
    assert warned(result, "persons", "left out 2 persons", '"x"')


def test_a_category_that_the_sample_lacks(fitter):
    result = solve(controls_of(*SIZES, ("size", "5+", 3)), fitter=fitter)
    assert len(result.households) == 13
    assert warned(result, '3 households of size "5+"', "zone A", "the sample has none")


def test_persons_alone_keep_their_number_only_by_a_total():
    rows = [*SIZES, ("size", "3", 5)]
    free, held = (
        solve(controls_of(*given, level="persons"), None, persons=SAMPLE[["size"]])
        for given in (rows, [*rows, ("total", "", 15)])
    )
    assert (len(free.persons), len(held.persons)) == (10, 15)
    assert warned(free, "changed the number of persons", "zone A (-5)", '"total"')
    assert not warned(held, "changed the number")


def test_bounds_that_put_a_control_out_of_reach(fitter):
    result = solve(controls_of(("total", "", 100), ("car", "no", 90)), SAMPLE, fitter, (0.5, 1.4))
    assert (result.households["car"] == "no").sum() == pytest.approx(70, abs=1)
    assert warned(result, "bounds 0.5 to 1.4", "1 control", 'car "no"', "zone A")


@pytest.mark.parametrize(
    ("cell", "words"),
    [("", ["row 1", '"car" is empty', "1 record"]), ("YES", ['"YES"', "letter case"])],
)
def test_a_cell_that_matches_no_category_by_accident(cell, words):
    sample = SAMPLE.assign(car=["no", cell, "no", "yes"])
    assert warned(solve(controls_of(*SIZES, ("car", "yes", 2)), sample), *words)


def test_a_zone_with_no_tied_record_stays_empty():
    controls = pd.concat([controls_of(*SIZES, zone=zone) for zone in "AB"])
    result = solve(controls, SAMPLE.assign(zone=["A", "A", "A", "Z"]))
    assert result.households["zone"].tolist() == ["A"] * 10
    assert warned(result, "no record is tied to 1 zone (zone B)", "10 households")
    assert warned(result, "left out 1 record", '"Z"')


def test_zones_of_no_household_and_of_one(fitter, integerizer):
    rows = {"none": [0, 0, 0], "one": [1, 0, 1]}
    keys = [("total", ""), ("size", "1"), ("size", "2")]
    parts = [
        controls_of(*[(*key, n) for key, n in zip(keys, counts, strict=True)], zone=zone)
        for zone, counts in rows.items()
    ]
    result = populate(fit(Problem(pd.concat(parts), SAMPLE), fitter), integerizer)
    assert result.households[["zone", "size"]].to_numpy().tolist() == [["one", "2"]]
    assert result.converged


def test_nobody_at_all(fitter):
    result = solve(controls_of(("total", "", 0), ("size", "1", 0)), fitter=fitter)
    assert result.households.empty
    assert result.converged
    assert pd.concat(result.weights()).empty
    assert result.weight_spread.empty


def test_a_zero_prior_is_never_copied(fitter):
    result = solve(controls_of(*SIZES), SAMPLE.assign(weight=[0, 1, 2, 0]), fitter)
    assert result.households["source_id"].tolist() == ["h1"] * 6 + ["h2"] * 4


def test_a_sample_that_fits_comes_back_as_it_is(fitter):
    controls = controls_of(("total", "", 4), ("size", "1", 2), ("size", "2", 2), ("car", "no", 2))
    result = solve(controls, fitter=fitter)
    assert result.households["source_id"].tolist() == SAMPLE["household_id"].tolist()
    assert result.stops["reason"].tolist() == ["controls met"]


def test_fractional_counts(fitter):
    result = solve(controls_of(("size", "1", 6.3), ("size", "2", 4.4)), fitter=fitter)
    assert result.residuals["fitted"].tolist() == pytest.approx([6.3, 4.4])
    assert result.residuals["obtained"].tolist() == [6, 5]
    assert result.converged


def test_fractional_zones_add_up_to_their_parent():
    zones = {zone: [("total", "", 10.4)] for zone in "ABCDE"}
    result = solve(**nested(("total", "", 52), **zones))
    assert sorted(result.households["zone"].value_counts()) == [10, 10, 10, 11, 11]


def test_zones_without_a_total_share_what_their_parent_has_left(fitter):
    result = solve(**nested(("total", "", 31), A=SIZES, B=[], C=[]), fitter=fitter)
    assert sorted(result.households["zone"].value_counts()) == [10, 10, 11]
    assert warned(result, "2 zones (zone B and C)", "shared evenly")


def test_controls_on_persons_alone_set_the_number_of_households(fitter):
    tables = planted(0, depth=1)
    controls = tables["controls"].query("level == 'persons'")
    result = populate(fit(Problem(**tables | {"controls": controls}), fitter))
    obtained = recount(controls, result.households, result.persons)
    assert (obtained - controls["count"]).abs().mean() < 0.3


def test_persons_are_counted_by_their_households_column():
    persons = pd.DataFrame({"household_id": ["h0", "h1", "h2", "h2", "h3", "h3"]})
    controls = pd.concat([controls_of(*SIZES), controls_of(("car", "no", 11), level="persons")])
    result = solve(controls, persons=persons)
    assert (result.persons.merge(result.households)["car"] == "no").sum() == 11


def test_labels_match_across_types_and_stay_text():
    sample = pd.DataFrame({"Household_ID": [7.0, 8.0], "Size": [1.0, 2.0], "at": ["8:00", "9:00"]})
    controls = controls_of(("size:at", "1:8:00", 2), ("size:at", "2:9:00", 1), zone="01001")
    persons = pd.DataFrame({"household_id": ["7", "8", "8"]})
    result = solve(controls.rename(columns=str.upper), sample, persons=persons)
    assert result.households["zone"].tolist() == ["01001"] * 3
    assert len(result.persons) == 4
    assert result.warnings == ()


def test_a_crosswalk_in_any_column_order_and_with_remarks():
    tables = planted(1)
    zones = tables["zones"][["city", "block", "ward"]].assign(remark=list("ababab"))
    result = populate(fit(Problem(**tables | {"zones": zones})))
    assert result.problem.geographies == ("block", "ward", "city")
    assert warned(result, '"remark"', "ignored")


def test_a_column_that_would_clash_is_kept_under_another_name():
    result = solve(controls_of(*SIZES), SAMPLE.assign(source_id="census"))
    assert set(result.households["sample_source_id"]) == {"census"}
    assert warned(result, '"source_id" as "sample_source_id"')


def test_importance_0_is_scored_and_not_fitted():
    result = solve(controls_of(("size", "1", 6, 1), ("size", "2", 4, 1), ("car", "no", 1, 0)))
    assert result.converged
    assert result.errors_by("attribute", held_out=True)["tae"].to_dict() == {"car": 4}
    assert result.problem.attributes == ("households.size",)


def changed(table, row, column, value):
    tables = planted(0)
    tables[table] = tables[table].astype(object)
    tables[table].loc[row, column] = value
    return tables


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("controls", 3, "count", -2), ["controls, row 3", '"count"', "negative"]),
        (("controls", 3, "count", "many"), ["controls, row 3", "'many' is not a number"]),
        (("controls", 3, "count", ""), ["row 3", "missing"]),
        (("controls", 3, "count", np.inf), ["row 3", "not a number"]),
        (("controls", 3, "count", 1e300), ["row 3", "too large"]),
        (("controls", 3, "zone", "02"), ["row 3", "duplicate of row 2", 'zone "02"']),
        (("controls", 3, "zone", "99"), ["row 3", 'block "99" is missing from zones']),
        (("controls", 3, "geography", "county"), ["row 3", '"county"', "zones"]),
        (("controls", 3, "level", "dogs"), ["row 3", '"dogs" is not a level']),
        (("controls", 8, "attribute", "pool"), ["row 8", 'households has no column "pool"']),
        (("controls", 8, "category", ""), ["row 8", 'category of "tenure" is empty']),
        (("households", 5, "household_id", "h1"), ["households, row 5", '"h1"', "row 1"]),
        (("households", 5, "household_id", None), ["households, row 5", "empty"]),
        (("households", 5, "weight", -1), ["households, row 5", "negative"]),
        (("households", slice(None), "weight", 0), ["every weight is 0"]),
        (("households", slice(None), "ward", "?"), ['column "ward"', "rename"]),
        (("persons", slice(None), "household_id", "?"), ["persons", "same ids"]),
        (("zones", 1, "city", "Y"), ["zones, row 1", 'ward "0"', "more than one city"]),
        (("zones", 1, "block", "00"), ["zones, row 1", "duplicate"]),
    ],
    ids=str,
)
def test_bad_cells_are_refused_by_place(change, words):
    with pytest.raises(InputError) as refusal:
        Problem(**changed(*change))
    assert [word for word in words if word not in str(refusal.value)] == []


@pytest.mark.parametrize(
    ("missing", "words"),
    [("zones", "need a crosswalk"), ("persons", "only households"), ("households", "only persons")],
)
def test_a_missing_table_is_named(missing, words):
    with pytest.raises(InputError, match=words):
        Problem(**planted(0) | {missing: None})


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"fitter": "magic"}, 'no "magic"'),
        ({"bounds": (2, 4)}, "LOW < 1 < HIGH"),
        ({"importance": {"sise": 2}}, '"households.size"'),
        ({"importance": {"households.size": -1}}, "negative"),
        ({"iterations": 0}, "iterations"),
    ],
)
def test_bad_settings_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        fit(Problem(controls_of(*SIZES), SAMPLE), **settings)
