"""What a population holds, whichever integerizer made it."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from synthdash.datasets.town import example_tables
from synthdash.fitting import Problem, fit, populate
from tests.fitting.cases import controls_of, households_of, planted, recount, sae


@pytest.fixture(scope="module")
def town():
    return fit(Problem(**example_tables()))


def test_households_are_whole_copies_and_residuals_are_a_recount(integerizer):
    tables = planted(3)
    result = populate(fit(Problem(**tables)), integerizer)
    households, persons = result.households, result.persons
    geographies, attributes = ["block", "ward", "city"], ["tenure", "cars", "garden"]
    assert list(households) == ["household_id", "source_id", *geographies, *attributes]
    assert list(persons) == ["person_id", "household_id", "sex", "age", "job"]
    assert households["household_id"].is_unique
    assert persons["person_id"].is_unique
    assert len(households.merge(tables["zones"])) == len(households)
    sources = tables["households"].set_index("household_id").loc[households["source_id"]]
    assert (sources[attributes].to_numpy() == households[attributes].to_numpy()).all()
    members = tables["persons"].rename(columns={"household_id": "source_id"})
    expected = households[["household_id", "source_id"]].merge(members).drop(columns="source_id")
    assert_frame_equal(persons.drop(columns="person_id"), expected)
    residuals = result.residuals
    assert (recount(residuals, households, persons) == residuals["obtained"]).all()
    assert result.converged == (residuals["residual"] == 0).all()
    assert result.totals == {"households": len(households), "persons": len(persons)}


@pytest.mark.parametrize("name", ["balanced", "trs", "round"])
@pytest.mark.parametrize("size", [20, 3000])
def test_each_records_weight_goes_down_or_up(name, size):
    result = fit(Problem(**planted(4, records=400, size=size)))
    weights = pd.concat(result.weights()).set_index(["block", "household_id"])["weight"]
    copies = populate(result, name).households.groupby(["block", "source_id"]).size()
    assert (copies.reindex(weights.index, fill_value=0) - weights).abs().max() < 1


def test_copies_of_merged_households_follow_their_priors(integerizer):
    sample = households_of(car=["yes"] * 3, weight=[1, 2, 5])
    result = fit(Problem(controls_of(("car", "yes", 3)), sample))
    drawn = [populate(result, integerizer, seed).households["source_id"] for seed in range(200)]
    shares = pd.concat(drawn).value_counts(normalize=True).sort_index()
    np.testing.assert_allclose(shares, [1 / 8, 2 / 8, 5 / 8], atol=0.035)


def test_balanced_keeps_the_controls_of_every_geography():
    tables = planted(5, records=400, blocks=12, size=40)
    result = populate(fit(Problem(**tables)))
    obtained = recount(tables["controls"], result.households, result.persons)
    assert (obtained == tables["controls"]["count"]).all()


def test_balanced_is_a_hundred_times_closer_than_trs(town):
    controls = town.problem.controls.query("importance > 0")
    errors = {}
    for name in ("balanced", "trs"):
        result = populate(town, name)
        errors[name] = sae(controls, recount(controls, result.households, result.persons))
    assert (100 * errors["balanced"] < errors["trs"]).all()


def test_balanced_distorts_uncontrolled_attributes_no_more_than_trs(town):
    rows = town.residuals.query("importance == 0")
    drift = {}
    for name in ("balanced", "trs"):
        runs = [populate(town, name, seed).residuals["obtained"][rows.index] for seed in range(25)]
        drift[name] = np.array(runs) - rows["fitted"].to_numpy()
    balanced, trs = drift.values()
    assert np.abs(balanced).mean() <= np.abs(trs).mean()
    assert np.abs(balanced.mean(axis=0)).mean() <= 1.1 * np.abs(trs.mean(axis=0)).mean()
    assert balanced.std(axis=0).mean() > 0.5 * trs.std(axis=0).mean()


def test_the_seed_alone_decides(integerizer):
    tables = planted(6)
    shuffled = tables | {k: tables[k].sample(frac=1, random_state=1) for k in ("controls", "zones")}
    first, again, other = (
        populate(fit(Problem(**given)), integerizer, seed)
        for given, seed in ((tables, 1), (shuffled, 1), (tables, 2))
    )
    assert_frame_equal(first.households, again.households)
    assert_frame_equal(first.residuals, again.residuals)
    assert not first.households.equals(other.households)


def test_a_zone_does_not_depend_on_the_others(integerizer):
    tables = planted(7, depth=1)
    alone = tables | {"controls": tables["controls"].query("zone == '03'"), "zones": None}
    among, only = (populate(fit(Problem(**t)), integerizer).households for t in (tables, alone))
    assert among.query("block == '03'")["source_id"].tolist() == only["source_id"].tolist()


def test_persons_alone_carry_their_zone():
    persons = pd.DataFrame({"sex": ["f", "m", "m"], "weight": [1, 1, 2]})
    controls = controls_of(("sex", "f", 2), ("sex", "m", 3), level="persons")
    result = populate(fit(Problem(controls, persons=persons)))
    assert result.households is None
    assert result.persons.to_dict("list") == {
        "person_id": [1, 2, 3, 4, 5],
        "source_id": [1, 1, 2, 3, 3],
        "zone": ["A"] * 5,
        "sex": list("ffmmm"),
    }


def test_a_subsample_lies_within_a_larger_one_and_serves_every_region():
    problem = Problem(**planted(8, records=90, tied=True))
    used = [
        set(pd.concat(fit(problem.subsample(share, 4)).weights())["household_id"])
        for share in (0.001, 0.3, 0.6, 1)
    ]
    assert [len(ids) for ids in used] == [3, 27, 54, 90]
    assert used[0] < used[1] < used[2] < used[3]
