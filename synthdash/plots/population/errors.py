"""A task's main errors, in a chart that fits under the population."""

from collections.abc import Sequence

import holoviews as hv
import pandas as pd

from synthdash.plots.axes import Axis
from synthdash.plots.chart import OBTAINED, Chart
from synthdash.plots.errors import labelled_bars

HEIGHT = 200


def error_bars(
    errors: pd.Series,
    words: Sequence[str],
    axis: Axis,
    pinned: pd.Series | None,
    *,
    title: str,
    colour: str = OBTAINED,
    room: float = 0.7,
) -> Chart:
    """A bar per error with its `words`, and a mark where a pinned result has the same label."""
    marks = None if pinned is None else pinned.reindex(errors.index).to_numpy(float)
    chart = labelled_bars(
        errors.fillna(0), words, axis, marks, title=title, colour=colour, room=room
    )
    return lower(chart, min(max(HEIGHT, 65 + 14 * len(errors)), 720))


def lower(chart: Chart, height: int = HEIGHT) -> Chart:
    """The same chart at another height."""

    def draw() -> hv.Overlay:
        return chart.draw().opts(backend="bokeh", height=height)

    return Chart((chart.axes, height), chart.layers, draw)
