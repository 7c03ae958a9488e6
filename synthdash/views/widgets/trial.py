"""Something to try, and how its result is had without solving."""

from collections.abc import Callable
from typing import Any, NamedTuple

from synthdash.comparison.solve import so_far
from synthdash.models.comparison import ComparisonModel


class Trial(NamedTuple):
    """A button. `idea` holds for any data, and `finding` reads its figures from the result."""

    label: str
    settings: dict[str, Any]
    idea: str
    finding: Callable[[Any], str]


class _Unsolved(Exception):
    """A stage would have to be computed."""


def lookout(model: Any) -> Callable[[], Any]:
    """A function that gives the result for the model's present settings, or None until it exists.

    It never solves: the dashboard does, under the server's limits and its own Cancel button.
    """
    if isinstance(model, ComparisonModel):
        known, design = model.problem, model._design()
        return lambda: None if (made := so_far(known, design))._missing(design.runs()) else made
    twin = type(model)(**{k: v for k, v in model.param.values().items() if k != "name"})
    twin._stages.guard = _refuse

    def look() -> Any:
        twin._stages.adopt(model._stages)
        try:
            return twin.solve()
        except _Unsolved:
            return None

    return look


def _refuse(_value: object) -> None:
    raise _Unsolved
