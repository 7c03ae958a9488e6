"""Move between coordinate systems, and measure on the ground whatever the system's units are.

A system is text: an authority's code such as "EPSG:2154", or else WKT. None stands for a plane in
metres whose place on Earth is unknown. x is always east or longitude, whichever axis the system's
definition puts first.
"""

import re
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.errors import InputError, located
from synthdash.core.labels import as_label, find_column
from synthdash.core.wording import quoted

LONGITUDE_LATITUDE = "EPSG:4326"
_EARTH_CENTRED = "EPSG:4978"

_NAMES_A_FILE = re.compile(
    r"(?:grids|file|init|model)\s*=\s*\S*[/\\]|(?:PARAMETERFILE|PROJ4_GRIDS)[^\])]*[/\\]", re.I
)


@lru_cache(maxsize=64)
def crs_name(definition: str) -> str:
    """The horizontal part of a system as an EPSG code, or else another code, or else WKT.

    >>> crs_name("urn:ogc:def:crs:OGC:1.3:CRS84"), crs_name("IGNF:LAMB93")
    ('EPSG:4326', 'EPSG:2154')
    """
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = None if _NAMES_A_FILE.search(definition) else CRS(definition).to_2d()
    except CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError(
            f"the coordinate system {definition[:60]!r} is not known. Save the layer again in a "
            "system with an EPSG code."
        )
    if crs.equals(LONGITUDE_LATITUDE, ignore_axis_order=True):
        return LONGITUDE_LATITUDE
    plain = crs.source_crs if crs.is_bound and crs.source_crs else crs
    if code := plain.to_epsg() or _alike_in_epsg(plain):
        return f"EPSG:{code}"
    return ":".join(found) if (found := plain.to_authority()) else crs.to_wkt()


def stated_crs(name: str, cells: pd.DataFrame) -> str | None:
    """The coordinate system in a column crs, epsg or srid. One row is enough to state it.

    >>> stated_crs("addresses.csv", pd.DataFrame({"EPSG": ["27700", ""]}))
    'EPSG:27700'
    """
    for column in filter(None, (find_column(cells, word) for word in ("crs", "epsg", "srid"))):
        labels = filter(None, map(as_label, cells[column].unique().tolist()))
        with located(f'{name}, column "{column}"'):
            systems = {crs_name("EPSG:" * label.isdecimal() + label) for label in labels}
            if len(systems) > 1:
                raise InputError(f"it states {quoted(sorted(systems))}. Use one system for all.")
        return next(iter(systems), None)
    return None


def _alike_in_epsg(crs: Any) -> int | None:
    """The EPSG code of the same projection on the same datum, under other names."""
    from pyproj import CRS, Transformer

    if not crs.is_projected:
        return None
    for match in CRS(crs.to_wkt("WKT1_ESRI") or crs).list_authority("EPSG", 25)[:5]:
        other = CRS.from_epsg(match.code)
        if other.area_of_use and crs.datum.name[:20] == getattr(other.datum, "name", "")[:20]:
            west, south, east, north = other.area_of_use.bounds
            ours, theirs = (
                Transformer.from_crs(LONGITUDE_LATITUDE, one, always_xy=True).transform(
                    [west, east], [south, north]
                )
                for one in (crs, other)
            )
            if np.allclose(ours, theirs, rtol=0, atol=0.01):
                return int(match.code)
    return None


@lru_cache(maxsize=64)
def is_geographic(crs: str | None) -> bool:
    """Whether the coordinates are angles."""
    if crs is None:
        return False
    from pyproj import CRS

    return CRS(crs).is_geographic


def could_be_degrees(points: FloatArray) -> bool:
    """Whether every point lies in the range of longitudes and latitudes."""
    return bool((abs(points) <= (360.001, 90.001)).all())


def transform(points: FloatArray, source: str | None, target: str | None) -> FloatArray:
    """Rows of x and y in another system. They stay as they are if either system is unknown.

    >>> transform(np.array([[3.0, 46.5]]), "EPSG:4326", "EPSG:2154").round().tolist()
    [[700000.0, 6600000.0]]
    """
    if source is None or target is None or source == target:
        return points
    return _moved(source, target, points)


def transform_shapes(geometries: np.ndarray, source: str | None, target: str | None) -> np.ndarray:
    """As `transform`, for every corner of shapely geometries."""
    if source is None or target is None or source == target:
        return geometries
    import shapely

    return shapely.transform(geometries, lambda points: _moved(source, target, points))


def in_metres(points: FloatArray, crs: str | None) -> FloatArray:
    """Rows of three coordinates, between which straight distances are metres on the ground.

    They are measured from the Earth's centre, so a distance of 1,000 km is short by 0.1%.

    >>> ends = in_metres(np.array([[179.99, 60.0], [-179.99, 60.0]]), "EPSG:4326")
    >>> round(float(np.linalg.norm(ends[0] - ends[1])))
    1116
    """
    degrees = transform(points, crs, LONGITUDE_LATITUDE)
    raised = np.column_stack([degrees, np.zeros(len(points))])
    return raised if crs is None else _moved(LONGITUDE_LATITUDE, _EARTH_CENTRED, raised)


def local_plane(points: FloatArray, crs: str | None) -> str | None:
    """A system in metres that keeps every area true, and shapes true around the points."""
    if crs is None:
        return None
    longitude, latitude = _middle(points, crs)
    return f"+proj=laea +lat_0={latitude:.1f} +lon_0={longitude:.1f} +datum=WGS84 +type=crs"


def metric_crs(points: FloatArray, crs: str) -> str:
    """The system itself if its units are true metres at the points, and else their UTM zone.

    >>> metric_crs(np.array([[7e5, 66e5]]), "EPSG:2154")
    'EPSG:2154'
    >>> metric_crs(np.array([[161e5, -45e5]]), "EPSG:3857")
    'EPSG:32755'
    """
    longitude, latitude = _middle(points, crs)
    if not is_geographic(crs):
        middle = transform(np.array([[longitude, latitude]]), LONGITUDE_LATITUDE, crs)
        start, *ends = in_metres(middle + np.array([[0, 0], [1, 0], [0, 1]]), crs)
        if np.allclose(np.linalg.norm(np.array(ends) - start, axis=1), 1, atol=0.02):
            return crs
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int(longitude + 180) // 6 % 60}"


def true_areas(geometries: np.ndarray, crs: str | None) -> FloatArray:
    """Each geometry's area on the ground, in square metres."""
    import shapely

    plane = local_plane(shapely.get_coordinates(geometries[:: len(geometries) // 100 + 1]), crs)
    return shapely.area(transform_shapes(geometries, crs, plane))


def area_scales(points: FloatArray, crs: str | None) -> FloatArray:
    """The square metres on the ground in one square unit of the system, at each point.

    >>> area_scales(np.array([[0, 8.4e6]]), "EPSG:3857").round(2).tolist()
    [0.25]
    """
    if crs is None or not len(points):
        return np.ones(len(points))
    decimals, length = (2, 1e-5) if is_geographic(crs) else (-3, 1.0)
    # The scale hardly changes within a kilometre, so points that are so near share one measure.
    nearest, shared = pd.factorize(points.round(decimals) @ np.array([1, 1j]))
    spots = np.column_stack([shared.real, shared.imag]).astype(float)
    step = np.where(spots > 0, -length, length)  # towards the origin, and so never past a pole
    here, beside, above = (in_metres(spots + step * way, crs) for way in ((0, 0), (1, 0), (0, 1)))
    return np.linalg.norm(np.cross(beside - here, above - here), axis=1)[nearest] / length**2


def _middle(points: FloatArray, crs: str) -> tuple[float, float]:
    """The longitude and latitude amid the points, on whichever side of the 180th meridian."""
    known = points[np.isfinite(points).all(axis=1)]
    x, y, z = in_metres(known[:: len(known) // 1000 + 1], crs).sum(axis=0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def _moved(source: str, target: str, points: FloatArray) -> FloatArray:
    """Missing points stay missing. One that the target cannot hold is refused."""
    if len(points) == 1:  # pyproj would take an array of one for a number, which numpy deprecates
        return _moved(source, target, points.repeat(2, axis=0))[:1]
    moved = np.column_stack(_transformer(source, target).transform(*points.T))
    if np.isfinite(moved).all():
        return moved
    missing = np.isnan(points).any(axis=1)
    if (lost := ~np.isfinite(moved).all(axis=1) & ~missing).any():
        x, y = points[lost.argmax(), :2]
        raise InputError(
            f"the point ({x:.10g}, {y:.10g}) has no place in {source[:60]}, or none in "
            f"{target[:60]}. Check the coordinate systems, and that x comes before y."
        )
    moved[missing] = np.nan
    return moved


@lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> Any:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise InputError(
            f"there is no way from the coordinate system {source[:60]} to {target[:60]}. Save "
            "the layer again in a system with an EPSG code."
        ) from None
