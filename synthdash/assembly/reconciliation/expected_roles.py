"""How many heads and children of each type and class the tables expect in each zone."""

import numpy as np

from synthdash.assembly.inputs.ages import CHILDHOOD
from synthdash.assembly.inputs.tables import grid, ratio, sums
from synthdash.assembly.problem import Coded
from synthdash.core.arrays import FloatArray, IntArray


def expected_roles(coded: Coded, kind: str, persons: IntArray, slots: FloatArray) -> FloatArray:
    """The "heads" or "children" by zone, type and class, as their tables count them.

    What a table leaves open, such as the zones inside a district, is shared out by the `persons`
    of each class and by the `slots` of each type. Where it has nobody, the region's rates get a
    tiny weight, so each type can be scaled to its slots.
    """
    (zones, types), classes = slots.shape, coded.classes
    codes = {name: np.tile(values, types) for name, values in classes.items()}
    records = grid(zones, codes | {"type": np.arange(types).repeat(persons.shape[1])})
    seed = persons[:, None, :] * ratio(slots, slots.sum(axis=1, keepdims=True))[:, :, None]
    expected, margins = seed.ravel(), [table.match(records) for table in coded.tables[kind]]
    # IPF for a fixed number of passes, without the test that `scale_in_turn` makes after each.
    for _ in range(20 if len(margins) > 1 else 1):
        for counts, _, cells in margins:
            expected = expected * ratio(counts + 1e-15, sums(cells, expected, len(counts)))[cells]
    table = expected.reshape(seed.shape)
    rates = ratio(table.sum(axis=0), seed.sum(axis=0), 0)
    return table + 1e-12 * seed * (rates + 1e-6 * rates.mean(axis=0) + 1e-12)


def children_scale(coded: Coded, persons: IntArray) -> float:
    """What brings the tables of children into line with the young; 1 if they are within 2%."""
    table = next(t for t in reversed(coded.tables["children"]) if "age" in t.columns)
    column, ages = table.columns["age"], coded.coder.ages
    young = np.setdiff1d(column.of, [-1, *column.of[ages.high >= CHILDHOOD]])
    counted = table.counts[np.isin(column.codes, young)].sum()
    living = persons[:, np.isin(column.of, young)[coded.classes["age"]]].sum()
    return float(living / counted) if counted and abs(living / counted - 1) > 0.02 else 1.0
