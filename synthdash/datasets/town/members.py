"""The role, age and sex of each member of a zone's households.

A household is built around one adult, its anchor: the mother where there is one. In a family the
children come first and the anchor's age follows from theirs, so that no child has to be squeezed
under a parent who is too young.
"""

from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray, IntArray
from synthdash.datasets.town.categories import (
    ADULT_AGE,
    CHILD,
    HEAD,
    OLDEST_AGE,
    OTHER,
    PARTNER,
    UNRELATED,
)
from synthdash.datasets.town.characters import Character
from synthdash.datasets.town.compositions import Compositions

PARTNER_GAP = 15  # the most years between partners
PARENT_GAPS = (18, 50)  # the fewest and the most years between a child and either parent

_ADULT_AGES = np.arange(ADULT_AGE, OLDEST_AGE + 1)
# The ages of young, middle-aged and old anchors with no child at home: gamma and normal curves.
_STAGES = np.array(
    [
        (_ADULT_AGES - 17.0) ** 1.1 * np.exp(-(_ADULT_AGES - 17) / 4.5),
        np.exp(-0.5 * ((_ADULT_AGES - 54) / 10) ** 2),
        np.exp(-0.5 * ((_ADULT_AGES - 73) / 8.5) ** 2),
    ]
)
_STAGES /= _STAGES.sum(axis=1, keepdims=True)
_YOUNG_SHARERS = np.array([5, 1, 0.5])  # unrelated adults who share a home are mostly young
_YOUNGEST_CHILD = np.interp(np.arange(26), (0, 4, 16, 25), (1.7, 1.0, 0.8, 0.15))
_YOUNGEST_CHILD /= _YOUNGEST_CHILD.sum()


class Members(NamedTuple):
    """One entry per person: household by household, the head first."""

    household: IntArray
    role: IntArray
    age: IntArray
    male: BoolArray


def draw_members(homes: Compositions, character: Character, rng: np.random.Generator) -> Members:
    """Fill the households with persons whose ages keep to `PARTNER_GAP` and `PARENT_GAPS`."""
    count = len(homes.size)
    per_role = np.column_stack([np.ones(count, int), homes.partners, homes.children, homes.others])
    role = np.repeat(np.tile([HEAD, PARTNER, CHILD, OTHER], count), per_role.ravel())
    household = np.repeat(np.arange(count), homes.size)
    family, couple = homes.children > 0, homes.partners > 0

    children, youngest, eldest = _children_ages(homes.children[family], rng)
    anchor = _childless_ages(homes.type == UNRELATED, character, rng)
    anchor[family] = eldest + _ages_at_first_birth(eldest - youngest, rng)
    gap = np.rint(rng.normal(2.3, 3.8, count)).astype(int).clip(-PARTNER_GAP, PARTNER_GAP)
    mate = (anchor + gap).clip(ADULT_AGE, OLDEST_AGE)
    mate[family] = mate[family].clip(eldest + PARENT_GAPS[0], youngest + PARENT_GAPS[1])

    # Women outlive men, so the old who live alone are mostly women.
    lone_men = np.where(family, 0.17, np.interp(anchor, (55, 90), (0.54, 0.2)))
    anchor_male = rng.random(count) < np.where(couple, 0.01, lone_men)
    mate_male = anchor_male | (rng.random(count) < 0.99)
    mate_heads = couple & (rng.random(count) < 0.6)

    is_mate = role == np.where(mate_heads, HEAD, PARTNER)[household]
    age = np.where(is_mate, mate[household], anchor[household])
    male = np.where(is_mate, mate_male[household], anchor_male[household])
    age[role == CHILD] = children
    hosts = household[role == OTHER]
    age[role == OTHER] = _other_ages(anchor[hosts], family[hosts], rng)
    male = np.where(role >= CHILD, rng.random(len(role)) < 0.51, male)
    return Members(household, role, age, male)


def _children_ages(
    counts: IntArray, rng: np.random.Generator
) -> tuple[IntArray, IntArray, IntArray]:
    """The ages of all the children, then of each family's youngest and of its eldest."""
    youngest = rng.choice(len(_YOUNGEST_CHILD), len(counts), p=_YOUNGEST_CHILD)
    years = (1 + rng.binomial(4, 0.4, counts.sum())).cumsum()
    ends = counts.cumsum()
    ages = years + np.repeat(youngest - years[ends - counts], counts)
    return ages, youngest, ages[ends - 1]


def _ages_at_first_birth(spans: IntArray, rng: np.random.Generator) -> IntArray:
    """Ages that leave `spans` years for the later births, the last of them by 45."""
    room = 45 - PARENT_GAPS[0] - spans
    return PARENT_GAPS[0] + np.rint(room * rng.beta(3.2, 4.2, len(spans))).astype(int)


def _childless_ages(sharing: BoolArray, character: Character, rng: np.random.Generator) -> IntArray:
    ages = np.empty(len(sharing), int)
    for chosen, tilt in ((~sharing, np.ones(3)), (sharing, _YOUNG_SHARERS)):
        curve = (tilt * character.stages) @ _STAGES
        ages[chosen] = rng.choice(_ADULT_AGES, chosen.sum(), p=curve / curve.sum())
    return ages


def _other_ages(anchor: IntArray, in_family: BoolArray, rng: np.random.Generator) -> IntArray:
    """A family takes in a grandparent; anyone else shares with people of about their own age."""
    gap = rng.normal(np.where(in_family, 28, 0), np.where(in_family, 4, anchor / 10))
    return (anchor + np.rint(gap).astype(int)).clip(ADULT_AGE, OLDEST_AGE)
