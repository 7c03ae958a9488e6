"""How many partners, children and other adults each household of a zone has."""

from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import IntArray
from synthdash.datasets.town.categories import (
    COUPLE,
    COUPLE_WITH_CHILDREN,
    SINGLE,
    SINGLE_PARENT,
    UNRELATED,
)
from synthdash.datasets.town.characters import Character

# Type, partners, children, other adults, and the percentage of that type which is made up so.
_TABLE = np.array(
    [
        (SINGLE, 0, 0, 0, 100),
        (COUPLE, 1, 0, 0, 100),
        (COUPLE_WITH_CHILDREN, 1, 1, 0, 37),
        (COUPLE_WITH_CHILDREN, 1, 2, 0, 41),
        (COUPLE_WITH_CHILDREN, 1, 3, 0, 14),
        (COUPLE_WITH_CHILDREN, 1, 4, 0, 4),
        (COUPLE_WITH_CHILDREN, 1, 1, 1, 1),
        (COUPLE_WITH_CHILDREN, 1, 2, 1, 2),
        (COUPLE_WITH_CHILDREN, 1, 3, 1, 1),
        (SINGLE_PARENT, 0, 1, 0, 56),
        (SINGLE_PARENT, 0, 2, 0, 30),
        (SINGLE_PARENT, 0, 3, 0, 10),
        (SINGLE_PARENT, 0, 1, 1, 4),
        (UNRELATED, 0, 0, 1, 52),
        (UNRELATED, 0, 0, 2, 28),
        (UNRELATED, 0, 0, 3, 14),
        (UNRELATED, 0, 0, 4, 6),
    ]
)
_SIZES = 1 + _TABLE[:, 1:4].sum(axis=1)
_LIVES_ALONE = 0  # a row of the table


class Compositions(NamedTuple):
    """One entry per household. Each also has one head."""

    type: IntArray
    partners: IntArray
    children: IntArray
    others: IntArray
    size: IntArray


def draw_compositions(
    count: int, unit: str, character: Character, rng: np.random.Generator
) -> Compositions:
    """Draw `count` households, or households that hold exactly `count` persons."""
    shares = np.array(character.types)[_TABLE[:, 0]] * _TABLE[:, 4]
    rows = rng.choice(len(_TABLE), count, p=shares / shares.sum())
    if unit == "persons":
        rows = rows[_SIZES[rows].cumsum() <= count]
        rows = np.append(rows, np.full(count - _SIZES[rows].sum(), _LIVES_ALONE))
    kind, partners, children, others = _TABLE[rows, :4].T
    return Compositions(kind, partners, children, others, _SIZES[rows])
