"""How long work reports on itself, and how it is stopped."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called now and then with the share of the work done. It cancels the work by raising."""


def silent(_done: float) -> None:
    """Ignore progress."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """Report a step's own 0 to 1 as `start` to `end` of the whole.

    >>> part(print, 0.5, 1.0)(0.5)
    0.75
    """
    return lambda done: progress(start + (end - start) * done)
