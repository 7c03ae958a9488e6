"""What a task gives to its report. Each task has a module beside this one that fills it in."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from synthdash.plots.chart import Chart


class Contents(NamedTuple):
    """`inputs` and `metrics` are tables by title. Each chart comes with how to read it.

    A `wide` first chart takes a whole row. `maps` are the task's own, as Bokeh figures.
    """

    title: str
    inputs: dict[str, pd.DataFrame]
    metrics: dict[str, pd.DataFrame]
    charts: list[tuple[Chart, str]]
    zoned: bool = True
    wide: bool = False
    maps: Sequence[tuple[Any, str]] = ()
