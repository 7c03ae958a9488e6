"""Errors as bars with their figures beside them, or as curves."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.plots.axes import Axis
from synthdash.plots.bars import marker_layer, markers
from synthdash.plots.chart import BOX, OBTAINED, Chart, layer, overlay, ticks


def labelled_bars(
    errors: pd.Series,
    words: Sequence[str],
    axis: Axis,
    pinned: FloatArray | None = None,
    *,
    title: str,
    colour: str = OBTAINED,
    room: float = 0.5,
) -> Chart:
    """One bar per error, with `words` on its right, in `room` times the axis's length.

    The Series's name is the measure, and its index's name says what the rows are.
    """
    labels, rows = list(errors.index), np.arange(len(errors))
    ends, length = axis.place(errors), axis.end - axis.start
    bars = pd.DataFrame({"left": axis.start, "bottom": rows - 0.35, "right": ends})
    bars = bars.assign(top=rows + 0.35, label=labels, error=errors.to_numpy(), words=list(words))
    text = pd.DataFrame({"x": axis.end + (room - 0.02) * length, "y": rows, "text": list(words)})
    marks = [] if pinned is None else [markers(axis.place(pinned))]

    def draw() -> hv.Overlay:
        tooltips = [
            (errors.index.name, "@label"),
            (errors.name, "@error{0.00000}"),
            ("in short", "@words"),
        ]
        boxes = hv.Rectangles(bars, BOX, ["label", "error", "words"])
        parts = [
            layer(boxes, color=colour, line_alpha=0, hover_tooltips=tooltips),
            layer(
                hv.Labels(text, ["x", "y"], "text"),
                text_align="right",  # so that a narrow chart does not cut the words off
                background_fill_color="#FFFFFFD8",
                text_color="#333",
                text_font_size="9pt",
            ),
            *map(marker_layer, marks),
        ]
        return overlay(
            parts,
            title,
            height=int(np.clip(70 + 16 * len(rows), 220, 720)),
            xlabel=axis.label,
            ylabel=errors.index.name,
            xlim=(axis.start, axis.end + room * length),
            ylim=(-0.6, len(rows) - 0.4),
            xticks=axis.ticks,
            yticks=ticks(labels),
            invert_yaxis=True,
            show_legend=False,
        )

    return Chart((title, labels, axis, len(marks)), [bars, text, *marks], draw)


def error_curves(
    errors: pd.DataFrame,
    axis: Axis,
    styles: Sequence[Mapping[str, Any]],
    *,
    title: str,
    **options: Any,
) -> Chart:
    """One curve per column, each in its style, along an index that is named for the x axis.

    An index of text is spaced evenly. `options` go to the overlay, and must give a `height`.
    """
    steps, labels = errors.index, list(errors.columns)
    x = steps.to_numpy()
    if not pd.api.types.is_numeric_dtype(steps):
        x = np.arange(len(steps))
        options |= {"xticks": ticks(list(steps)), "xlim": (-0.2, len(steps) - 0.8)}
    lines = [
        pd.DataFrame({"x": x, "y": axis.place(values), "error": values.to_numpy()}).assign(
            step=steps.astype(str), label=label
        )
        for label, values in errors.items()
    ]

    def draw() -> hv.Overlay:
        tooltips = [("curve", "@label"), ("at", "@step"), ("error", "@error{0.00000}")]
        curves = [
            layer(
                hv.Curve(line, "x", ["y", "error", "step", "label"], label=label),
                hover_tooltips=tooltips,
                **({"line_width": 2} | dict(style)),
            )
            for line, label, style in zip(lines, labels, styles, strict=True)
        ]
        margin = (axis.end - axis.start) / 40
        return overlay(
            curves,
            title,
            xlabel=steps.name,
            ylabel=axis.label,
            ylim=(axis.start - margin, axis.end + margin),
            yticks=axis.ticks,
            show_grid=True,
            **options,
        )

    return Chart((title, steps.name, labels, axis, styles, options), lines, draw)
