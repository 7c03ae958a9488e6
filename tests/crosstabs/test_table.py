import numpy as np
import pandas as pd
import pytest

from synthdash.core.ranges import parse
from synthdash.crosstabs.people import OF_HOUSEHOLD, People
from synthdash.crosstabs.table import BLANK, REST, classes_of, cross
from synthdash.plots.population import crosstab, pyramid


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


@pytest.mark.parametrize("ages", [[*range(80)] * 2, ["0-17", "18-64", "65+", "18-64"]])
def test_the_areas_of_a_pyramid_are_shares(ages):
    people = persons(Age=ages, SEX=["f"] * (len(ages) // 4) + ["m"] * (3 * len(ages) // 4))
    bars = pyramid.pyramid(cross(people, *people.age_and_sex, limits=pyramid.LIMITS)).layers[1]
    years = (bars["top"] - bars["bottom"]) / 0.88  # without the gaps between the bars
    assert (-bars["left"] @ years, bars["right"] @ years) == pytest.approx((25, 75))


def drawn(**columns):
    people = persons(**columns)
    layers = pyramid.pyramid(cross(people, *people.age_and_sex, limits=pyramid.LIMITS)).layers
    return layers[1].set_index("who")


@pytest.mark.parametrize(("sexes", "other"), [("fm", "diverse"), ("fm", ""), ("12", "9")])
def test_a_third_sex_leaves_the_two_commonest_on_their_sides(sexes, other):
    bars = drawn(age=["0-17"] * 8, sex=[sexes[0]] * 3 + [sexes[1]] * 4 + [other])
    assert bars["counts"].to_dict() == {f"{sexes[0]} 0-17": "3", f"{sexes[1]} 0-17": "4"}
    assert bars["left"].iloc[0] < 0 < bars["right"].iloc[1]


def test_ages_may_have_leading_zeros_or_be_words_or_codes():
    bars = drawn(AGED=[f"{age:03}" for age in range(15, 65)])
    assert (bars.index[-1], set(bars["counts"])) == ("60–64", {"5"}) and bars["top"].max() < 65
    words = ["child", "young adult", "adult", "senior"]
    assert drawn(age=words[::-1]).index.tolist() == words
    heights = drawn(age_class=[*range(1, 19)] * 9 + [19]).eval("top - bottom")
    assert np.ptp(heights) < 1e-9  # the last code is not drawn up to 90 years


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


def test_labels_stay_text():
    table = cross(persons(**{"<i>": ['"><b>'], "<u>": ["<s>"]}), "persons", ["<i>", "<u>"])
    for markup in (crosstab.bars(table, "<q>"), crosstab.figures(table, "<q>")):
        assert not any(tag in markup for tag in ("<i>", "<u>", "<s>", "<q>", "&quot;><b>"))
        assert "&quot;&gt;&lt;b&gt;" in markup


def test_ids_and_coordinates_are_no_attributes_and_nobody_is_no_fault():
    names = ["person_id", "x", "y", "work_x", "work_y", "type_id", "tax", "age"]
    people = People.of_tables({"persons": pd.DataFrame(columns=names)})
    assert people.attributes("persons") == ["type_id", "tax", "age"]
    assert "no persons in zone A" in crosstab.bars(cross(people, "persons", names[-2:]), "zone A")
