import numpy as np
import pandas as pd
import pytest

from synthdash.core.ranges import parse
from synthdash.crosstabs.people import OF_HOUSEHOLD, People
from synthdash.crosstabs.table import BLANK, REST, classes_of, cross


def persons(**columns):
    return People.of_tables({"persons": pd.DataFrame(columns)})


@pytest.mark.parametrize("seed", range(20))
def test_each_number_is_in_the_bin_that_its_label_names(seed):
    rng = np.random.default_rng(seed)
    values = rng.lognormal(size=300) * 10.0 ** rng.integers(0, 6) - rng.choice([0, 50])
    values = (10 * values).round() if seed % 2 else values
    table = cross(persons(v=values.astype(str) if seed % 3 else values), "persons", ["v"])
    assert 2 <= len(table.counts) <= 11 and table.counts.sum() == 300
    for label, count in zip(table.labels[0], table.counts, strict=True):
        assert parse(label).holds(values).sum() == count, label


def test_rare_categories_are_taken_together_and_codes_are_not_binned():
    jobs = [f"{code:05}" for code in range(100) for _ in range(1 + 4 * (code >= 61))]
    people = persons(job=jobs)
    table = cross(people, "persons", ["job"])
    assert table.labels == [[*(f"{code:05}" for code in range(61, 100)), REST]]
    assert table.counts.tolist() == [5] * 39 + [61]
    assert classes_of(people, "persons", "job", None)[0] == table.labels[0]


def test_a_person_has_the_zone_and_the_attributes_of_their_household():
    homes = pd.DataFrame({"household_id": ["7", "8"], "zone": ["a", "b"], "cars": [1, 0]})
    members = pd.DataFrame({"household_id": [8, 7, 8, None], "sex": ["f", "m", None, "f"]})
    people = People.of_tables({"households": homes, "persons": members}, ["zone"])
    assert people.attributes("persons") == ["sex", "cars" + OF_HOUSEHOLD, "zone"]
    table = cross(people, "persons", people.attributes("persons")[:2])
    assert table.labels == [["f", "m", BLANK], ["0", "1", BLANK]]
    assert table.counts.tolist() == [[1, 0, 1], [0, 1, 0], [1, 0, 0]]
    assert cross(people, "persons", ["sex"], ("zone", "b")).counts.tolist() == [1, 0, 1]
    page = people.page("persons", ("zone", "b"), np.ones(4, bool), 1, 5)
    assert (page.total, len(page.rows), len(people.household(page.homes[0])[1])) == (2, 1, 2)


def test_a_pinned_population_is_counted_in_the_same_classes():
    table = cross(persons(v=["a", "b"]), "persons", ["v"], pinned=persons(v=["b", "b", "c"]))
    assert table.labels == [["a", "b", REST]]
    assert table.beside["pinned"].counts.tolist() == [0, 2, 1]


def test_a_bin_holds_only_what_its_label_says():
    people = persons(built=[*range(1900, 2000), None])
    table = cross(people, "persons", ["built"])
    assert (table.labels[0][0], table.labels[0][-1], table.counts[-1]) == ("1900–1919", BLANK, 1)
    table = cross(persons(v=range(20, 60)), "persons", ["v"], pinned=persons(v=[5, 20, 70]))
    assert table.beside["pinned"].counts.tolist() == [1, *[0] * 7, 2]
    codes = cross(persons(job=[f"{code:02}" for code in range(5, 99)]), "persons", ["job"])
    assert codes.labels[0][:2] == ["05", "06"]


def test_zones_are_crossed_by_their_labels_and_a_pin_may_lack_one():
    homes = pd.DataFrame({"household_id": range(30), "taz": range(30), "tract": [1, 2, 3] * 10})
    tables = {"households": homes, "persons": homes[["household_id"]]}
    people = People.of_tables(tables, ["taz", "tract"])
    pinned = People.of_tables({"persons": homes[:1]}, ["taz", "tract"])
    assert people.attributes("persons") == ["taz", "tract"]
    table = cross(people, "persons", ["taz"], ("tract", "2"), pinned)
    assert table.labels == [[*map(str, range(1, 30, 3))]] and not table.beside


def test_persons_are_not_linked_by_an_id_that_two_households_have():
    table = pd.DataFrame({"household_id": [1, 1], "zone": ["a", "b"]})
    assert People.of_tables({"households": table, "persons": table}).home is None
