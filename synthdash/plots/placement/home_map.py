"""Homes as dots, destinations as squares and the largest flows as lines, over the zones' outlines.

It is drawn with Bokeh alone, so that a new result only sends the layers that changed.
"""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, DataRange1d, HoverTool
from bokeh.models.annotations.legends import Legend, LegendItem

from synthdash.core.arrays import FloatArray
from synthdash.core.display import shortened
from synthdash.core.geometry.coordinates import local_plane, transform
from synthdash.core.geometry.layer import polygons_in
from synthdash.core.wording import counted, plural
from synthdash.placement import Result
from synthdash.placement.destinations.locations import positions
from synthdash.plots.chart import plain
from synthdash.plots.maps.choropleth import blank_map
from synthdash.plots.placement.colouring import PLAIN, dots

MOST_FLOWS, _MOST_SITES = 40, 500

_KEY_ROWS = 20
"""The legend's layer always has so many. Bokeh fails on a legend whose layer has just grown."""

NOTE = (
    "A dot is a household's home, or a person's if the colour is a person's attribute. Of many, a "
    "random sample is shown. A square is a destination, and grows with the persons who go there. "
    f"The lines are the {MOST_FLOWS} largest flows from a zone to a destination. Drag to move, and "
    "use the buttons on the right to zoom."
)

Layers = dict[str, dict[str, Any]]
"""The columns of each layer, by its name."""

_COLUMNS = {
    "outlines": ("x", "y"),
    "homes": ("x", "y", "colour"),
    "flows": ("x0", "y0", "x1", "y1", "width", "text"),
    "sites": ("x", "y", "size", "text"),
}


class Plane:
    """Metres from the middle of a result's area, with the same scale in both directions."""

    def __init__(self, points: FloatArray, crs: str | None) -> None:
        self._crs, self._plane = crs, local_plane(points, crs)
        self._middle = np.nanmean(transform(points[:: len(points) // 500 + 1], crs, self._plane), 0)

    def __call__(self, points: FloatArray) -> tuple[np.ndarray, np.ndarray]:
        moved = transform(points, self._crs, self._plane) - self._middle if len(points) else points
        x, y = moved.T.astype(np.float32)
        return x, y


def plane_of(result: Result) -> Plane | None:
    """None if nothing in the result has coordinates."""
    points, outlines = result._origins.points, result._origins.outlines
    if outlines is not None:
        points = transform(outlines.centres(), outlines.crs, result.crs)
    return None if points is None else Plane(points[~np.isnan(points[:, 0])], result.crs)


def draw_map(height: int = 450) -> Any:
    """An empty map."""
    drawn = blank_map(height, "pan,wheel_zoom,zoom_in,zoom_out,reset")
    own: Any = {
        name: {"source": ColumnDataSource({key: [] for key in keys}), "name": name}
        for name, keys in _COLUMNS.items()
    }
    drawn.line(line_color="#999", line_width=0.8, **own["outlines"])
    dot: dict[str, Any] = {"color": "colour", "size": 3, "line_alpha": 0, "fill_alpha": 0.85}
    drawn.scatter(**dot, **own["homes"])
    classes: Any = drawn.scatter(**dot, source=ColumnDataSource(_key([], [])), name="key")
    flows = drawn.segment(
        line_width="width", line_color="#222", line_alpha=0.65, line_cap="round", **own["flows"]
    )
    sites = drawn.scatter(
        marker="square", size="size", fill_color="white", line_color="#222", **own["sites"]
    )
    drawn.add_tools(HoverTool(tooltips="@text", renderers=[flows, sites], visible=False))
    key = Legend(items=[LegendItem(label={"field": "label"}, renderers=[classes])], ncols=4)
    key.update(label_text_font_size="8.5pt", border_line_alpha=0, padding=0, margin=0, spacing=0)
    key.update(location="center", glyph_height=14, label_height=14, label_standoff=2)
    drawn.add_layout(key, "below")
    fit_anew(drawn)
    return drawn


def fit_anew(drawn: Any) -> None:
    """Give a map new ranges. The old ones remember its earlier widths, and would distort it."""
    drawn.x_range, drawn.y_range = (DataRange1d(range_padding=0.02) for _ in "xy")


def show_layers(drawn: Any, layers: Layers, title: str | None = None) -> None:
    """Replace some of a map's layers, and its title."""
    for name, columns in layers.items():
        drawn.select_one({"name": name}).data_source.data = columns or {
            key: [] for key in _COLUMNS[name]
        }
    if title is not None:
        drawn.title.text = plain(title)


def outline_layer(result: Result, plane: Plane) -> Layers:
    """The zones' borders as one line with gaps, without detail that a screen cannot show."""
    import shapely

    if (outlines := result._origins.outlines) is None:
        return {"outlines": {}}
    step = np.ptp(shapely.total_bounds(outlines.geometries).reshape(2, 2), axis=0).max() / 3000
    rings = shapely.get_rings(polygons_in(shapely.simplify(outlines.geometries, step))[0])
    points, owners = shapely.get_coordinates(rings, return_index=True)
    gaps = np.flatnonzero(np.diff(owners)) + 1
    x, y = (
        np.insert(axis, gaps, np.nan) for axis in plane(transform(points, outlines.crs, result.crs))
    )
    return {"outlines": {"x": x, "y": y}}


def home_layer(result: Result, plane: Plane, attribute: str) -> tuple[Layers, str]:
    """The dots, and the map's title."""
    if (points := result._origins.points) is None:
        return {"homes": {}, "key": _key([], [])}, "Zones and flows"
    found = dots(result, attribute)
    x, y = plane(points[found.homes])
    homes = {"x": x, "y": y, "colour": np.array(found.colours)[found.classes].tolist()}
    present = np.unique(found.classes)
    labels = [plain(shortened(found.labels[at], 22)) for at in present]
    key = _key(labels, [found.colours[at] for at in present])
    shown = f"{len(x):,} of {found.total:,}" if len(x) < found.total else f"{len(x):,}"
    title = f"Homes of {shown} {plural(found.noun)}" + f", by {attribute}" * (attribute != PLAIN)
    return {"homes": homes, "key": key}, shortened(title, 70)


def _key(labels: list[str], colours: list[str]) -> dict[str, Any]:
    """Dots that lie nowhere, for the legend. It lists a label once, however often it comes."""
    nowhere = np.full(_KEY_ROWS, np.nan)
    columns = {"label": labels or [" "], "colour": colours or ["white"]}
    return {"x": nowhere, "y": nowhere} | {
        name: (values * _KEY_ROWS)[:_KEY_ROWS] for name, values in columns.items()
    }


def trip_layers(result: Result, plane: Plane) -> Layers:
    """The largest flows, and the largest destinations that are points."""
    layers: Layers = {"flows": {}, "sites": {}}
    if (trips := result._assignment) is None:
        return layers
    who, origins = trips.who, result._origins
    ends, labels = who.locations.points, who.sites.labels
    if who.sites.points is not None:
        assigned = trips.places["assigned"].to_numpy()
        shown = np.argsort(-assigned, kind="stable")[:_MOST_SITES]
        x, y = plane(ends[shown])
        size = 3 + 9 * np.sqrt(assigned[shown] / who.sites.capacity.max())
        text = [f"{labels[at]}: {assigned[at]:,} of {who.sites.capacity[at]:,}" for at in shown]
        layers["sites"] = {"x": x, "y": y, "size": size, "text": text}
    distances, going = who.locations.distances, trips.going
    if distances is None:
        return layers
    if distances.inside is not None:  # a trip within a zone has no line
        going = going[distances.inside[trips.site[going]] != who.zone[going]]
    keys = who.zone[going] * len(ends) + trips.site[going]
    found, counts = np.unique(keys, return_counts=True)
    largest = np.argsort(-counts, kind="stable")[:MOST_FLOWS]
    (zones, sites), counts = np.divmod(found[largest], len(ends)), counts[largest]
    if not counts.size:
        return layers
    if origins.points is not None:
        members = going[(is_shown := np.isin(keys, found[largest]))]
        homes = np.column_stack(plane(origins.points[who.problem._people.home[members]]))
        x0, y0 = np.array([np.nanmean(homes[keys[is_shown] == key], 0) for key in found[largest]]).T
    elif (outlines := origins.outlines) is not None:
        centres = np.append(outlines.centres(), [[np.nan] * 2], axis=0)
        own = positions([origins.zones[at] for at in zones], outlines.zones)
        x0, y0 = plane(transform(centres[own], outlines.crs, result.crs))
    x1, y1 = plane(ends[sites])
    noun = who.problem._people.noun
    starts = [f" from {origins.zones[zone]}" * bool(origins.column) for zone in zones]
    text = [
        f"{counted(count, noun)}{start} to {labels[site]}"
        for start, site, count in zip(starts, sites, counts, strict=True)
    ]
    width = 0.8 + 4 * counts / counts.max()
    layers["flows"] = {"x0": x0, "y0": y0, "x1": x1, "y1": y1, "width": width, "text": text}
    return layers
