"""The fitting benchmark's recount, tried on a town whose errors are known."""

import pandas as pd
import pytest

from benchmarks.fitting_case import Case, from_population, from_weights, recount, sae, weight_ratios
from synthdash.datasets.town import generate_town, tabulate

CONTROLS = [
    ("zone", "households", "total"),
    ("zone", "households", "size"),
    ("district", "households", "tenure"),
    ("zone", "persons", "total"),
    ("zone", "persons", "sex:age_class"),
]


@pytest.fixture
def case():
    """A town of 200 households in two districts, which is its own sample."""
    town = generate_town([25] * 8)
    controls = pd.concat([tabulate(town, *what) for what in CONTROLS], ignore_index=True)
    sample = {"households": town.households.astype(str), "persons": town.persons.astype(str)}
    return Case(controls, sample, town.zones[["zone", "district"]])


def test_the_truth_misses_nothing(case):
    counted = recount(case, from_population(case, case.sample))
    assert len(counted) == len(case.controls) and counted.miss.max() == 0


def test_a_household_in_the_wrong_zone_is_missed_twice(case):
    moved = case.sample["households"].copy()
    moved.loc[0, "zone"] = "2"  # in the same district, so the tenures still hold
    errors = sae(recount(case, from_population(case, case.sample | {"households": moved})))
    assert errors["households"] == pytest.approx(100 * 2 / 400)
    persons = int(moved.loc[0, "size"])
    assert errors["persons"] == pytest.approx(100 * 2 * persons / len(case.sample["persons"]))


def test_weights_count_for_households_and_their_persons(case):
    records = from_weights(case, case.sample["households"].assign(weight="1.25"))
    assert sae(recount(case, records)).to_dict() == pytest.approx({"households": 25, "persons": 25})


def test_a_household_with_no_weight_has_the_ratio_zero(case):
    records = from_weights(case, case.sample["households"].assign(weight="2").iloc[1:])
    assert list(weight_ratios(case, records)) == [0] + [2] * 199
