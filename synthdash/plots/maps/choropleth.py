"""Zones coloured by a figure. It is drawn with Bokeh alone, so that new colours can be pushed."""

from typing import Any

import numpy as np
import pandas as pd
from bokeh.models import ColumnDataSource, HoverTool, LinearColorMapper
from bokeh.models.annotations.labels import Title
from bokeh.models.annotations.legends import ColorBar
from bokeh.palettes import Blues9, RdBu11, interp_palette
from bokeh.plotting import figure

from synthdash.core import wording
from synthdash.core.arrays import FloatArray
from synthdash.io.readers.outlines import ZoneShapes
from synthdash.plots.chart import growing, plain

_GRID = 8000
"""Steps across the map. Detail finer than one step is not sent to the browser."""

_AMOUNTS, _DIFFERENCES = interp_palette(Blues9[::-1], 64), interp_palette(RdBu11[::-1], 65)


def blank_map(height: int, tools: str = "pan,wheel_zoom,reset") -> Any:
    """A figure with no axes, on which x and y keep the same scale."""
    options: dict[str, Any] = {"x_axis_type": None, "y_axis_type": None, "match_aspect": True}
    drawn = figure(
        title=Title(text=" ", text_font_size="10pt"),
        height=height,
        sizing_mode="stretch_width",
        tools=tools,
        outline_line_color=None,
        **options,
    )
    drawn.toolbar.logo = None
    return growing(drawn)


def draw_zones(shapes: ZoneShapes, height: int = 470) -> Any:
    """The outlines, all grey."""
    points = np.concatenate([one[0] for parts in shapes.polygons.values() for one in parts])
    origin, step = points.min(axis=0), np.ptp(points, axis=0).max() / _GRID or 1.0
    rings = [
        [[_thinned((ring - origin) / step) for ring in polygon] for polygon in parts]
        for parts in shapes.polygons.values()
    ]
    xs, ys = (
        [[[ring[:, axis].tolist() for ring in polygon] for polygon in parts] for parts in rings]
        for axis in (0, 1)
    )
    zones = list(shapes.polygons)
    blank = {"value": np.full(len(zones), np.nan), "shown": [""] * len(zones)}
    source = ColumnDataSource({"xs": xs, "ys": ys, "zone": zones, **blank})
    drawn = blank_map(height)
    colours = LinearColorMapper(palette=_AMOUNTS, low=0, high=1, nan_color="#BBB")
    drawn.multi_polygons(
        source=source,
        fill_color={"field": "value", "transform": colours},
        line_color="#555",
        line_width=0.7 if len(zones) < 500 else 0.2,
    )
    drawn.add_tools(HoverTool(tooltips=[(shapes.geography, "@zone"), ("value", "@shown")]))
    drawn.add_layout(ColorBar(color_mapper=colours, width=10), "right")
    return drawn


def colour_zones(drawn: Any, values: pd.Series) -> None:
    """Colour a map by `values`, whose name is its title. Signed values diverge from zero."""
    source = drawn.renderers[0].data_source
    found = values.reindex(source.data["zone"]).to_numpy(float, na_value=np.nan)
    found = np.where(np.isfinite(found), found, np.nan)
    known = found[~np.isnan(found)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
    if signed := low < 0 or str(values.name).startswith("Miss on"):
        high = max(-low, high) or 1.0
        low = -high
    elif low == high:
        low, high = 0.0, high or 1.0
    colours = drawn.select_one({"type": LinearColorMapper})
    colours.update(palette=_DIFFERENCES if signed else _AMOUNTS, low=low, high=high)
    shown = ["none" if np.isnan(value) else wording.figure(value) for value in found]
    source.data.update(value=found, shown=shown)
    drawn.title.text = plain(str(values.name))


def _thinned(ring: FloatArray) -> np.ndarray:
    snapped = ring.round().astype(np.int64)
    moved = np.append(True, (snapped[1:] != snapped[:-1]).any(axis=1))
    return snapped[moved] if moved.sum() > 3 else snapped
