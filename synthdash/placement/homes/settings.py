"""The choices in placing homes."""

from dataclasses import dataclass

from synthdash.core.checks import choice

WEIGHTS = ("auto", "dwellings", "floor_area", "footprint", "equal")
"""What a building's share of its zone can follow, besides any column of numbers."""

NON_RESIDENTIAL = "non-residential"
"""Among the kinds to leave out, this stands for all in which evidently nobody lives."""


@dataclass(frozen=True)
class HomeSettings:
    """How buildings are picked, and what becomes of a zone that has no outline."""

    weight: str = "auto"
    """One of `WEIGHTS`, or a column of the buildings."""
    leave_out: tuple[str, ...] = ()
    """Kinds of building, each as "church" or as "COLUMN=church"."""
    without_outline: str = "stop"
    """With "skip", the records of such a zone are kept, and get no point."""

    def __post_init__(self) -> None:
        choice(dict.fromkeys(("stop", "skip")), self.without_outline, "without_outline")
        kinds = [self.leave_out] if isinstance(self.leave_out, str) else self.leave_out
        object.__setattr__(self, "leave_out", tuple(filter(None, map(str.strip, kinds))))
