"""What the assembly page shows, against a recount of the tables that a user downloads."""

import numpy as np
import pandas as pd
import pytest

import synthdash as sd
from synthdash.assembly import assemble
from synthdash.assembly.diagnostics.summaries import LEFT_OVER, Summary
from synthdash.assembly.inputs.compositions import ROLES
from synthdash.plots import assembly as plots
from tests.views.repainting import assert_repainted_in_place
from tests.views.villages import changed, villages

PLACES = [None, ("district", "Campus"), ("zone", "Harbour 2")]


@pytest.fixture(scope="module")
def town():
    return sd.AssemblyModel.example(method="gargiulo", trials=3, inconsistency=10).result


def within(table, place):
    return table if place is None else table[table[place[0]] == place[1]]


def nonzero(counts):
    return counts[counts > 0].to_dict()


@pytest.mark.parametrize("place", PLACES, ids=str)
def test_counts_are_those_of_the_population(town, place):
    here, homes = Summary(town, place), within(town.households, place)
    persons = town.persons.merge(homes, on="household_id").astype({"age": str})
    recount = persons.value_counts(["age", "sex", "role"])
    assert nonzero(here.roles()[list(ROLES)].stack()) == recount.to_dict()

    ages = persons[persons["role"].isin(ROLES[:2])].pivot(
        index="household_id", columns="role", values="age"
    )
    assert nonzero(here.couples().stack()) == ages.value_counts(["partner", "head"]).to_dict()

    counts, source = here.type_sizes()
    given = town.problem.tables[source].merge(town.problem.tables["zones.csv"])
    wanted = within(given, place).astype({"size": str}).groupby(["type", "size"])["count"].sum()
    assert nonzero(counts["wanted"]) == nonzero(wanted)
    built = homes.astype({"size": str}).value_counts(["type", "size"])
    assert nonzero(counts["obtained"]) == built.to_dict()
    assert nonzero(here.leftovers()["fallbacks"]) == nonzero(homes.groupby("zone").fallback.sum())


def test_a_zone_is_scored_on_its_own_cells_and_wider_tables_are_left_out(town):
    place, name = PLACES[2], "households_by_tenure.csv"
    here, columns = Summary(town, place), ["type", "size", "tenure"]
    wanted = within(town.problem.tables[name], place).set_index(columns)["count"]
    misses = wanted.sub(within(town.households, place).value_counts(columns), fill_value=0)
    pgp = 1 - misses.abs().sum() / 2 / wanted.sum()
    zones, errors = here.zone_errors(name), here.errors()
    assert zones.index[zones["here"]].tolist() == [place[1]]
    assert zones["pgp"][place[1]] == pytest.approx(pgp) == errors["pgp"][name]
    assert errors["passes"].tolist() == [
        here.zone_errors(table)["passes"][place[1]] for table in errors.index
    ]
    assert here.disagreements()["stated"][name] == wanted.sum()
    wider = {"persons_by_age_education.csv", "couples.csv"}
    assert set(town.errors.index) - set(errors.index) == wider
    districts = here.zone_errors("persons_by_age_education.csv")
    assert districts.index[districts["here"]].tolist() == ["Harbour"]


def test_inspected_households_are_those_of_the_download(town):
    here = Summary(town, PLACES[1])
    homes, persons = here.sample(5, fallbacks=True)
    assert len(homes) == 5
    assert homes[["district", "fallback"]].drop_duplicates().values.tolist() == [["Campus", True]]
    for shown, whole in ((homes, town.households), (persons, town.persons)):
        same = whole.loc[whole["household_id"].isin(homes["household_id"]), shown.columns]
        assert shown.values.tolist() == same.values.tolist()
    assert set(here.sample(5, kind="couple")[0]["type"]) == {"couple"}


def test_persons_who_are_left_over_are_counted_and_drawn():
    problem = changed(
        villages({"a": (4, 3, 2), "b": (5, 0, 0)}),
        "households_by_type_size.csv",
        lambda table: table.assign(count=table["count"] * (table["zone"] == "a")),
    )
    here = Summary(assemble(problem))
    assert here.leftovers()["persons"].to_dict() == {"b": 5}
    assert nonzero(here.roles()[LEFT_OVER]) == {("60+", "f"): 5}
    bars = pd.concat(plots.age_pyramid(here.roles(), here.ages).layers[:-1]).dropna()
    areas = (bars["right"] - bars["left"]) * (bars["top"] - bars["bottom"])
    np.testing.assert_allclose(areas, bars["persons"])
    assert bars["persons"].sum() == here.persons == 21
    assert bars.query("sex == 'f'")["right"].max() == 0 == bars.query("sex == 'm'")["left"].min()


def test_the_pyramid_of_a_zone_of_students_is_not_cut_off(town):
    here = Summary(town, ("zone", "Campus 2"))
    longest = here.roles().sum(axis=1).max()
    left, right = plots.age_pyramid(here.roles(), here.ages).draw().opts.get().kwargs["xlim"]
    assert longest < -left == right < 4 * longest


def test_the_target_keeps_its_classes_of_size_or_else_is_the_plan():
    problem, name = villages({"a": (4, 3, 2)}), "households_by_type_size.csv"
    classes = changed(problem, name, lambda t: t.astype({"size": str}).replace({"3": "3+"}))
    counts, source = Summary(assemble(classes)).type_sizes()
    assert (source, counts.loc["family", "3+"].tolist()) == (name, [2, 2])
    counts, source = Summary(
        assemble(changed(problem, name, lambda t: t.drop(columns="size")))
    ).type_sizes()
    assert (source, counts.loc["family", "3"].tolist()) == ("the settled plan", [2, 2])


def test_more_inconsistency_repaints_in_place():
    def charts(inconsistency):
        here = Summary(sd.AssemblyModel.example(inconsistency=inconsistency).result)
        zones = here.zone_errors("households_by_type_size.csv")
        return [
            plots.age_pyramid(here.roles(), here.ages),
            plots.couple_map(here.couples(), here.ages, here.persons),
            plots.type_size_bars(here.type_sizes(), here.persons),
            plots.by_zone(zones, "pgp", "blue"),
            plots.against_size(zones, "aapd", "blue"),
            plots.margin_gaps(here.disagreements(), "blue"),
        ]

    assert_repainted_in_place(charts(0), charts(4))
