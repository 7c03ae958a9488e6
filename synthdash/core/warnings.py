"""Tell a Python user what was assumed or left out, through the standard `warnings` module."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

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
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] in _NOT_THE_USER:
        level, frame = level + 1, frame.f_back
    for note in notes:
        warnings.warn(note, SynthdashWarning, stacklevel=level)
