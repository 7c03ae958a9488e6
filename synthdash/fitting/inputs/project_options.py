"""What a problem may say beyond its tables, when it comes from another program's project."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np


class ProjectOptions(NamedTuple):
    """`tallies[level, attribute, category]` is what each row of that level's table counts.

    No row counts twice within an attribute, and a tally that is not boolean has an attribute to
    itself. `settings` are the model's parameters as the project sets them. With `seed_bounds`, the
    bounds are on a record's weight in the whole zone that it is tied to. `absolute_bounds` are
    the least and most that this weight may be, in units and not as ratios.

    With `members_carry_zones`, persons get their household's zone columns. `repop` says what the
    controls' zones do to an earlier population: "replace" its units there, or "append" to them.
    """

    tallies: Mapping[tuple[str, str, str], np.ndarray] = {}
    settings: Mapping[str, Any] = {}
    seed_bounds: bool = False
    absolute_bounds: tuple[float, float] = (0, np.inf)
    members_carry_zones: bool = False
    repop: str = ""
