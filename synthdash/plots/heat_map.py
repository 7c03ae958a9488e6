"""A labelled table, drawn as coloured cells."""

from collections.abc import Mapping

import holoviews as hv
import numpy as np
import pandas as pd

from synthdash.plots.chart import BOX, Chart, layer, overlay, ticks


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
    are more tables for the hover, `marks` is text to write in the cells, and `most` limits the
    labelled rows and columns. A `sparse` map leaves out its zeros, and so paints sooner.
    """
    rows, columns, details = list(table.index), list(table.columns), details or {}
    y, x = (index.ravel() for index in np.indices(table.shape))
    cells = pd.DataFrame({"left": x - 0.5, "bottom": y - 0.5, "right": x + 0.5, "top": y + 0.5})
    hover = {"color": table.to_numpy(float).ravel()}
    hover |= {"row": np.take(rows, y), "column": np.take(columns, x)}
    hover |= {f"detail{at}": more.to_numpy().ravel() for at, more in enumerate(details.values())}
    cells = cells.assign(**hover)
    layers = [cells[cells["color"] != 0] if sparse else cells]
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
            colorbar=True,
            clabel="",
            colorbar_opts={"width": 8, "padding": 4},
            line_color="white",
            line_width=1 if table.size < 2000 else 0,
            hover_tooltips=tooltips,
        )
        size = "9pt" if len(columns) < 8 else "7.5pt"
        written = [
            layer(hv.Labels(frame, ["x", "y"], "text"), text_color=ink, text_font_size=size)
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
            xrotation=45 if len(columns) < 8 else 90,
            invert_yaxis=True,
            show_legend=False,
        )

    axes = (title, table.index.name, rows, table.columns.name, columns, span, len(layers))
    return Chart((*axes, list(details)), layers, draw)
