"""The example town, and the fitting problems that are made from it."""

from functools import cache

import pandas as pd

from synthdash.core.streams import stream
from synthdash.datasets.town.generation import Town, generate_town
from synthdash.datasets.town.publishing import draw_sample, estimate, tabulate

_SEED = 0
_SAMPLE_SIZE = 2000

# Each district's zones, as their characters and their numbers of households.
_PLAN = {
    "Old Town": {"centre": (520, 430, 385, 310, 240), "students": (275,)},
    "Campus": {"students": (480, 395, 330, 205), "centre": (290,), "suburb": (230,)},
    "Harbour": {"centre": (455, 360, 265), "suburb": (340, 215), "retired": (185,)},
    "Northfield": {"suburb": (560, 470, 405, 325, 250), "retired": (160,)},
    "Westwood": {"suburb": (505, 420, 355, 280), "retired": (300, 120)},
    "Lakeside": {"retired": (440, 370, 285, 195), "suburb": (415, 235)},
}
# Geography, level, attribute and importance. An importance of 0 holds the attribute out.
_CONTROLS = (
    ("zone", "households", "total", 1),
    ("zone", "households", "size", 1),
    ("zone", "households", "tenure", 1),
    ("zone", "persons", "total", 1),
    ("zone", "persons", "sex:age_class", 1),
    ("zone", "persons", "activity", 1),
    ("district", "households", "dwelling", 1),
    ("zone", "households", "type", 0),
    ("zone", "households", "cars", 0),
    ("zone", "persons", "education", 0),
)

_SURVEY_SAMPLE_SIZE, _SURVEY_RATE = 1200, 0.05
_ESTIMATED = {"households": "tenure", "persons": "activity"}

TRUE = "true_"
"""Starts the name under which the survey example holds out an estimated table's true counts."""


def example_town() -> Town:
    """12,000 households in 36 zones, six to a district."""
    sizes, districts, characters = example_plan()
    return generate_town(sizes, _SEED, districts=districts, characters=characters)


def example_plan() -> tuple[dict[str, int], dict[str, str], dict[str, str]]:
    """By zone, its number of households, its district and its character."""
    sizes, districts, characters = {}, {}, {}
    for district, names in example_zones().items():
        zones = [(kind, size) for kind, group in _PLAN[district].items() for size in group]
        for zone, (kind, size) in zip(names, zones, strict=True):
            sizes[zone], districts[zone], characters[zone] = size, district, kind
    return sizes, districts, characters


def example_zones() -> dict[str, list[str]]:
    """Each district's zones, without generating anyone."""
    return {
        district: [f"{district} {at + 1}" for at in range(sum(map(len, kinds.values())))]
        for district, kinds in _PLAN.items()
    }


def example_tables() -> dict[str, pd.DataFrame]:
    """The keyword arguments of a fitting `Problem`: the example town's counts, and a sample of it.

    >>> tables = example_tables()
    >>> list(tables), len(tables["households"]), len(tables["zones"])
    (['controls', 'households', 'persons', 'zones'], 2000, 36)
    """
    return {name: table.copy() for name, table in _tables().items()}


def survey_tables() -> dict[str, pd.DataFrame]:
    """As `example_tables`, with a thin sample that is tied to the zones, and with estimates.

    Tenure and activity come from a survey of 5%, with margins of error. A zone has one control
    for a category, so their true counts are held out as `true_tenure` and `true_activity`, which
    are copies of those columns in the sample.

    >>> tables = survey_tables()
    >>> len(tables["households"]), sorted({*tables["controls"].dropna()["attribute"]})
    (1200, ['activity', 'tenure'])
    """
    town, rng = example_town(), stream(_SEED, "survey")
    households, persons = draw_sample(town, _SURVEY_SAMPLE_SIZE, rng)
    households = town.households[["household_id", "zone"]].merge(households)
    sample, counts = {"households": households, "persons": persons}, []
    for geography, level, name, importance in _CONTROLS:
        true = tabulate(town, geography, level, name).assign(importance=importance)
        if name == _ESTIMATED[level]:
            sample[level][TRUE + name] = sample[level][name]
            counts.append(estimate(true, _SURVEY_RATE, rng))
            true = true.assign(attribute=TRUE + name, importance=0)
        counts.append(true)
    return {
        "controls": pd.concat(counts, ignore_index=True),
        **{level: _as_text(records) for level, records in sample.items()},
        "zones": town.zones[["zone", "district"]],
    }


@cache
def _tables() -> dict[str, pd.DataFrame]:
    town = example_town()
    counts = [tabulate(town, *what).assign(importance=weight) for *what, weight in _CONTROLS]
    households, persons = draw_sample(town, _SAMPLE_SIZE, stream(_SEED, "sample"))
    return {
        "controls": pd.concat(counts, ignore_index=True),
        "households": _as_text(households),
        "persons": _as_text(persons),
        "zones": town.zones[["zone", "district"]],
    }


def _as_text(records: pd.DataFrame) -> pd.DataFrame:
    """Categories as plain text, as they would come from a file."""
    return records.astype(dict.fromkeys(records.select_dtypes("category"), str))
