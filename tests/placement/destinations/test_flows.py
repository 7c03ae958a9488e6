"""Given flows, capacities that are too small, groups, and who takes part."""

import numpy as np
import pandas as pd
import pytest

import synthdash as sd
from synthdash.placement import Problem
from tests.placement.destinations.towns import (
    grid,
    long_flows,
    matrix,
    scattered,
    sites,
    trip_km,
    zoned,
)

TRUE = np.array([[50, 30, 0, 20], [10, 70, 20, 0], [0, 5, 40, 5], [25, 25, 0, 150]])
WORKERS, JOBS = TRUE.sum(axis=1), TRUE.sum(axis=0)


@pytest.mark.parametrize(
    "given",
    [TRUE, TRUE / TRUE.sum(), 100 * TRUE / WORKERS[:, None], TRUE / JOBS],
    ids=["counts", "shares", "percent by origin", "shares by destination"],
)
def test_flows_that_agree_are_reproduced_exactly_with_no_outlines(given):
    result = zoned(WORKERS, JOBS, outlines=False, flows=long_flows(given)).result
    assert (matrix(result, 4) == TRUE).all()
    assert result.converged and result.mean_distance is None
    assert "work_x" not in result.persons


def test_flows_that_disagree_keep_each_origins_shares():
    workers = np.array([333, 10, 77, 401])
    result = zoned(workers, 9 * JOBS, flows=long_flows(TRUE)).result
    assert np.abs(matrix(result, 4) - TRUE * (workers / WORKERS)[:, None]).max() < 1
    assert result.converged and "keeps its shares" in " ".join(result.warnings)


def test_an_origin_without_flows_takes_the_places_that_are_left():
    result = zoned(WORKERS, JOBS, flows=long_flows(TRUE).query("origin != 'z2'")).result
    assert (matrix(result, 4) == TRUE).all()
    assert 'no flow for 50 persons in 1 zone: "z2"' in " ".join(result.warnings)


def test_flows_to_an_unlisted_destination_or_from_an_empty_origin_are_said():
    more = pd.DataFrame({"origin": ["z0", "sea"], "destination": ["London", "z1"], "count": 25})
    result = zoned(WORKERS, JOBS, flows=pd.concat([long_flows(TRUE), more])).result
    assert (matrix(result, 4) == TRUE).all()
    notes = " ".join(result.warnings)
    assert "5.3% of the flows lead to 1 destination" in notes and '"sea"' in notes
    with pytest.raises(sd.InputError, match="are not those of destinations"):
        zoned(WORKERS, JOBS, flows=more[:1]).solve()


@pytest.mark.parametrize("jobs", [[200, 60, 200, 200], [85, 130, 235, 0]])
def test_flows_never_exceed_a_capacity(jobs):
    result = zoned(WORKERS, jobs, flows=long_flows(TRUE)).result
    found = matrix(result, 4)
    assert (found.sum(axis=1) == WORKERS).all() and (found.sum(axis=0) <= jobs).all()
    assert not result.converged and "exceed the capacity" in " ".join(result.warnings)
    assert f"missed by {(found - TRUE).clip(0).sum()} persons" in " ".join(result.warnings)


@pytest.mark.parametrize("zone_column", [True, False])
def test_flows_to_a_zone_go_to_its_points_by_capacity(zone_column):
    x, y = np.array([[500, 500, 2500, 2500, 3500], [500, 2500, 500, 2500, 3500]])
    points = pd.DataFrame({"destination": [*"abcde"], "capacity": [99, 150, 60, 50, 200], "x": x})
    points = points.assign(y=y, **{"zone": ["z0", "z1", "z2", "z3", "z3"]} if zone_column else {})
    problem = Problem(
        persons=zoned(WORKERS, JOBS).problem.persons,
        outlines=() if zone_column else (grid(2),),
        destinations=points,
        flows=long_flows(TRUE),
    )
    result = sd.PlacementModel(problem).result
    assert result.places["assigned"].tolist() == [85, 130, 60, 35, 140]
    assert (result.flows["count"] == result.flows["wanted"]).all()


@pytest.mark.parametrize("given", [{"mean_distance": 1.7}, {"flows": long_flows(TRUE)}])
def test_too_few_places_cost_every_zone_the_same_share(given):
    model = zoned(WORKERS, JOBS * 3 // 5, **given)
    found, report = matrix(model.result, 4), model.files()["report.json"]
    assert (found.sum(axis=0) == JOBS * 3 // 5).all()
    assert np.abs(found.sum(axis=1) - 0.6 * WORKERS).max() < 1
    assert report["destinations"]["without_destination"] == 180 and not report["converged"]
    assert "too few places. 180 of the 450 persons" in report["warnings"][0]


def pupils(schools, **settings):
    persons = scattered(1500, 0, age=np.arange(1500) % 20, sex=["f", "m", "m"] * 500)
    return sd.PlacementModel(Problem(persons=persons, destinations=schools), **settings)


def test_each_group_has_its_own_schools_and_mean():
    schools = sites(12, 90, age=["6-10", "11-17"] * 6)
    result = pupils(schools, group_means={"6-10": 3, "11-17": 4}).result
    persons = result.persons.merge(schools, how="left", left_on="work", right_on="destination")
    wanted = pd.cut(persons["age_x"], [5, 10, 17], labels=["6-10", "11-17"]).astype(object)
    assert persons["age_y"].fillna("").tolist() == wanted.fillna("").tolist()
    means = trip_km(result.persons).groupby(wanted).mean()
    assert means.to_dict() == pytest.approx({"6-10": 3, "11-17": 4}, rel=0.003)


def test_groups_that_share_their_places_fill_them_exactly():
    result = pupils(sites(10, 150), by="sex", group_means={"f": 2.5}, mean_distance=4).result
    means = trip_km(result.persons).groupby(result.persons["sex"]).mean()
    assert means.to_dict() == pytest.approx({"f": 2.5, "m": 4}, rel=0.003)
    assert (result.places["assigned"] == 150).all()


def test_a_school_for_all_ages_takes_those_who_need_it():
    result = pupils(sites(3, [300, 125, 475], age=["6-10", "11-17", "6-17"])).result
    ages = result.persons.groupby("work", observed=True)["age"].agg(["min", "max", "size"])
    assert ages.loc[["s0", "s1", "s2"]].to_numpy().tolist() == [
        [6, 10, 300],
        [11, 17, 125],
        [6, 17, 475],
    ]


def test_flows_by_group_share_the_capacities():
    model = zoned(2 * WORKERS, 2 * JOBS)
    persons = model.problem.persons.assign(sex=["f", "m"] * WORKERS.sum())
    other = TRUE + np.pad([[20, -20], [-20, 20]], (0, 2)) * [[-1], [-1], [0], [0]]
    flows = pd.concat([long_flows(TRUE).assign(sex="f"), long_flows(other).assign(sex="m")])
    problem = Problem(persons=persons, destinations=model.problem.destinations, flows=flows)
    found = sd.PlacementModel(problem).result.persons.query("zone == 'z0' and work == 'z0'")
    assert found["sex"].value_counts().to_dict() == {"f": 50, "m": 30}


def test_one_person_to_each_destination_is_no_table_of_shares():
    flows = np.array([[1, 1, 0], [0, 0, 1], [0, 0, 0]])
    result = zoned([2, 1, 0], [100, 1, 5], outlines=False, flows=long_flows(flows)).result
    assert (matrix(result, 3) == flows).all()


def choosing(*where):
    homes = pd.DataFrame({"household_id": [1, 2], "zone": "z0", "cars": ["0", "2+"]})
    persons = pd.DataFrame({"household_id": [1, 1, 2, 2, 2], "age": [5, 8, 10, 40, 70]})
    persons = persons.assign(
        job=["none", "a, b", "a", "b", "None"], cls=[*["0-17"] * 3, "18-64", "65+"]
    )
    persons["hours"] = [0, 0, 0, 0.5, 0]
    jobs = pd.DataFrame({"destination": ["z0"], "capacity": 9})
    model = sd.PlacementModel(Problem(homes, persons, destinations=jobs), where=[*where])
    return np.flatnonzero(model.result.persons["work"] != "").tolist()


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        (["age=6-10"], [1, 2]),
        (["age=5,40"], [0, 3]),
        (["age=5", "Age=65+"], [0, 4]),
        (["age>=10", "cars=2+", "job=a,b"], [2, 3]),
        (["job=a, b"], [1]),
        (["job=none"], [0]),
        (["cls=18+"], [3, 4]),
        (["age>=8", "age<70"], [1, 2, 3]),
        (["age=5", "age=40", "age>5"], [3]),
        (["job!=a,b", "job!=none"], [1, 4]),
        (["hours>0"], [3]),
    ],
)
def test_conditions(where, rows):
    assert choosing(*where) == rows


@pytest.mark.parametrize(
    ("where", "message"),
    [
        (["job=a,c"], 'nobody has the value "c". Its values are "None", "a", "a, b", "b"'),
        (["wage=1"], 'no column "wage"'),
        (["cls=6-10"], 'cuts through the class "0-17"'),
        (["job"], "is no condition"),
        (["age>=8,<70"], "is no condition"),
        (["age=5", "cars=2+"], "nobody meets all"),
    ],
)
def test_bad_conditions(where, message):
    with pytest.raises(sd.InputError, match=message):
        choosing(*where)


@pytest.mark.parametrize("kind", ["flows", "zones", "points", "too few"])
def test_the_order_of_zones_and_destinations_changes_nothing(kind):
    zones = zoned(WORKERS // 3, JOBS // (5 if kind == "too few" else 2)).problem
    ends = zones.destinations
    if kind == "points":
        ends = ends.assign(x=[500, 900, 2500, 3900], y=[700, 3000, 200, 3100])

    def persons(step):
        problem = Problem(
            persons=zones.persons.sort_values("zone", ascending=step > 0, kind="stable"),
            outlines=zones.outlines,
            destinations=ends[::step],
            flows=long_flows(TRUE)[::step] if kind == "flows" else None,
        )
        return sd.PlacementModel(problem, mean_distance=1.6).result.persons.sort_index()

    assert persons(1).equals(persons(-1))
