"""What persons do and households own, given who they are and where they live.

Each attribute depends on those drawn before it and on a household's affluence, which no table
shows. So an attribute that is not controlled can be predicted from those that are, but only
in part.
"""

import numpy as np
from numpy.typing import NDArray

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.datasets.town import categories as c
from synthdash.datasets.town.characters import Character
from synthdash.datasets.town.compositions import Compositions
from synthdash.datasets.town.members import Members


def draw_attributes(
    homes: Compositions, members: Members, character: Character, rng: np.random.Generator
) -> tuple[dict[str, IntArray], dict[str, IntArray]]:
    """The households' columns and the persons' columns, as positions in their categories."""
    affluence = rng.normal(character.affluence, 0.9, len(homes.size))
    education = _education(members.age, affluence[members.household], character, rng)
    activity = _activity(members, education, affluence[members.household], character, rng)

    def per_household(flags: BoolArray) -> IntArray:
        return np.bincount(members.household[flags], minlength=len(homes.size))

    workers = per_household(activity == c.EMPLOYED)
    adults = per_household(members.age >= c.ADULT_AGE)
    head_age = members.age[members.role == c.HEAD]
    means = affluence + 0.45 * np.minimum(workers, 2) + 0.5 * homes.partners
    tenure = _tenure(means, head_age, character, rng)
    space = 0.45 * homes.size + 1.4 * (tenure == c.OWNER) - 1.3 * character.density
    house = _happens(space - 1.5, rng)
    driving = 0.7 * means + 0.8 * np.minimum(adults, 3) + 0.7 * house - 0.6 * character.density
    driving += np.interp(head_age, (18, 30, 70, 90), (-1.2, 0, 0, -2))
    cars = np.digitize(rng.logistic(driving, 0.8), (0.6, 3.6))
    return (
        {"tenure": tenure, "dwelling": house.astype(int), "cars": cars},
        {"activity": activity, "education": education},
    )


def _happens(log_odds: NDArray[np.floating], rng: np.random.Generator) -> BoolArray:
    return rng.logistic(log_odds) > 0


def _first(*cases: tuple[BoolArray, int], otherwise: int) -> IntArray:
    """For each record, the category of the first case that holds."""
    return np.select([holds for holds, _ in cases], [code for _, code in cases], otherwise)


def _education(
    age: IntArray, affluence: FloatArray, character: Character, rng: np.random.Generator
) -> IntArray:
    """The highest level completed. Later generations stayed longer at school."""
    cohort = np.interp(age, (30, 90), (0.6, -1.9))
    schooling = rng.logistic(cohort + affluence + 0.35 * character.campus, 0.8)
    reached = np.digitize(schooling, (-3.6, -1.5, 0.9))
    return np.minimum(reached, np.digitize(age, (12, c.ADULT_AGE, 22)))


def _activity(
    members: Members,
    education: IntArray,
    affluence: FloatArray,
    character: Character,
    rng: np.random.Generator,
) -> IntArray:
    """Pupils count as students, and children below school age as inactive."""
    age = members.age
    studying = 0.42 * (20.5 - age) + character.campus + 0.3 * affluence
    at_home = -1.3 - 0.5 * education - 0.8 * members.male + np.interp(age, (50, 64), (0, 1))
    jobless = -1.3 - 0.45 * education - 0.6 * affluence + 0.5 * (age < 30)
    return _first(
        (age < 6, c.INACTIVE),
        (age < c.ADULT_AGE, c.STUDENT),
        (_happens(studying, rng) & (education >= c.SECONDARY), c.STUDENT),
        (_happens(0.6 * (age - 62.5), rng) & (age >= 50), c.RETIRED),
        (_happens(at_home, rng), c.INACTIVE),
        (_happens(jobless, rng), c.UNEMPLOYED),
        otherwise=c.EMPLOYED,
    )


def _tenure(
    means: FloatArray, head_age: IntArray, character: Character, rng: np.random.Generator
) -> IntArray:
    savings = np.interp(head_age, (18, 35, 65), (-3.2, -0.7, 0.8))
    waiting_list = np.interp(head_age, (18, 40), (-1.8, 0))
    return _first(
        (_happens(savings + 0.8 * means - 0.6 * character.density - 0.2, rng), c.OWNER),
        (_happens(waiting_list - 0.9 * means, rng), c.SOCIAL_RENT),
        otherwise=c.PRIVATE_RENT,
    )
