"""Check the settings of a fit."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.core.checks import choice, number
from synthdash.core.errors import InputError
from synthdash.fitting.preparation.borrowing import Borrow
from synthdash.fitting.problem import Problem

TRUST = 15.0
"""The default φ: how many times an estimate's precision counts against the prior."""


def checked_bounds(bounds: tuple[float, float | None]) -> tuple[float, float]:
    """Read the bounds on weights. No upper bound is infinity."""
    low = number(bounds[0], "lower bound")
    high = np.inf if bounds[1] in (None, np.inf) else number(bounds[1], "upper bound")
    if not low < 1 < high:
        raise InputError(
            f"bounds: {low:g} and {high:g} leave no room to fit. They are ratios to the prior "
            "weights scaled to a zone's total, so give LOW < 1 < HIGH, such as 0.5 and 4."
        )
    return low, high


def checked_trust(trust: object, place: str = "trust") -> float:
    """Read φ."""
    if not 1e-3 <= (value := number(trust, place)) <= 1e6:
        raise InputError(f"{place}: {value:g} will not do. Give 0.001 to 1,000,000, such as 15.")
    return value


def checked_borrow(borrow: object, place: str = "borrow") -> Borrow:
    """Read the share of a zone's prior that it borrows."""
    if isinstance(borrow, str) and borrow.strip().casefold() == "auto":
        return "auto"
    with suppress(InputError):
        if (share := number(borrow, place)) <= 1:
            return share
    raise InputError(f'{place}: {borrow} will not do. Give a share from 0 to 1, or "auto".')


def scaled_importance(problem: Problem, factors: Mapping[str, float]) -> FloatArray:
    """Each control's importance, times its attribute's factor."""
    controls, scale = problem._coded.controls, dict.fromkeys(problem.attributes, 1.0)
    for key, factor in factors.items():
        choice(scale, key, "importance")
        scale[key] = number(factor, f'importance of "{key}"')
    by_category = np.array([scale.get(category.key, 1.0) for category in controls.categories])
    return controls.table["importance"].to_numpy() * by_category[controls.category]


def check_replicates(problem: Problem, count: int) -> None:
    """Refuse what cannot be replicated, before any work is done."""
    if count < 2:
        raise InputError(
            f"replicates: {count} will not do for an interval. Ask for 2 at least, and better 19."
        )
    if problem._coded.kept:
        raise InputError(
            "replicates: the population that stays cannot be drawn again. Ask for them in a fit "
            "of all the zones."
        )
