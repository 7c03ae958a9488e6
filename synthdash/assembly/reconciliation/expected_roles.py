"""How many heads and children of each type and class the tables expect in each zone."""

import numpy as np

from synthdash.assembly.inputs.ages import CHILDHOOD
from synthdash.assembly.inputs.compositions import CHILD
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
    if not margins:
        expected = (seed * _usual_rates(coded, kind)).ravel()
    # IPF for a fixed number of passes, without the test that `scale_in_turn` makes after each.
    for _ in range(20 if len(margins) > 1 else 1):
        for counts, _, cells in margins:
            expected = expected * ratio(counts + 1e-15, sums(cells, expected, len(counts)))[cells]
    table = expected.reshape(seed.shape)
    rates = ratio(table.sum(axis=0), seed.sum(axis=0), 0)
    return table + 1e-12 * seed * (rates + 1e-6 * rates.mean(axis=0) + 1e-12)


def _usual_rates(coded: Coded, kind: str) -> FloatArray:
    """Where no table says, the share of each class that are heads or children, by type."""
    ages, kinds = coded.coder.ages, coded.compositions
    years = ages.by_year() / ages.width[:, None]

    def by_class(at_ages: list[int], rates: list[float]) -> FloatArray:
        return (years @ np.interp(np.arange(years.shape[1]), at_ages, rates))[coded.classes["age"]]

    if kind == "children":
        return by_class([17, 25, 35, 60], [1, 0.25, 0.04, 0])
    parents = by_class([18, 33, 48, 60, 85], [0, 0.9, 0.9, 0.2, 0.02])
    others = by_class([17, 27, 42, 62], [0, 0.4, 0.25, 0.8])
    has_children = sums(kinds.type, kinds.prior * (kinds.members[:, CHILD] > 0), len(coded.types))
    share = ratio(has_children, sums(kinds.type, kinds.prior, len(coded.types)), 0)[:, None]
    return share * parents + (1 - share) * others


def children_scale(coded: Coded, persons: IntArray) -> float:
    """What brings the tables of children into line with the young; 1 if they are within 2%."""
    if not coded.tables["children"]:
        return 1.0
    table = next(t for t in reversed(coded.tables["children"]) if "age" in t.columns)
    column, ages = table.columns["age"], coded.coder.ages
    young = np.setdiff1d(column.of, [-1, *column.of[ages.high >= CHILDHOOD]])
    counted = table.counts[np.isin(column.codes, young)].sum()
    living = persons[:, np.isin(column.of, young)[coded.classes["age"]]].sum()
    return float(living / counted) if counted and abs(living / counted - 1) > 0.02 else 1.0
