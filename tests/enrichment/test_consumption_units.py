"""From income per consumption unit to the household's. Every figure is invented."""

import pandas as pd
import pytest

import synthdash as sd
from synthdash.enrichment import Problem, enrich

HOMES = pd.DataFrame(
    {
        "household_id": ["01", "02", "03", "04"],
        "adults": [1, 2, 3, 0],
        "children": [0, 2, 0, 2],
        "uc": [1, 2.1, 2, 1.3],
    }
)
PERSONS = pd.DataFrame(
    {
        "household_id": ["04", "04", "01", *["02"] * 4, *["03"] * 3, "elsewhere"],
        "age": [13.5, "under 5", "75+", 40, 38, 13, 0, 50, "14-17", 14, "unknown"],
    }
)
DECILES = pd.DataFrame(
    [["all", "all", 9000, 20_000, 41_000]], columns=["attribute", "modality", "D1", "D5", "D9"]
)


@pytest.mark.parametrize("source", ["uc", "adults, children", "persons.age"])
def test_each_source_gives_the_same_units_and_leaves_the_draw_alone(source):
    problem = Problem(HOMES, DECILES, persons=PERSONS)
    plain, result = enrich(problem), enrich(problem, consumption_units=source)
    added = result.population.drop(columns=HOMES.columns)
    assert list(added) == ["income_per_unit", "consumption_units", "household_income"]
    assert added["consumption_units"].tolist() == [1, 2.1, 2, 1.3]
    assert added["income_per_unit"].tolist() == plain.population["income"].tolist()
    wanted = plain.population["income"] * HOMES["uc"]
    assert added["household_income"].tolist() == pytest.approx(wanted.tolist(), abs=0.01)
    assert result.residuals.equals(plain.residuals)


def test_a_sample_keeps_its_own_units_and_their_column():
    problem = Problem(HOMES.rename(columns={"uc": "consumption_units"}), DECILES)
    drawn = enrich(problem, consumption_units="consumption_units", sample_size=2).population
    ratio = drawn["household_income"] / drawn["income_per_unit"]
    assert ratio.tolist() == pytest.approx(drawn["consumption_units"].tolist(), abs=1e-4)


@pytest.mark.parametrize(
    ("source", "changes", "persons", "message"),
    [
        ("units", {}, None, 'no column "units". Name a column of units, or the two'),
        ("adults,children,uc", {}, None, "not one column or two"),
        ("children", {}, None, 'row 0: "children" is under 1'),
        ("adults,uc", {}, None, "row 1: .* whole persons"),
        ("adults,children", {"children": 0}, None, "row 3: .* both 0"),
        ("uc", {"household_income": 1}, None, 'already a column "household_income"'),
        ("uc", {"consumption_units": 1}, None, "Take the units from it"),
        ("persons.age", {}, None, "needs a table of persons"),
        ("persons.age", {}, PERSONS[2:], "row 3: persons has nobody"),
        ("persons.age", {}, PERSONS.assign(age="10-14"), 'row 0: "10-14" .* under 14'),
        ("persons.age", {}, PERSONS.assign(age=-1), 'row 0: "-1" .* under 14'),
        ("persons.age", {"household_id": "01"}, PERSONS, "its own id"),
    ],
)
def test_what_cannot_give_the_units_is_refused(source, changes, persons, message):
    with pytest.raises(sd.InputError, match=message):
        enrich(Problem(HOMES.assign(**changes), DECILES, persons=persons), consumption_units=source)


def test_categories_are_not_converted():
    with pytest.raises(sd.InputError, match="categories"):
        sd.EnrichmentModel.example("cars", consumption_units="persons").solve()
