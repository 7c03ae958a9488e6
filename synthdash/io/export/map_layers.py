"""A population as the layers of a map: homes, destinations, commutes and zones."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from synthdash.core.arrays import FloatArray
from synthdash.core.frames import as_text
from synthdash.core.geometry.coordinates import transform, transform_shapes
from synthdash.core.geometry.zones import ZoneOutlines, zone_outlines
from synthdash.core.wording import counted
from synthdash.io.export.columns import Layout, is_id, typed
from synthdash.io.export.places import homes_of, is_known, nothing_to_map, points_of
from synthdash.io.export.population import home_rows, is_filled, unused_name
from synthdash.io.output.files import Table, pieces


class MapLayer(NamedTuple):
    """A table, with a geometry of one `kind` or None for each row. A plain table has no kind."""

    name: str
    table: pd.DataFrame
    kind: str | None = None
    geometries: np.ndarray | None = None


class Map(NamedTuple):
    """Layers that share a coordinate system, from the lowest to the highest."""

    layers: list[MapLayer]
    crs: str | None


def map_of(
    households: Table | None, persons: Table | None, layout: Layout, notes: list[str]
) -> Map:
    """Whatever has coordinates. Households and persons that have none are plain tables."""
    homes, people = (None if t is None else _whole(t, layout) for t in (households, persons))
    levels = {n: t for n, t in (("households", homes), ("persons", people)) if t is not None}
    zones = {name: _zones_of(table, homes, layout) for name, table in levels.items()}
    outlines = _outlines(zones, layout, notes)
    crs = layout.crs or (outlines.crs if outlines else None)
    layers = [_zone_layer(outlines, zones, crs)] if outlines else []
    for name, table in levels.items():
        points = homes_of(table, homes if name == "persons" else None)
        if not (layout.placed and is_known(points).any()):
            layers.append(MapLayer(name, table))
            points = _centres(outlines, zones[name], crs)
        else:
            layers.append(_point_layer(name, table, points, notes))
        if name == "persons":
            for activity in (activity for activity in layout.activities if activity in table):
                layers += _activity_layers(activity, table, zones[name], points, notes)
    if not any(layer.kind for layer in layers):
        raise nothing_to_map()
    if not any(layer.kind for layer in layers if layer.name in levels):
        notes.append(
            f"The {' and '.join(levels)} are not placed, so they are tables with no geometry. "
            "To have them as points, place the population first."
        )
    if crs is None:
        notes.append("The coordinate system is not known, so the layers state none.")
    return Map(_named_apart(layers), crs)


def _whole(table: Table, layout: Layout) -> pd.DataFrame:
    """Ids are text in every layer, so that a GIS can join any two."""
    whole = pd.concat(pieces(typed(table, layout)), ignore_index=True)
    texts = [name for name in whole if is_id(name) or name in layout.zones]
    return whole.assign(**{name: as_text(whole[name]) for name in texts})


def _zones_of(table: pd.DataFrame, homes: pd.DataFrame | None, layout: Layout) -> pd.DataFrame:
    """Each row's zones, which persons take from their household. An unknown one is ""."""
    zones = {}
    for name in layout.zones:
        if homes is not None and name in homes:
            shared = homes[name].array.take(home_rows(homes, table), allow_fill=True)
            zones[name] = pd.Series(shared, table.index).mask(pd.isna(shared), table.get(name))
        elif name in table:
            zones[name] = table[name]
    return pd.DataFrame(zones, table.index).fillna("")


def _outlines(
    zones: dict[str, pd.DataFrame], layout: Layout, notes: list[str]
) -> ZoneOutlines | None:
    everyone = pd.concat(zones.values())
    if not layout.outlines or everyone.empty:
        return None
    labels = {name: sorted({*own.unique()} - {""}) for name, own in everyone.items()}
    found = zone_outlines(layout.outlines, labels)
    notes += [note for note in found.notes if note not in notes]
    if found.missing:
        notes.append(
            f"{found.name}: the layer of zones lacks {counted(len(found.missing), 'zone')} with no "
            f'outline, such as "{found.missing[0]}".'
        )
    return found


def _zone_layer(
    outlines: ZoneOutlines, zones: dict[str, pd.DataFrame], crs: str | None
) -> MapLayer:
    table = pd.DataFrame({outlines.geography: outlines.zones})
    for level, own in zones.items():
        if outlines.geography in own:
            counts = own[outlines.geography].value_counts().reindex(outlines.zones, fill_value=0)
            table[unused_name(level, table.columns)] = counts.to_numpy(np.int64)
    parts, owners = shapely.get_parts(
        transform_shapes(outlines.geometries, outlines.crs, crs), return_index=True
    )
    return MapLayer("zones", table, "MultiPolygon", shapely.multipolygons(parts, indices=owners))


def _centres(outlines: ZoneOutlines | None, zones: pd.DataFrame, crs: str | None) -> FloatArray:
    """The centre of each row's zone, or NaN."""
    if outlines is None or outlines.geography not in zones:
        return np.full((len(zones), 2), np.nan)
    centres = np.vstack([transform(outlines.centres(), outlines.crs, crs), [np.nan, np.nan]])
    return centres[pd.Index(outlines.zones).get_indexer(zones[outlines.geography])]


def _point_layer(name: str, table: pd.DataFrame, points: FloatArray, notes: list[str]) -> MapLayer:
    known = is_known(points)
    if not known.all():
        notes.append(f"{name}: there is no point for {counted(int((~known).sum()), 'row')}.")
    shapes = shapely.points(points)
    shapes[~known] = None
    return MapLayer(name, table, "Point", shapes)


def _activity_layers(
    activity: str, people: pd.DataFrame, zones: pd.DataFrame, homes: FloatArray, notes: list[str]
) -> Iterator[MapLayer]:
    """A point for each destination, and a line to it from the median home in each zone."""
    ends = np.column_stack([homes, points_of(people, activity)])
    trips = pd.DataFrame(ends, columns=["from_x", "from_y", "x", "y"]).assign(
        origin=zones.iloc[:, 0] if zones.shape[1] else "", destination=people[activity]
    )[is_filled(people[activity])]
    if trips["x"].isna().all():
        return

    def summary(*keys: str) -> pd.DataFrame:
        groups = trips.groupby([*keys], observed=True)
        middles = groups[["from_x", "from_y", "x", "y"]].median()
        return middles.assign(persons=groups.size()).reset_index()

    flows = summary("origin", "destination")
    ends = flows[["from_x", "from_y", "x", "y"]].to_numpy()
    if (known := is_known(ends)).any():
        lines = np.full(len(flows), None)
        lines[known] = shapely.linestrings(ends[known].reshape(-1, 2, 2))
        table = flows[["origin", "destination", "persons"]]
        yield MapLayer(f"{activity}_commutes", table, "LineString", lines)
    places = summary("destination")
    table = places[["destination", "persons"]]
    yield _point_layer(f"{activity}_destinations", table, points_of(places), notes)


def _named_apart(layers: list[MapLayer]) -> list[MapLayer]:
    """An activity may have any name, and a layer's must do for a file in any letter case."""
    found: dict[str, MapLayer] = {}
    for layer in layers:
        name = re.sub(r"^(?=gpkg|sqlite_|rtree_|_)", "to_", re.sub(r"\W", "_", layer.name.lower()))
        while name in found:
            name += "_"
        found[name] = layer._replace(name=name)
    return list(found.values())
