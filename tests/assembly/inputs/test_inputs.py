"""Tables that are refused, and what `tabulate` makes of a population."""

import numpy as np
import pandas as pd
import pytest

from synthdash import InputError
from synthdash.assembly import Problem, tabulate, with_noise
from synthdash.core.ranges import OPEN, span
from synthdash.datasets.town import generate_town
from tests.assembly.cases import table, typed


def refusal(make, *arguments):
    with pytest.raises(InputError) as caught:
        make(*arguments)
    return str(caught.value)


@pytest.mark.parametrize("name", ["households", "types"])
def test_a_missing_table_is_named(name):
    tables = typed()
    del tables[f"{name}.csv"]
    assert f"{name}.csv is missing" in refusal(Problem, tables)
    frames = {key.removesuffix(".csv"): frame for key, frame in tables.items()}
    assert f"table {name} is missing" in refusal(Problem, frames)


@pytest.mark.parametrize(
    ("name", "row", "column", "value", "words"),
    [
        ("persons", 4, "age", "10-39", ['"0-14" and "10-39" overlap', "row 4"]),
        ("persons", 4, "age", "Total", ["row 4", '"Total"', "rows of totals"]),
        ("persons", 4, "age", "0-14", ["row 4", "duplicate of row 2"]),
        ("persons", 4, "count", "-1", ["row 4", "negative"]),
        ("persons", 4, "ward", "03", ["row 4", '"03"', "zones.csv"]),
        ("persons_by_job", 4, "age", "650", ["650 is no age"]),
        ("households", 3, "size", "1", ["row 3", 'type "pair", size "1"', "1 partners"]),
        ("households", 2, "size", "2", ["row 2", 'type "alone"', "types.csv, row 2"]),
        ("households", 3, "type", "duo", ["row 3", '"duo"', "types.csv"]),
        ("households", 4, "size", "3+", ['"3+" and "4+" overlap']),
        ("heads", 2, "town", "U", ["row 2", '"U"']),
        ("types", 3, "partners", "2", ["row 3", "one partner at most"]),
        ("types", 3, "children", "some", ["row 3", '"some"']),
        ("couples", 2, "gap", "-9-1", ["overlap"]),
        ("age_limits", 2, "min", "60", ["row 2", "no range"]),
        ("age_limits", 2, "older", "aunt", ["row 2", '"aunt"']),
    ],
)
def test_a_bad_cell_is_named(name, row, column, value, words):
    tables = typed()
    tables[f"{name}.csv"].loc[row, column] = value
    message = refusal(Problem, tables)
    assert [word for word in [f"{name}.csv", *words] if word not in message] == []


@pytest.mark.parametrize(
    ("name", "column", "words"),
    [
        ("persons", "count", 'no column "count"'),
        ("couples", "gap", '"head_age"'),
        ("children", "age", 'column "age"'),
    ],
)
def test_a_missing_column_is_named(name, column, words):
    tables = typed()
    tables[f"{name}.csv"] = tables[f"{name}.csv"].drop(columns=column).head(1)
    assert words in refusal(Problem, tables)


def test_a_table_that_the_reliabilities_name_must_be_there():
    ranks = table("table reliability\n persons 1\n persons_by_pet 0.5")
    assert '"persons_by_pet" is missing' in refusal(Problem, typed() | {"reliability.csv": ranks})


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("85 and over", (85, OPEN)),
        ("5 to 9 years", (5, 9)),
        ("Under 5", (-OPEN, 4)),
        ("6 or more persons", (6, OPEN)),
        ("+3", (3, 3)),
        ("-9--5", (-9, -5)),
        ("2.5", None),
    ],
)
def test_ranges_as_offices_write_them(text, ends):
    assert span(text) == ends


def test_tabulate_counts_and_names_nobody():
    town = generate_town([40] * 7, seed=1)
    problem = tabulate(town.households, town.persons.assign(pay=range(len(town.persons))))
    tables = problem.tables
    assert not any({"household_id", "pay"} & set(cells) for cells in tables.values())
    assert '"pay" has too many values' in problem.notes[0]
    assert problem.geographies == ("zone", "district")
    roles = town.persons["role"].value_counts()
    totals = {name: cells["count"].sum() for name, cells in tables.items() if "count" in cells}
    assert totals["heads.csv"] == totals["households_by_tenure.csv"] == 280
    assert (totals["children.csv"], totals["couples.csv"]) == (roles["child"], roles["partner"])
    assert totals["persons_by_activity.csv"] == len(town.persons)


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("role", "boss", '"boss" is not a role'),
        ("role", "child", "has 0 heads"),
        ("household_id", "lost", '"lost" is not in households.'),
        ("sex", None, '"sex" is empty'),
    ],
)
def test_tabulate_refuses_a_bad_population(column, value, words):
    town = generate_town([5])
    persons = town.persons.astype(object)
    persons.loc[0, column] = value
    assert words in refusal(tabulate, town.households, persons)


def test_a_noisy_problem_is_the_one_that_its_tables_give():
    town = generate_town([60, 40])
    noisy = with_noise(tabulate(town.households, town.persons), 0.4, seed=2)
    np.testing.assert_equal(noisy._coded[1:], Problem(noisy.tables)._coded[1:])


def test_noise_spares_the_main_table_and_puts_the_others_off():
    town = generate_town([4000])
    problem = tabulate(town.households, town.persons)
    noisy = with_noise(problem, 0.12, seed=1).tables
    ratios = pd.Series(
        {
            n: noisy[n]["count"].sum() / t["count"].sum()
            for n, t in problem.tables.items()
            if "count" in t
        }
    )
    assert ratios.pop("persons_by_age_sex.csv") == 1
    assert (ratios - 1).abs().between(0.04, 0.14).all()
