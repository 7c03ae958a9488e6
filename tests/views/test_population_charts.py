import numpy as np
import pandas as pd
import pytest

from synthdash.crosstabs.people import People
from synthdash.crosstabs.table import cross
from synthdash.plots.population import crosstab, pyramid
from tests.crosstabs.test_table import persons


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
