"""The generated town keeps its own rules, and looks like a town."""

import numpy as np
import pandas as pd
import pytest

from synthdash.core.errors import InputError
from synthdash.datasets.town import CHARACTERS, PARENT_GAPS, PARTNER_GAP, generate_town


@pytest.fixture(scope="module")
def town():
    """One large zone of each character, named after it."""
    return generate_town(dict.fromkeys(CHARACTERS, 15_000), characters={c: c for c in CHARACTERS})


@pytest.fixture(scope="module")
def persons(town):
    return town.persons.merge(town.households, on="household_id")


def residents(town, zone):
    """A zone's persons with their households, without what depends on the other zones."""
    rows = town.households[town.households.zone == zone].merge(town.persons, on="household_id")
    rows["household_id"] -= rows.household_id.min()
    return rows.drop(columns=["zone", "district"])


@pytest.mark.parametrize("unit", ["households", "persons"])
def test_zones_have_exactly_their_sizes(unit):
    sizes = [0, 1, 2, 3, 7, 500, 0, *range(20, 60)]
    town = generate_town(sizes, unit=unit)
    rows = town.households if unit == "households" else town.persons.merge(town.households)
    assert [(rows.zone == str(zone)).sum() for zone in range(1, len(sizes) + 1)] == sizes


def test_a_town_can_be_empty():
    town = generate_town([0])
    assert (len(town.households), len(town.persons), len(town.zones)) == (0, 0, 1)


def test_households_lie_in_their_zones_districts():
    town = generate_town([5] * 8, districts={"2": "east"})
    assert list(town.zones.district) == ["D1", "east", "D1", "D1", "D1", "D1", "D2", "D2"]
    assert list(town.households.district) == list(town.zones.district.repeat(5))


def test_type_and_size_agree_with_the_members(town):
    homes = town.households.set_index("household_id")
    roles = (
        town.persons.groupby(["household_id", "role"], observed=True).size().unstack(fill_value=0)
    )
    assert homes.index.is_unique and homes.index.equals(roles.index)
    assert (roles["head"] == 1).all() and (roles.partner <= 1).all()
    assert (roles.sum(axis=1) == homes["size"]).all()
    couple, family = roles.partner > 0, roles.child > 0
    types = np.select(
        [couple & family, couple, family, roles.other > 0],
        ["couple_with_children", "couple", "single_parent", "other"],
        "single",
    )
    assert list(homes.type) == list(types)


def test_partners_are_close_in_age(persons):
    pairs = persons[persons.role == "head"].merge(
        persons[persons.role == "partner"], on="household_id"
    )
    gaps = pairs.age_x - pairs.age_y
    assert gaps.abs().max() <= PARTNER_GAP
    mixed = pairs.sex_x != pairs.sex_y
    assert 0.95 < mixed.mean() < 1
    assert 1 < gaps[mixed & (pairs.sex_x == "male")].mean() < 4


def test_children_keep_their_distance_from_both_parents(persons):
    parents = persons[persons.role.isin(["head", "partner"])]
    pairs = parents.merge(persons[persons.role == "child"], on="household_id")
    gaps = pairs.age_x - pairs.age_y
    assert (gaps.min(), gaps.max()) == PARENT_GAPS
    assert 27 < gaps.mean() < 34


def test_ages_are_single_years_inside_their_classes(persons):
    assert set(persons.age) == set(range(100))
    for label, ages in persons.groupby("age_class", observed=True).age:
        low, _, high = label.replace("+", "-99").partition("-")
        assert (ages.min(), ages.max()) == (int(low), int(high))


def test_no_age_of_childhood_is_heaped(persons):
    counts = np.bincount(persons.age)[:18]
    assert np.abs(np.diff(counts) / counts[1:]).max() < 0.15


def test_what_persons_do_suits_their_age(persons):
    minors = persons[persons.age < 18]
    assert set(minors.role) == {"child"}
    assert set(minors.activity) == {"inactive", "student"}
    assert set(minors.education) == {"none", "primary"}
    assert persons.age[persons.activity == "retired"].min() >= 50
    assert persons.age[persons.education == "higher"].min() >= 22


def test_zones_live_up_to_their_characters(persons):
    def leader(flags):
        return flags.groupby(persons.zone, observed=True).mean().idxmax()

    assert leader((persons.activity == "student") & (persons.age >= 18)) == "students"
    assert leader(persons.age >= 65) == "retired"
    assert leader(persons.role == "child") == "suburb"
    assert leader(persons.dwelling == "flat") in ("centre", "students")


@pytest.mark.parametrize(
    ("hidden", "shown"),
    [
        ("cars", ["size", "tenure", "dwelling"]),
        ("type", ["size", "age_class"]),
        ("education", ["age_class", "activity"]),
    ],
)
def test_an_attribute_follows_from_others_but_only_in_part(persons, hidden, shown):
    blind = persons[hidden].value_counts().max()
    counts = persons.groupby([*shown, hidden], observed=True).size()
    informed = counts.groupby(shown, observed=True).max().sum()
    assert 1.1 * blind < informed < 0.95 * len(persons)


@pytest.mark.parametrize("seeding", [int, np.random.default_rng])
def test_the_seed_decides_the_town(seeding):
    first, again, other = (generate_town([80, 40], seeding(seed)) for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(first.households, again.households)
    pd.testing.assert_frame_equal(first.persons, again.persons)
    assert not first.persons.equals(other.persons)


def test_a_zone_does_not_depend_on_the_others():
    alone, among = generate_town({"b": 60}), generate_town({"c": 9, "a": 60, "b": 60})
    pd.testing.assert_frame_equal(residents(alone, "b"), residents(among, "b"))
    assert not residents(among, "a").equals(residents(among, "b"))


def test_a_person_takes_a_dozen_bytes(town):
    assert town.persons.memory_usage(deep=True).sum() <= 12 * len(town.persons)


def test_progress_rises_to_one():
    shares = []
    generate_town([3] * 4, progress=shares.append)
    assert shares == [0, 0.25, 0.5, 0.75, 1]


@pytest.mark.parametrize(
    ("sizes", "options", "message"),
    [
        ([], {}, "at least one zone"),
        ([4, -1], {}, "Zone 2: its size is -1"),
        ({"a": 2.5}, {}, "Zone a: its size is 2.5"),
        ([float("nan")], {}, "Zone 1: its size is nan"),
        ([4], {"unit": "cats"}, 'not "cats"'),
        ([4], {"characters": {"1": "rural"}}, '"rural" is no character'),
        ([4], {"districts": {"9": "east"}}, "Zone 9 has a district"),
    ],
)
def test_bad_arguments_are_named(sizes, options, message):
    with pytest.raises(InputError, match=message):
        generate_town(sizes, **options)
