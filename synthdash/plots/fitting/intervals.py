"""Counts with their intervals."""

from collections.abc import Sequence

import holoviews as hv
import numpy as np
import pandas as pd
from bokeh.models import NumeralTickFormatter

from synthdash.plots.bars import markers
from synthdash.plots.chart import (
    BOX,
    OBTAINED,
    PALETTE,
    SEGMENT,
    Chart,
    layer,
    overlay,
    steady_limit,
    ticks,
)


def interval_bars(labels: Sequence[str], table: pd.DataFrame, title: str, measure: str) -> Chart:
    """A band from `low` to `high` for each row of `FittingModel.intervals`, and its `count`."""
    rows, values = np.arange(len(labels)), table[["count", "low", "high"]].astype(float)
    count, low, high = values.to_numpy().T
    bands = pd.DataFrame({"left": low, "bottom": rows - 0.3, "right": high, "top": rows + 0.3})
    hover = {"label": list(labels), "population": count, "low": low, "high": high}
    limit = steady_limit(1.1 * high.max(), count.max())
    reach = bands.assign(left=0.0, right=limit, **hover)
    layers = [bands, markers(count), reach]

    def draw() -> hv.Overlay:
        tooltips = [
            ("category", "@label"),
            ("population", "@population{0,0}"),
            ("interval", "@low{0,0} to @high{0,0}"),
        ]
        parts = [
            layer(hv.Rectangles(bands, BOX, [], label="interval"), color=PALETTE[1], line_alpha=0),
            layer(
                hv.Segments(layers[1], SEGMENT, label="population"), color=OBTAINED, line_width=2
            ),
            layer(hv.Rectangles(reach, BOX, list(hover)), alpha=0, hover_tooltips=tooltips),
        ]
        return overlay(
            parts,
            title,
            height=int(np.clip(110 + 16 * len(labels), 265, 720)),
            xlabel=measure,
            ylabel="",
            xlim=(0, limit),
            ylim=(-0.6, len(labels) - 0.4),
            yticks=ticks(labels),
            xformatter=NumeralTickFormatter(format="0,0.[0]"),
            invert_yaxis=True,
            legend_position="top",
        )

    return Chart((tuple(labels), title, measure, limit), layers, draw)
