"""What every method promises, and what `balanced` promises besides, on known populations."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from synthdash.assembly import Problem, assemble, tabulate, with_noise
from synthdash.datasets.town import generate_town
from tests.assembly.cases import (
    NAMUR,
    check_households,
    members,
    needs_reference,
    pairs,
    pgp,
    typed,
)


@pytest.fixture(scope="module")
def town():
    return generate_town([1, 2, 9, 30, 75, 200, 2500], seed=3, unit="persons")


@pytest.fixture(scope="module")
def problem(town):
    return tabulate(town.households, town.persons)


@pytest.fixture(scope="module")
def namur():
    tables = {n: pd.read_csv(NAMUR / f"{n}.csv.gz", dtype=str) for n in ("households", "persons")}
    return SimpleNamespace(**tables)


@pytest.mark.parametrize("noise", [0, 0.12, 0.5])
def test_nobody_is_lost_or_used_twice_and_the_limits_hold(method, town, problem, noise):
    result = assemble(with_noise(problem, noise), method)
    check_households(result)
    everyone = pd.concat([members(result), result.leftover_persons])
    assert pgp(members(town), everyone, ["zone", "age", "sex"]) == 1
    assert result.totals["leftover_persons"] == len(result.leftover_persons)
    assert result.totals["leftover_households"] == len(result.leftover_households)
    for older, younger, low, high in problem.tables["age_limits.csv"].to_numpy():
        both = pairs(result, older, younger)
        assert len(both) > 100
        assert (both["age"].astype(int) - both["age_2"].astype(int)).between(low, high).all()
    heads = members(result).query("role == 'head' and fallback == 0")
    assert heads["age"].astype(int).min() >= 18


def test_typed_tables(method):
    result = assemble(Problem(typed()), method)
    check_households(result)
    everyone = pd.concat([members(result), result.leftover_persons])
    assert everyone["ward"].value_counts().to_dict() == {"01": 173, "02": 6}
    assert set(everyone["age"]) == {"0-14", "15-24", "25-39", "40-64", "65+"}
    assert len(result.persons) >= 165
    jobs = everyone.groupby("age")["job"].agg(set)
    assert (jobs["0-14"], jobs["65+"]) == ({""}, {"no"})
    assert any('"job" is empty for 44 persons' in note for note in result.warnings)
    couples = pairs(result, "head", "partner")
    assert (couples["sex"] != couples["sex_2"]).mean() > 0.9


def test_the_seed_alone_decides(method, problem):
    shuffled = {n: t.sample(frac=1, random_state=0) for n, t in reversed(problem.tables.items())}
    shuffled["types.csv"] = problem.tables["types.csv"]
    first, again, other = (
        members(assemble(given, method, seed=seed))
        for given, seed in ((problem, 1), (Problem(shuffled), 1), (problem, 2))
    )
    assert_frame_equal(first, again)
    assert not first.equals(other)


def test_progress_rises_and_can_cancel(method, problem):
    shares = []

    def cancel(done):
        shares.append(done)
        if done > 0.4:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        assemble(problem, method, progress=cancel)
    assert shares == sorted(shares)


@pytest.mark.parametrize(("empty", "left"), [("persons.csv", 0), ("households.csv", 6)])
def test_a_zone_with_only_persons_or_only_households(method, empty, left):
    tables = typed()
    tables[empty] = tables[empty].query("ward == '01'")
    result = assemble(Problem(tables), method)
    assert set(result.households["ward"]) == {"01"}
    assert (result.leftover_persons["ward"] == "02").sum() == left
    assert any("disagree" in note or "no household" in note for note in result.warnings)


def test_a_population_of_singles_needs_no_couples_or_children(method):
    homes = pd.DataFrame({"household_id": [1, 2], "zone": "A", "type": "single"})
    people = pd.DataFrame({"household_id": [1, 2], "role": "head", "age": [30, 71], "sex": "f"})
    result = assemble(tabulate(homes, people), method)
    assert sorted(result.persons["age"]) == [30, 71]


def test_balanced_meets_consistent_tables(town, problem):
    result = assemble(problem)
    assert result.converged
    assert result.warnings == ()
    truth, made = members(town), members(result)
    for extra in ("tenure", "cars"):
        assert pgp(town.households, result.households, ["zone", "type", "size", extra]) == 1
    for extra in ("activity", "education"):
        assert pgp(truth, made, ["zone", "age", "sex", extra]) == 1
    for role in ("head", "child"):
        own = [people[people["role"] == role] for people in (truth, made)]
        assert pgp(*own, ["zone", "type", "age", "sex"]) == 1
    gaps = [(c["age"] - c["age_2"]) for c in (pairs(p, "head", "partner") for p in (town, result))]
    assert gaps[1].std() == pytest.approx(gaps[0].std(), rel=0.1)


@pytest.mark.parametrize("seed", range(6))
def test_balanced_places_everyone_in_small_zones(seed):
    sizes = np.random.default_rng(seed).integers(1, 60, 15).tolist()
    known = generate_town(sizes, seed, unit="persons")
    result = assemble(tabulate(known.households[["household_id", "zone", "type"]], known.persons))
    assert result.converged
    assert pgp(known.households, result.households, ["zone", "type", "size"]) == 1


def test_balanced_keeps_the_frequencies_of_a_table_that_gives_way(town, problem):
    result = assemble(with_noise(problem, 0.12))
    assert result.totals["leftover_persons"] == 0
    assert pgp(town.households, result.households, ["type", "size"]) > 0.97
    row = result.disagreements.loc["households_by_type_size.csv"]
    assert abs(row["ratio"] - 1) > 0.05
    assert (row["settled"], row["use"]) == (len(result.households), "frequencies")
    assert result.disagreements.loc["persons_by_age_sex.csv", "use"] == "counts"


def test_the_more_reliable_of_persons_and_households_holds(town, problem):
    name = "households_by_type_size.csv"
    tables = dict(problem.tables)
    tables[name] = tables[name].assign(count=2 * tables[name]["count"])
    for reliability, times in ((0.95, 1), (2, 2)):
        ranks = problem.tables["reliability.csv"].copy()
        ranks.loc[ranks["table"] == name, "reliability"] = reliability
        result = assemble(Problem(tables | {"reliability.csv": ranks}))
        assert len(result.persons) == times * len(town.persons)
        assert len(result.households) == times * len(town.households)


def test_errors_are_a_recount(method, town, problem):
    result = assemble(problem, method, trials=2)
    truth, made = (members(p).query("role == 'head'") for p in (town, result))
    expected = pgp(truth, made, ["zone", "type", "age", "sex"])
    assert result.errors.loc["heads.csv", "pgp"] == pytest.approx(expected)
    built = result.zone_errors.loc["households", "obtained"]
    assert built[built > 0].to_dict() == result.households["zone"].value_counts().to_dict()


@needs_reference
def test_namur_is_rebuilt_from_its_tables(namur):
    result = assemble(tabulate(namur.households, namur.persons))
    check_households(result)
    assert result.converged
    truth, made = members(namur), members(result)
    assert pgp(namur.households, result.households, ["type", "size"]) == 1
    assert pgp(truth, made, ["age", "sex", "activity"]) == 1
    assert pgp(truth, made, ["age", "activity", "role", "type"]) >= 0.95
    couples = (pairs(population, "head", "partner") for population in (namur, result))
    assert pgp(*couples, ["age", "age_2"]) >= 0.99
    families = pairs(result, "head", "child")
    start = families[["age", "age_2"]].map(lambda age: int(age.rstrip("+").split("-")[0]))
    assert (start["age"] >= start["age_2"]).all()
    assert (start["age"] == start["age_2"]).mean() < 0.001  # the limits allow it, as a last resort


@needs_reference
def test_an_open_class_of_sizes_takes_everyone(namur):
    tables, name = (
        dict(tabulate(namur.households, namur.persons).tables),
        "households_by_type_size.csv",
    )
    sizes = tables[name]["size"].clip(upper=5).astype(str).replace("5", "5+")
    tables[name] = tables[name].groupby(["zone", "type", sizes])["count"].sum().reset_index()
    result = assemble(Problem(tables))
    assert result.converged
    assert len(result.persons) == len(namur.persons)
    assert (result.errors["pgp"][[name, "heads.csv", "children.csv"]] == 1).all()
