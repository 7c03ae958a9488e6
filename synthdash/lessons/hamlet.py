"""A hamlet of sixteen persons that has tables and no sample, and how `balanced` assembles it."""

from collections.abc import Callable
from functools import cache
from itertools import combinations, pairwise
from typing import NamedTuple

import pandas as pd
from numpy.random import Generator

from synthdash.assembly import Problem
from synthdash.assembly.inputs.compositions import ROLES
from synthdash.assembly.methods.balanced import balanced
from synthdash.assembly.methods.balanced.age_repair import AgeRepair
from synthdash.assembly.methods.balanced.role_counts import RoleCounts
from synthdash.assembly.methods.interface import Settings
from synthdash.assembly.methods.places import Places
from synthdash.assembly.problem import Coded
from synthdash.core.arrays import BoolArray
from synthdash.core.progress import silent

AGES = (2, 5, 9, 14, 17, 24, 29, 33, 36, 44, 47, 51, 54, 71, 74, 78)
"""No two persons have the same age, so that each can be followed by it."""

HOUSEHOLDS = (
    ("alone", 1, 2),
    ("couple", 2, 2),
    ("family", 3, 1),
    ("family", 4, 1),
    ("lone parent", 3, 1),
)
"""Type, size and count."""

HEADS = (
    ("alone", "18-39", 1),
    ("alone", "60+", 1),
    ("couple", "40-59", 1),
    ("couple", "60+", 1),
    ("family", "18-39", 1),
    ("family", "40-59", 1),
    ("lone parent", "18-39", 1),
)
"""Type, age and count."""

LIMITS = {
    ("head", "partner"): (-10, 10),
    ("head", "child"): (18, 40),
    ("partner", "child"): (18, 40),
}
"""The least and the most by which the first is older than the second."""

SEED = 373
"""Its first allocation meets every table and breaks an age limit, which one swap repairs."""


class Member(NamedTuple):
    """A person in a place of a household."""

    role: str
    age: int


class Home(NamedTuple):
    """A household's type, and its members from the head down."""

    type: str
    members: tuple[Member, ...]

    @property
    def faults(self) -> list[tuple[Member, Member]]:
        """The pairs of members who break an age limit."""
        return [
            (first, second)
            for first, second in combinations(self.members, 2)
            if (limit := LIMITS.get((first.role, second.role)))
            and not limit[0] <= first.age - second.age <= limit[1]
        ]


class Frame(NamedTuple):
    """The households after a step.

    `action` is "tables", "plan", "roles", the role that was just placed, "check", "swap" or "end".
    Until "check", the `homes` show only the roles that are `placed`. `rounds` counts the rounds of
    swaps so far.
    """

    action: str
    homes: tuple[Home, ...]
    placed: tuple[str, ...] = ROLES
    rounds: int = 0


@cache
def hamlet() -> Problem:
    """The tables, as any other problem of assembly."""
    types = [("alone", 0, "0"), ("couple", 1, "0"), ("family", 1, "1+"), ("lone parent", 0, "1+")]
    limits = [(*pair, *gaps) for pair, gaps in LIMITS.items()]
    minors = sum(age < 18 for age in AGES)
    return Problem(
        {
            "persons.csv": pd.DataFrame({"age": AGES, "sex": "any", "count": 1}),
            "households.csv": pd.DataFrame(HOUSEHOLDS, columns=["type", "size", "count"]),
            "heads.csv": pd.DataFrame(HEADS, columns=["type", "age", "count"]),
            "children.csv": pd.DataFrame({"age": ["0-17", "18+"], "count": [minors, 0]}),
            "types.csv": pd.DataFrame(types, columns=["type", "partners", "children"]).assign(
                other_adults=0
            ),
            "age_limits.csv": pd.DataFrame(limits, columns=["older", "younger", "min", "max"]),
        }
    )


@cache
def frames(seed: int = SEED) -> tuple[Frame, ...]:
    """Every step. Of the rounds of swaps, only those are kept that leave fewer homes at fault."""
    coded = hamlet()._coded
    repair = _WatchedRepair(coded)
    balanced(coded, Settings(seed), silent, repair)
    first, *later = repair.seen
    steps = [Frame(action, first, ()) for action in ("tables", "plan", "roles")]
    steps += [Frame(role, first, ROLES[: at + 1]) for at, role in enumerate(ROLES[:3])]
    steps.append(Frame("check", first))
    for rounds, homes in enumerate(later):
        if _at_fault(homes) < _at_fault(steps[-1].homes):
            steps.append(Frame("swap", homes, rounds=rounds))
    return (*steps, Frame("end", repair.seen[-1]))


def _at_fault(homes: tuple[Home, ...]) -> int:
    return sum(bool(home.faults) for home in homes)


class _WatchedRepair(AgeRepair):
    """Notes the households as they were allocated, before each round of swaps, and at the end."""

    def __init__(self, coded: Coded) -> None:
        super().__init__(coded)
        self.seen: list[tuple[Home, ...]] = []

    def run(
        self,
        zone: int,
        places: Places,
        roles: RoleCounts,
        rng: Generator,
        check: Callable[[], None],
    ) -> BoolArray:
        def note() -> None:
            ages = self._coded.coder.ages.low[self._coded.classes["age"][places.classes]]
            members = [Member(ROLES[r], int(age)) for r, age in zip(places.role, ages, strict=True)]
            homes = (
                Home(self._coded.types[kind], tuple(members[start:end]))
                for kind, (start, end) in zip(places.type, pairwise(places.starts), strict=True)
            )
            self.seen.append(tuple(sorted(homes, key=lambda home: (home.type, len(home.members)))))

        note()
        broken = super().run(zone, places, roles, rng, note)
        note()
        return broken
