"""Tell a Python user what was assumed or left out, through the standard `warnings` module."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from types import FrameType
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_silenced = ContextVar("silenced", default=False)

_NOT_THE_USER = ("synthdash", "param", "contextlib", "dataclasses", "functools")
"""The packages whose frames can lie between a user's line and a warning."""


class SynthdashWarning(UserWarning):
    """Something in the input was assumed or left out. A result's `warnings` say the same.

    Parameters
    ----------
    message : str
        What was assumed or left out, and where.

    Examples
    --------
    >>> import warnings
    >>> from synthdash import SynthdashWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", SynthdashWarning)  # or "error", to stop at the first
    """


@contextmanager
def no_warnings() -> Iterator[None]:
    """Issue no `SynthdashWarning` in this block, for a caller that shows the notes by itself.

    It also decorates a function. Unlike a filter it leaves other threads alone, so a new thread
    needs a block of its own.

    >>> with no_warnings():
    ...     warn(["The zone 12 was left out."])
    """
    token = _silenced.set(True)
    try:
        yield
    finally:
        _silenced.reset(token)


def warn(notes: Iterable[str]) -> None:
    """Issue each note as a warning at the user's line. Under `no_warnings` they are not read."""
    if _silenced.get():
        return
    level, frame = 1, inspect.currentframe()
    while frame and _package(frame) in _NOT_THE_USER:
        level, frame = level + 1, frame.f_back
    for note in notes:
        warnings.warn(note, SynthdashWarning, stacklevel=level)


def with_warnings(solver: Callable[P, T]) -> Callable[P, T]:
    """Make a public function issue its result's `warnings`, when it is a user who calls it.

    A call from within synthdash is one step of a larger work, whose own result has the notes.
    Those of an earlier result that the function builds on are not issued again.
    """

    @wraps(solver)
    def solve(*args: P.args, **kwargs: P.kwargs) -> T:
        result = solver(*args, **kwargs)
        # A frame that held itself would keep the result until the next garbage collection.
        caller = getattr(inspect.currentframe(), "f_back", None)
        if caller and _package(caller) != "synthdash":
            warn(_new_notes(result, [*args, *kwargs.values()]))
        return result

    return solve


def _new_notes(result: Any, arguments: list[Any]) -> Iterator[str]:
    earlier = {note for one in arguments if type(one) is type(result) for note in one.warnings}
    yield from (note for note in dict.fromkeys(result.warnings) if note not in earlier)


def _package(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]
