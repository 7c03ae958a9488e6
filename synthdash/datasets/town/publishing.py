"""What a statistics office would publish about a town: counts by zone, and a sample."""

import numpy as np
import pandas as pd

from synthdash.core.errors import InputError
from synthdash.datasets.town.generation import Town

GEOGRAPHIES = ("zone", "district")

_Z_90 = 1.645
"""A margin of error at 90%, in standard errors."""


def tabulate(town: Town, geography: str, level: str, attribute: str) -> pd.DataFrame:
    """The true counts of one attribute as rows of a controls table, zeros included.

    `attribute` is a column of that level, several joined by colons, or `total`.

    >>> from synthdash.datasets.town import generate_town
    >>> tabulate(generate_town([30, 12]), "district", "households", "total")
      geography zone       level attribute category  count
    0  district   D1  households     total              42
    """
    if geography not in GEOGRAPHIES or level not in ("households", "persons"):
        raise InputError(
            f"A town counts households or persons by zone or district, not {level} by {geography}."
        )
    records = getattr(town, level)
    places = town.households[geography].cat
    cell = places.codes.to_numpy(np.int64)
    if level == "persons":
        cell = np.repeat(cell, town.households["size"])
    categories: list[tuple[str, ...]] = [()]
    for name in () if attribute == "total" else attribute.split(":"):
        if name not in records.columns:
            raise InputError(f'The {level} have no "{name}". They have {", ".join(records)}.')
        column = pd.Categorical(records[name])
        cell = cell * len(column.categories) + column.codes
        categories = [(*known, str(label)) for known in categories for label in column.categories]
    return pd.DataFrame(
        {
            "geography": geography,
            "zone": places.categories.repeat(len(categories)),
            "level": level,
            "attribute": attribute,
            "category": [":".join(labels) for labels in categories] * len(places.categories),
            "count": np.bincount(cell, minlength=len(places.categories) * len(categories)),
        }
    )


def estimate(counts: pd.DataFrame, rate: float, rng: np.random.Generator) -> pd.DataFrame:
    """True `counts` as a survey that reaches each unit with probability `rate` would give them.

    The margin of error is at 90%. A count of 0 gets that of a single respondent.
    """
    found = rng.binomial(counts["count"], rate)
    margin = _Z_90 * np.sqrt(np.maximum(found, 1) * (1 - rate)) / rate
    return counts.assign(count=(found / rate).round().astype(int), margin_of_error=margin.round())


def draw_sample(
    town: Town, size: int, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`size` households, all equally likely, and their persons. Where they live is withheld."""
    if not 0 <= size <= len(town.households):
        raise InputError(f"A sample holds 0 to {len(town.households):,} households, not {size:,}.")
    chosen = np.zeros(len(town.households), bool)
    chosen[rng.choice(len(chosen), size, replace=False)] = True
    households = town.households[chosen].drop(columns=list(GEOGRAPHIES))
    persons = town.persons[np.repeat(chosen, town.households["size"])]
    return households.reset_index(drop=True), persons.reset_index(drop=True)
