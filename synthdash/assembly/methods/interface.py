"""What a method of assembly takes and gives."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from synthdash.assembly.inputs.tables import Records
from synthdash.assembly.problem import Coded
from synthdash.core.arrays import BoolArray, IntArray
from synthdash.core.progress import Progress
from synthdash.core.stages import Lazy, Spread, Stage, in_turn


class Settings(NamedTuple):
    """A run's settings. Each method reads its own, and runs its zones through `spread`."""

    seed: int = 0
    trials: int = 1000
    repeats: int = 1
    sigma: float | None = None
    tabu_iterations: int = 1000
    spread: Spread = in_turn


class Built(NamedTuple):
    """One zone's households: the `composition` of each, and the `classes` of all their members.

    Members come household by household, in the order of `ROLES`. A household that is marked as a
    `fallback` keeps its size but not its roles: it becomes of type "other", under its oldest.
    """

    composition: IntArray
    fallback: BoolArray
    classes: np.ndarray


class Assembly(NamedTuple):
    """The `pool` of persons, the `plan` of households by zone and composition, and what was built.

    The pool is sorted by zone, age and sex. What is in it or in the plan, and not built, is left
    over.
    """

    pool: Records
    plan: IntArray
    zones: Sequence[Built]
    warnings: tuple[str, ...] = ()


Method = Callable[[Coded, Settings, Progress], Assembly]


def build_zones(
    build: Callable[[int, Progress], Built], persons: IntArray, spread: Spread, progress: Progress
) -> Sequence[Built]:
    """Build every zone, given its number of `persons`. `build` is the work of a `Stage`."""
    found = spread(Stage("households", build, range(len(persons)), persons), progress)
    return Lazy(len(found), lambda zone: Built(*found[zone]))
