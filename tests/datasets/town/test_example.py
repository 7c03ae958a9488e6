"""The example's tables are true to its town."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

from synthdash.core.errors import InputError
from synthdash.datasets.town import (
    draw_sample,
    example_tables,
    example_town,
    generate_town,
    tabulate,
)

KEYS = ["geography", "zone", "level", "attribute", "category"]


@pytest.fixture(scope="module")
def town():
    return example_town()


def categories(records, attribute):
    """Each record's category, spelt as in a controls table."""
    if attribute == "total":
        return [""] * len(records)
    return [":".join(map(str, row)) for row in records[attribute.split(":")].to_numpy()]


def test_controls_equal_a_recount(town):
    levels = {"households": town.households, "persons": town.persons.merge(town.households)}
    controls = example_tables()["controls"]
    assert not controls.duplicated(KEYS).any()
    for (geography, level, attribute), rows in controls.groupby(["geography", *KEYS[2:4]]):
        records = levels[level]
        recount = Counter(zip(records[geography], categories(records, attribute), strict=True))
        assert Counter(rows.set_index(["zone", "category"])["count"].to_dict()) == recount


def test_the_sample_has_every_category():
    tables = example_tables()
    for (level, attribute), rows in tables["controls"].groupby(["level", "attribute"]):
        assert set(rows.category) == set(categories(tables[level], attribute))


def test_both_levels_have_fitted_and_held_out_controls():
    controls = example_tables()["controls"].query("attribute != 'total'")
    assert len(controls[["level", "importance"]].drop_duplicates()) == 4
    assert set(controls.geography[controls.importance > 0]) == {"zone", "district"}


def test_the_sample_is_whole_households_with_no_address(town):
    tables = example_tables()
    ids = tables["households"].household_id
    assert ids.is_unique and not {"zone", "district"} & set(tables["households"])
    for level in ("households", "persons"):
        truth = getattr(town, level)
        truth = truth.loc[truth.household_id.isin(ids), tables[level].columns]
        assert truth.to_numpy().tolist() == tables[level].to_numpy().tolist()


def test_the_sample_comes_from_all_zones_alike(town):
    sampled = town.households.household_id.isin(example_tables()["households"].household_id)
    zones = sampled.groupby(town.households.zone, observed=True)
    share = sampled.mean()
    assert ((zones.mean() - share).abs() < 4 * np.sqrt(share * (1 - share) / zones.size())).all()


def test_editing_the_tables_leaves_the_example_alone():
    controls = example_tables()["controls"]
    before = controls["count"].sum()
    controls.loc[:, "count"] = 0
    assert example_tables()["controls"]["count"].sum() == before > 0


def test_single_years_and_empty_zones_are_tabulated():
    town = generate_town([0, 50])
    table = tabulate(town, "zone", "persons", "age").set_index(["zone", "category"])["count"]
    assert table["1"].sum() == 0
    assert table["2"].to_dict() == Counter(map(str, town.persons.age))


def test_a_full_sample_is_the_town():
    town = generate_town([20, 30])
    pd.testing.assert_frame_equal(draw_sample(town, 50, np.random.default_rng(0))[1], town.persons)


def test_bad_requests_are_named(town):
    with pytest.raises(InputError, match='no "income"'):
        tabulate(town, "zone", "persons", "sex:income")
    with pytest.raises(InputError, match="not persons by street"):
        tabulate(town, "street", "persons", "sex")
    with pytest.raises(InputError, match="0 to 12,000 households, not 12,001"):
        draw_sample(town, 12_001, np.random.default_rng(0))
