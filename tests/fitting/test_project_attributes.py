"""A project's complete tables are found, whatever the order and the columns of their rows."""

from itertools import permutations

import numpy as np

from synthdash.io.tasks.populationsim.attributes import Counted, attribute_names

SIZE, CARS = np.array([1, 1, 2, 3]), np.array([0, 1, 0, 1])


def names(*rows):
    return attribute_names([Counted("", columns.split(), tally, 1) for columns, tally in rows])


def test_a_table_is_found_beside_a_control_that_overlaps_it():
    rows = [("NP", SIZE == 1), ("NP", SIZE >= 2), ("NP", SIZE >= 3), ("NP", SIZE > 9)]
    for order in permutations(range(4)):
        found = dict(zip(order, names(*(rows[at] for at in order)), strict=True))
        assert found == {0: "NP", 1: "NP", 2: "NP (2)", 3: "NP"}


def test_a_table_over_two_columns():
    alone = [("NP VEH", (SIZE == 1) & (cars == CARS)) for cars in (0, 1)]
    assert names(*alone, ("NP", SIZE > 1), ("VEH", CARS)) == [*["NP:VEH"] * 3, "VEH"]
