"""A labelled table, drawn as coloured cells."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd
from bokeh.models import CustomJS

from synthdash.core.arrays import FloatArray
from synthdash.plots.chart import BOX, Chart, layer, overlay, ticks

_MOST_WRITTEN = 600
"""Cells. No screen has room for the values of more."""

_MOST_WITHOUT_SCALE = 30
"""Cells. The values of so few are always legible, and say more than a colour bar."""

_MOST_ON_A_PHONE = 8
"""Columns. A map with more is "dense", and scrolls sideways there."""

_FIT_TEXT = """
const across = cb_obj.inner_width / columns / (0.62 * letters)
const size = Math.floor(Math.min(12, across, 0.85 * cb_obj.inner_height / rows))
const style = {text_font_size: {value: `${size}px`}, text_alpha: {value: size < 8 ? 0 : 1}}
for (const {glyph} of cb_obj.renderers.slice(1)) glyph.setv(style, {sync: false})
"""


def heat_map(
    table: pd.DataFrame,
    span: tuple[float, float],
    *,
    title: str,
    height: int,
    details: Mapping[str, pd.DataFrame] | None = None,
    marks: np.ndarray | None = None,
    most: tuple[int, int] = (40, 13),
    sparse: bool = False,
) -> Chart:
    """The names of the table's index and columns label the axes. Row 0 is at y = 0, on top.

    A `span` that starts below zero gets diverging colours, and a blank cell is grey. `details`
    are more tables for the hover, and `most` limits the labelled rows and columns. Each cell shows
    its value, or its text in `marks`, if the screen has room for it. A `sparse` map leaves out its
    zeros, and so paints sooner.
    """
    rows, columns, details = list(table.index), list(table.columns), details or {}
    y, x = (index.ravel() for index in np.indices(table.shape))
    cells = pd.DataFrame({"left": x - 0.5, "bottom": y - 0.5, "right": x + 0.5, "top": y + 0.5})
    hover = {"color": table.to_numpy(float).ravel()}
    hover |= {"row": np.take(rows, y), "column": np.take(columns, x)}
    hover |= {f"detail{at}": more.to_numpy().ravel() for at, more in enumerate(details.values())}
    cells = cells.assign(**hover)
    layers = [cells[cells["color"] != 0] if sparse else cells]
    if marks is None and table.size <= _MOST_WRITTEN:
        marks = _written(hover["color"], span, sparse)
    if marks is not None:
        palest = max(span[0], 0)
        dark = np.abs(hover["color"] - palest) > 0.6 * (span[1] - palest)
        words = pd.DataFrame({"x": x, "y": y, "text": marks.ravel()})
        layers += [words[(words["text"] != "") & chosen] for chosen in (~dark, dark)]

    def draw() -> hv.Overlay:
        tooltips = [("row", "@row"), ("column", "@column"), (title, "@color{0.000}")]
        tooltips += [(name, f"@detail{at}{{0,0.[000]}}") for at, name in enumerate(details)]
        boxes = layer(
            hv.Rectangles(layers[0], BOX, list(hover)),
            color="color",
            cmap="RdBu" if span[0] < 0 else "Blues",
            clim=span,
            clipping_colors={"NaN": "#DDD"},
            colorbar=table.size > _MOST_WITHOUT_SCALE,
            clabel="",
            colorbar_opts={"width": 8, "padding": 4},
            line_color="white",
            line_width=1 if table.size < 2000 else 0,
            hover_tooltips=tooltips,
        )
        written = [
            layer(hv.Labels(frame, ["x", "y"], "text"), text_color=ink, text_font_size="9px")
            for frame, ink in zip(layers[1:], ("black", "white"), strict=False)
        ]
        return overlay(
            [boxes, *written],
            title,
            height=height,
            xlabel=table.columns.name,
            ylabel=table.index.name,
            xlim=(-0.5, len(columns) - 0.5),
            ylim=(-0.5, len(rows) - 0.5),
            xticks=ticks(columns, most[1]),
            yticks=ticks(rows, most[0]),
            xrotation=45 if len(columns) <= 10 else 90,
            invert_yaxis=True,
            show_legend=False,
            hooks=[partial(_fit_text, table.shape, marks)] if marks is not None else [],
        )

    axes = (title, table.index.name, rows, table.columns.name, columns, span, len(layers))
    return Chart((*axes, list(details)), layers, draw)


def _written(values: FloatArray, span: tuple[float, float], sparse: bool) -> np.ndarray:
    """Values with as many decimals as their span needs.

    >>> _written(np.array([12.34, -0.01, np.nan]), (-25, 25), sparse=False).tolist()
    ['12.3', '0.0', '']
    """
    decimals = int(np.clip(np.ceil(np.log10(50 / (max(map(abs, span)) or 1))), 0, 4))
    blank = np.isnan(values) | (sparse & (values == 0))
    return np.where(blank, "", [f"{value:z,.{decimals}f}".replace("-", "−") for value in values])


def _fit_text(shape: tuple[int, int], marks: np.ndarray, plot: Any, _element: object) -> None:
    """Have the browser size the text to the cells, and hide it where it would be too small."""
    figure, letters = plot.state, max([3, *map(len, marks.ravel())])
    sizes = {"rows": shape[0], "columns": shape[1], "letters": letters}
    fit = CustomJS(code=_FIT_TEXT, args=sizes)
    figure.css_classes = ["dense"] * (shape[1] > _MOST_ON_A_PHONE)
    for side in ("inner_width", "inner_height"):
        figure.js_on_change(side, fit)
