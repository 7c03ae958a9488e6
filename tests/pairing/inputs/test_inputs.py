"""A bad input is refused with the place where it is wrong."""

import re
from dataclasses import replace

import pandas as pd
import pytest

from synthdash.core.errors import InputError
from synthdash.pairing import SOLVERS, Problem, Sample
from tests.pairing.cases import side

HOMES = side("home", 100, [0.5, 0.5], [0, 1])
PROBLEM = Problem(HOMES, side("cat", 50), [[0.5], [0.5]])
TABLE = "degree_probabilities"


@pytest.mark.parametrize(
    ("target", "field", "value", "words"),
    [
        (HOMES, "frequencies", [1.2, -0.2], 'frequencies, class "k=1": -0.2 is negative'),
        (HOMES, "frequencies", [0.5, "half"], "class \"k=1\": 'half' is not a number"),
        (HOMES, "frequencies", [0.5, 0.2], "frequencies: the values sum to 0.7"),
        (HOMES, "frequencies", [50, 50], "Divide them by 100"),
        (HOMES, "frequencies", [1], 'none for "k=1"'),
        (HOMES, "frequencies", {"k=0": 0.5, "k=9": 0.5}, '"k=9" is not a class'),
        (HOMES, "classes", [], "classes: it is empty"),
        (HOMES, "classes", ["x", "x"], '"x" is listed twice'),
        (HOMES, "size", 0, "size: 0 will not do"),
        (HOMES, "degrees", [0, 1.5], "degrees: 1.5 will not do"),
        (HOMES, TABLE, [[1, 0], [None, 1]], 'row "k=1", degree "0": the value is missing'),
        (HOMES, TABLE, [[1, 0], [0, 0]], 'row "k=1": every value is 0'),
        (PROBLEM, "pairing_probabilities", [[2], [-1]], 'row "k=1", class "k=0": -1 is negative'),
        (PROBLEM, "pairing_probabilities", [], "pairing_probabilities: it is empty"),
        (PROBLEM, "relaxations", [1, 1, 1, -1, 1, 1, 1], 'constraint "pairing": -1 is negative'),
    ],
)
def test_the_message_names_the_cell(target, field, value, words):
    with pytest.raises(InputError, match=re.escape(words)):
        replace(target, **{field: value})


def test_a_sum_off_by_rounding_is_normalised_with_a_note():
    homes = replace(HOMES, frequencies=[0.33, 0.66])
    assert homes.frequencies.tolist() == pytest.approx([1 / 3, 2 / 3])
    assert "summed to 0.99" in SOLVERS["squares"](replace(PROBLEM, a=homes)).warnings[0]


def test_labelled_tables_may_come_in_any_order():
    assert replace(HOMES, frequencies={"k=1": 0.75, "k=0": 0.25}).frequencies[0] == 0.25


def test_a_bad_weight_names_its_record():
    with pytest.raises(InputError, match='record 2, column "weight": -1 is negative'):
        Sample(pd.DataFrame({"weight": [1, -1]}))
