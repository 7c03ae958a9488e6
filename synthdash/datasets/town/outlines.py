"""The example town's map: a grid of zones, bent until it looks like a place."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.geometry.layer import Layer
from synthdash.datasets.town.example import example_zones

_PLACES = ("Harbour", "Old Town", "Lakeside", "Westwood", "Northfield", "Campus")
"""The districts from west to east, the southern three first. Each is two zones by three."""

_SIDE = 6
_POINTS = 12
"""Points along one side of a zone."""

_METRES = 2500
"""About half the town's extent from south to north."""

CRS, _MIDDLE = "EPSG:32631", (500_000, 6_080_000)
"""UTM zone 31 north. The town lies in the North Sea, so that nobody takes it for a real one."""


def example_outlines() -> dict[str, Any]:
    """A GeoJSON FeatureCollection in `CRS`, with the properties `zone` and `district`.

    One zone has a lake, which is a hole, and another has an island.

    >>> example_outlines()["features"][0]["properties"]
    {'zone': 'Old Town 1', 'district': 'Old Town'}
    """
    features = []
    for district, zones in example_zones().items():
        north, east = divmod(_PLACES.index(district), 3)
        for at, zone in enumerate(zones):
            corner = np.array([2 * east + at % 2, 3 * north + 2 - at // 2])
            polygons = [[corner + _square()]]
            if zone == "Lakeside 3":
                polygons[0].append(corner + 0.5 + 0.27 * _circle()[::-1])
            if zone == "Harbour 5":
                polygons.append([corner + np.array([0.9, -0.55]) + 0.25 * _circle()])
            rings = [[_bent(ring).tolist() for ring in polygon] for polygon in polygons]
            geometry = {"type": "MultiPolygon", "coordinates": rings}
            properties = {"zone": zone, "district": district}
            features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:{CRS.replace(':', '::')}"}}
    return {"type": "FeatureCollection", "crs": crs, "features": features}


@cache
def example_zone_layer() -> Layer:
    """The same outlines as a layer.

    >>> len(example_zone_layer()), example_zone_layer().crs
    (36, 'EPSG:32631')
    """
    import shapely.geometry

    features = example_outlines()["features"]
    rows = [feature["properties"] for feature in features]
    attributes = pd.DataFrame(rows, range(1, len(rows) + 1), dtype=object)
    shapes = np.array([shapely.geometry.shape(feature["geometry"]) for feature in features])
    return Layer("the example town's outlines", attributes, shapes, CRS)


def _square() -> FloatArray:
    steps = np.arange(4 * _POINTS + 1) / _POINTS
    corners = ((0, 1, 1, 0, 0), (0, 0, 1, 1, 0))
    return np.column_stack([np.interp(steps, range(5), axis) for axis in corners])


def _circle() -> FloatArray:
    angles = 2 * np.pi * (np.arange(2 * _POINTS + 1) % (2 * _POINTS)) / (2 * _POINTS)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _bent(points: FloatArray) -> FloatArray:
    """One smooth bend for the whole plane, so that neighbours still share their borders."""
    u, v = (2 * points / _SIDE - 1).T
    x = u * np.sqrt(1 - 0.3 * v**2) + 0.06 * np.sin(4 * v + 2 * u) + 0.014 * np.sin(15 * v - 4 * u)
    y = v * np.sqrt(1 - 0.3 * u**2) + 0.07 * np.sin(5 * u + 1 - v) + 0.014 * np.sin(17 * u + 5 * v)
    return (_METRES * np.column_stack([1.35 * x, y]) + _MIDDLE).round()
