"""A problem takes controls in every wide layout that a file or pandas gives them."""

import io
from dataclasses import replace

import pandas as pd
import pytest

from synthdash import InputError
from synthdash.fitting import Problem

HOUSEHOLDS = pd.DataFrame(
    {"household_id": [1, 2, 3], "size": [1, 2, 2], "car": ["no", "no", "yes"]}
)
WIDE = pd.DataFrame({"tract": ["01", "02"], "size_1": [3, 5], "size_2": [4, 6]})
WANTED = {("01", "1"): 3, ("01", "2"): 4, ("02", "1"): 5, ("02", "2"): 6}
TWO_ROWS = ",size,\ntract,1,2\n01,3,4\n02,5,6\n"

INDEXED = WIDE.set_index("tract")
SPANNED = INDEXED.set_axis(pd.MultiIndex.from_product([["size"], [1, 2]]), axis=1)
PIVOTED = INDEXED.set_axis(pd.Index([1, 2], name="size"), axis=1)
LAYOUTS = {
    "one header": WIDE,
    "zones in the index": INDEXED,
    "an index with no name": INDEXED.rename_axis(index=None),
    "rows picked from a larger table": WIDE.set_axis([7, 7]),
    "two headers": SPANNED,
    "two headers, reset": SPANNED.reset_index(),
    "two headers, read from a file": pd.read_csv(io.StringIO(TWO_ROWS), header=[0, 1], dtype=str),
    "the level above the attribute": pd.concat({"households": SPANNED}, axis=1),
    "a crosstab": PIVOTED,
    "a crosstab, reset": PIVOTED.reset_index(),
    "a list": [WIDE[["tract", "size_1"]], WIDE[["tract", "size_2"]]],
    "a dict": {"first": WIDE.head(1), "second": WIDE.tail(1)},
}


def wanted(problem):
    return problem.controls.set_index(["zone", "category"])["count"].to_dict()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_controls(layout):
    problem = Problem(LAYOUTS[layout], HOUSEHOLDS)
    assert wanted(problem) == wanted(replace(problem)) == WANTED
    assert (problem.attributes, problem.notes) == (("households.size",), ())


def test_the_callers_table_is_left_as_it_was():
    table = SPANNED.copy()
    Problem(table, HOUSEHOLDS)
    pd.testing.assert_frame_equal(table, SPANNED)


def test_a_long_table_may_have_its_keys_in_the_index():
    long = Problem(WIDE, HOUSEHOLDS).controls.set_index(["zone", "attribute", "category"])
    assert wanted(Problem(long, HOUSEHOLDS)) == WANTED


def test_a_crosstab_of_two_attributes_is_a_joint_table():
    homes = HOUSEHOLDS.assign(tract="01")
    table = pd.crosstab(homes["tract"], [homes["size"], homes["car"]])
    assert wanted(Problem(table, HOUSEHOLDS)) == {("01", c): 1 for c in ("1:no", "2:no", "2:yes")}


def test_nested_zones_in_the_index_and_margins_of_error():
    zones = pd.DataFrame({"tract": ["01", "02"], "city": "X"})
    table = WIDE.assign(city="X", size_1_moe=[1.5, None]).set_index(["city", "tract"])
    problem = Problem(table, HOUSEHOLDS, zones=zones)
    assert wanted(problem) == WANTED and set(problem.controls["geography"]) == {"tract"}
    assert problem.controls["margin_of_error"].dropna().tolist() == [1.5]


def test_row_numbers_stand_in_for_zones_with_a_note():
    problem = Problem(WIDE.drop(columns="tract"), HOUSEHOLDS)
    assert set(problem.controls["zone"]) == {"0", "1"} and "row's number" in problem.notes[0]


@pytest.mark.parametrize(
    ("controls", "message"),
    [
        (INDEXED.assign(size_2=[4, -6]), 'controls, row 02, column "size_2": -6 is negative'),
        (WIDE.assign(pool=1), 'controls, column "pool": this is no value of the sample'),
        ([WIDE, "more.csv"], "controls[1]: expected a DataFrame"),
        ([], "controls: expected a DataFrame"),
    ],
)
def test_an_error_names_the_argument(controls, message):
    with pytest.raises(InputError) as refusal:
        Problem(controls, HOUSEHOLDS)
    assert str(refusal.value).startswith(message)
