"""Remember each stage of a model until its inputs change."""

from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class Stages:
    """The last value of each stage, with the inputs that gave it.

    A value is stored with its inputs in one assignment, so a worker thread and a notebook cell
    can use the same model: neither can be handed a value for other inputs than its own.

    >>> stages = Stages()
    >>> stages.get("sum", (1, 2), lambda: print("adding") or 3)
    adding
    3
    >>> stages.get("sum", (1, 2), lambda: print("adding") or 3)
    3
    """

    def __init__(self) -> None:
        self._last: dict[str, tuple[object, Any]] = {}
        self.guard: Callable[[object], None] = _allow
        """Called with None before a stage is computed, and with its value after. It may raise."""

    def get(self, stage: str, inputs: tuple[object, ...], compute: Callable[[], T]) -> T:
        """Give the stage's value for `inputs`, computing it only if they changed."""
        last = self._last.get(stage)
        if last is None or last[0] != inputs:
            self.guard(None)
            value = compute()
            self.guard(value)
            last = self._last[stage] = (inputs, value)
        return last[1]

    def adopt(self, other: "Stages") -> None:
        """Take another model's values. They are shared, and must only be read."""
        self._last.update(other._last)

    def share(self, other: "Stages") -> None:
        """From now on, keep values in the same place as `other`. Each keeps its own guard."""
        self._last = other._last


def settings_of(model: Any) -> dict[str, Any]:
    """The parameters that decide a model's result."""
    return {k: v for k, v in model.param.values().items() if k not in ("name", "pinned")}


def kept_result_reader(model: Any) -> Callable[[], Any]:
    """A function that gives the result for a model's present settings, if it is kept."""
    twin = type(model)(**{k: v for k, v in model.param.values().items() if k != "name"})
    twin._stages.guard = _refuse_to_solve

    def read() -> Any:
        twin._stages.adopt(model._stages)
        try:
            return twin.solve()
        except _Unsolved:
            return None

    return read


class _Unsolved(Exception):
    """A stage would have to be computed."""


def _refuse_to_solve(_value: object) -> None:
    raise _Unsolved


def _allow(_value: object) -> None:
    """Refuse nothing."""
