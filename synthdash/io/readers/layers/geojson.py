"""GeoJSON. GDAL is not used, since it would read the zone 1.10 as 1.1, and follow links."""

import json
import re
from contextlib import suppress
from typing import Any

import numpy as np

from synthdash.core.errors import InputError
from synthdash.core.geometry.coordinates import LONGITUDE_LATITUDE
from synthdash.core.geometry.layer import OWN_ID, Layer
from synthdash.io.readers.layers.features import layer_of
from synthdash.io.readers.limits import check_shape
from synthdash.io.readers.source import Source, decode

CURE = "Export the layer as GeoJSON, a Shapefile, a GeoPackage or GeoParquet, as QGIS does."

_FEATURE = '{{"type":"Feature","properties":{},"geometry":{}}}'


def read_geojson(source: Source) -> Layer:
    """Read a FeatureCollection, or one Feature. Numbers keep their spelling."""
    name, notes = source.name, list[str]()
    text = decode(source, notes)
    try:
        document = json.loads(text, parse_float=str, parse_int=str)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: this is not valid JSON ({error.msg}). {CURE}"
        ) from None
    except RecursionError:
        raise InputError(f"{name}: its brackets nest too deeply. {CURE}") from None
    listed = None
    if isinstance(document, dict):
        listed = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(listed, list):
        raise InputError(f'{name}: there is no list of "features". {CURE}')
    geometries = _all_geometries(text, len(listed))
    one_by_one = geometries is None
    geometries = np.full(len(listed), None) if geometries is None else geometries
    columns: dict[str, np.ndarray] = {}
    for at, feature in enumerate(listed):
        try:
            if one_by_one:
                geometries[at] = _geometry(feature.get("geometry"))
            properties = {OWN_ID: feature.get("id"), **(feature.get("properties") or {})}
        except Exception:  # shapely has many ways to refuse what is not a list of points
            raise InputError(
                f"{name}, feature {at + 1}: this is not a feature whose rings each have three or "
                f"more points of x and y. {CURE}"
            ) from None
        for key, value in properties.items():
            if isinstance(value, str | bool):
                if key not in columns:
                    check_shape(name, len(listed), len(columns) + 1)
                    columns[key] = np.full(len(listed), None)
                columns[key][at] = value
    crs = _stated_crs(document.get("crs"), name, notes)
    return layer_of(name, columns, geometries, crs, notes, degrees_by_default=True)


def as_geojson(layer: Layer) -> bytes:
    """A file from which `read_geojson` gives the same features and coordinate system."""
    import shapely

    rows = layer.attributes.to_dict("records") or [{}] * len(layer)
    # A feature that was left out keeps its place, since a building's id can be its number.
    positions = layer.attributes.index - min(layer.attributes.index.min(), 1)
    lines = [_FEATURE.format("{}", "null")] * (positions.max() + 1)
    shapes = shapely.to_geojson(layer.geometries)
    for at, row, shape in zip(positions, rows, shapes, strict=True):
        lines[at] = _FEATURE.format(json.dumps(row), shape)
    features = ",\n".join(lines)
    crs = ""
    if layer.crs not in (None, LONGITUDE_LATITUDE):
        crs = f'"crs":{json.dumps({"type": "name", "properties": {"name": layer.crs}})},'
    return f'{{"type":"FeatureCollection",{crs}"features":[\n{features}\n]}}\n'.encode()


def _all_geometries(text: str, count: int) -> np.ndarray | None:
    """Parse the shapes at once, which is quick but works only on a file without any flaw."""
    import shapely

    with suppress(shapely.errors.ShapelyError, UnicodeError):
        whole = shapely.from_geojson(text)
        if whole.geom_type == "GeometryCollection" and count > 1:
            parts = shapely.get_parts(whole)
            return parts if len(parts) == count else None
    return None


def _geometry(found: Any) -> Any:
    import shapely.geometry

    if not found:
        return None
    if found["type"] == "GeometryCollection":
        return shapely.GeometryCollection([*filter(None, map(_geometry, found["geometries"]))])
    return shapely.geometry.shape({**found, "coordinates": _flat(found["coordinates"])})


def _flat(coordinates: list[Any]) -> list[Any]:
    """Nested points as finite numbers, without their heights."""
    if coordinates and isinstance(coordinates[0], list):
        return [_flat(inner) for inner in coordinates if inner]
    return np.asarray_chkfinite(coordinates[:2], dtype=float).tolist()


def _stated_crs(member: Any, name: str, notes: list[str]) -> str | None:
    """The system in the member "crs", which GeoJSON had until 2016 and GDAL still writes."""
    if not member:
        return None
    text = json.dumps(member)
    if wkt := re.search(r'"[A-Z]+(?:CRS|CS)\[.*\]"', text):
        with suppress(ValueError):
            return str(json.loads(wkt[0]))
    if re.search(r"CRS:?84", text, re.I):
        return "OGC:CRS84"
    if code := re.search(r"\b(EPSG|ESRI|IGNF)[:/]+(?:[\d.]+[:/])?(\w+)", text, re.I):
        return f"{code[1].upper()}:{code[2]}"
    if code := re.search(r'"code": "(\d+)"', text):
        return f"EPSG:{code[1]}"
    notes.append(f'{name}: its "crs" has no code such as EPSG:2154, and was ignored.')
    return None
