"""Score a synthetic population against the true one."""

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from synthdash.assembly.inputs.tables import combine
from synthdash.comparison.classes import Classified, Population, classify
from synthdash.numerics.measures.distributions import similarity


def score(truth: Population, made: Population) -> pd.DataFrame:
    """The measures of `similarity`, by level and zone. Each argument is (households, persons).

    Households are counted by type × size, and persons by age class × activity × family status.
    PGP's formula takes the two totals to be equal, and would give 50% to a method that makes
    nobody. So whoever is missing or in excess counts here as one more class.

    >>> homes = pd.DataFrame({"household_id": [1, 2], "zone": "A", "type": "single"})
    >>> people = pd.DataFrame({"household_id": [1, 2], "role": "head", "age": [30, 70]})
    >>> score((homes, people), (homes, people.assign(age=[34, 80])))["pgp"].to_dict()
    {('households', 'A'): 1.0, ('persons', 'A'): 0.5}
    """
    return score_against(classify(truth), made)


def score_against(known: Classified, made: Population) -> pd.DataFrame:
    """As `score`, for a truth that is classified already."""
    found = classify(made, known.starts).levels
    scores = {level: _level(table, found[level]) for level, table in known.levels.items()}
    return pd.concat(scores, names=["level", "zone"])


def _level(wanted: pd.DataFrame, obtained: pd.DataFrame) -> pd.DataFrame:
    both = {name: union_categoricals([wanted[name], obtained[name]]) for name in wanted}
    cell, zones = combine([column.codes for column in both.values()]), both["zone"].categories
    zone = np.empty(cell.max() + 1, dtype=np.int64)
    zone[cell] = both["zone"].codes
    true, made = (
        np.bincount(part, minlength=len(zone)).astype(float)
        for part in np.split(cell, [len(wanted)])
    )
    table = similarity(true, made, zone, len(zones)).set_axis(zones)
    return table.assign(pgp=(table["pgp"] - table["apd"] / 2).clip(lower=0))
