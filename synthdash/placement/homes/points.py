"""Draw points evenly over the true area of shapes, however concave or thin these are.

Each shape is cut into cells. A point picks a cell by its area on the ground, and then tries places
in a frame around that cell until one lies inside. It is tested as it will be written, so rounding
cannot move it out.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.geometry.coordinates import area_scales, is_geographic
from synthdash.core.geometry.layer import polygons_in

_LEAST_FILL = 0.1
"""A polygon that fills less of its bounding box is cut into triangles."""

_WIDE, _SCALE_CHANGE, _MOST_QUARTERINGS = 20_000, 1.02, 5
"""A polygon of this many metres is quartered if a unit of area changes this much across it."""

_ROUNDED_TRIES, _TRIES = 200, 400
_MANY_CORNERS = 30


class Cells(NamedTuple):
    """The cells of some shapes, in the order of those shapes."""

    polygons: np.ndarray
    """None for a shape that is a point."""
    frames: FloatArray
    """A parallelogram around each cell, as one corner and two sides."""
    ends: FloatArray
    """The shape's position, plus the share of its area that lies in its cells up to this one."""
    decimals: int
    """Those that give about a centimetre."""


def cells_of(shapes: np.ndarray, crs: str | None) -> Cells:
    """Cut up shapes, each of which is a point or has some area."""
    import shapely

    polygons, owners = _of_even_scale(*polygons_in(shapes), crs)
    frames = _boxes(polygons)
    areas = shapely.area(polygons)
    thin = areas < _LEAST_FILL * frames[:, 1, 0] * frames[:, 2, 1]
    triangles, within = polygons_in(shapely.constrained_delaunay_triangles(polygons[thin]))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    corners[:, 1:] -= corners[:, :1]
    polygons = np.concatenate([polygons[~thin], triangles])
    frames = np.concatenate([frames[~thin], corners])
    owners = np.concatenate([owners[~thin], owners[thin][within]])
    areas = np.concatenate([areas[~thin], shapely.area(triangles)])
    shared = np.bincount(owners)[owners] > 1
    middles = shapely.get_coordinates(shapely.centroid(polygons[shared]))
    areas[shared] *= area_scales(middles, crs)

    points = np.flatnonzero(np.bincount(owners, minlength=len(shapes)) == 0)
    owners = np.concatenate([owners, points])
    order = np.argsort(owners, kind="stable")
    owners, areas = owners[order], np.concatenate([areas, np.ones(len(points))])[order]
    ends = np.cumsum(areas / np.bincount(owners, areas)[owners])
    last = np.diff(owners, append=len(shapes)) > 0
    return Cells(
        np.concatenate([polygons, np.full(len(points), None)])[order],
        np.concatenate([frames, _boxes(shapes[points])])[order],
        np.where(last, owners + 1, np.clip(ends, owners, owners + 1)),
        7 if is_geographic(crs) else 2,
    )


def draw_points(cells: Cells, shapes: IntArray, keys: NDArray[np.uint64]) -> FloatArray:
    """A point in each of `shapes`. All of its random numbers follow from its own key."""
    import shapely

    chosen = np.searchsorted(cells.ends, shapes + 0.999999 * _uniform(keys, 0), side="right")
    polygons = cells.polygons.copy()
    intricate = shapely.get_num_coordinates(polygons) > _MANY_CORNERS
    polygons[intricate] = shapely.force_2d(polygons[intricate])
    shapely.prepare(polygons[intricate])  # they are copies, since threads must not share an index
    points = cells.frames[chosen, 0]
    pending = np.flatnonzero(~shapely.is_missing(polygons)[chosen])
    for attempt in range(_TRIES):
        if not len(pending):
            break
        frames, own = cells.frames[chosen[pending]], keys[pending]
        along, across = (_uniform(own, 2 * attempt + side)[:, None] for side in (1, 2))
        tried = frames[:, 0] + along * frames[:, 1] + across * frames[:, 2]
        points[pending] = tried = tried.round(cells.decimals) if attempt < _ROUNDED_TRIES else tried
        pending = pending[~shapely.contains_xy(polygons[chosen[pending]], *tried.T)]
    points[pending] = shapely.get_coordinates(shapely.point_on_surface(polygons[chosen[pending]]))
    return points


def _boxes(geometries: np.ndarray) -> FloatArray:
    """The bounding boxes, as frames."""
    import shapely

    bounds = shapely.bounds(geometries)
    sides = (bounds[:, 2:] - bounds[:, :2])[:, None] * np.eye(2)
    return np.concatenate([bounds[:, None, :2], sides], axis=1)


def _of_even_scale(
    polygons: np.ndarray, owners: IntArray, crs: str | None
) -> tuple[np.ndarray, IntArray]:
    """Quarter the polygons over which the scale changes, as it does in degrees or in Mercator."""
    import shapely

    least = _WIDE / 111_000 if is_geographic(crs) else _WIDE
    for _ in range(_MOST_QUARTERINGS):
        bounds = shapely.bounds(polygons)
        wide = np.flatnonzero((bounds[:, 2:] - bounds[:, :2]).max(axis=1) > least)
        corners = bounds[wide][:, [[0, 1], [0, 3], [2, 1], [2, 3]]]
        scales = area_scales(corners.reshape(-1, 2), crs).reshape(-1, 4)
        uneven = scales.max(axis=1) > _SCALE_CHANGE * scales.min(axis=1)
        if not uneven.any():
            break
        cut, corners = wide[uneven], corners[uneven]
        middles = corners.mean(axis=1, keepdims=True)
        quarters = shapely.box(*np.moveaxis(corners, 2, 0), *np.moveaxis(middles, 2, 0))
        parts, within = polygons_in(shapely.intersection(polygons[cut, None], quarters).ravel())
        polygons = np.concatenate([np.delete(polygons, cut), parts])
        owners = np.concatenate([np.delete(owners, cut), owners[cut][within // 4]])
    return polygons, owners


def _uniform(keys: NDArray[np.uint64], position: int) -> FloatArray:
    """One number of each key's SplitMix64 sequence (Steele, Lea and Flood 2014), from 0 to 1.

    All zones can thus try again together, and no zone's points depend on another's.
    """
    mixed = keys + np.uint64((position + 1) * 0x9E3779B97F4A7C15 % 2**64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return ((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(11)) / 2.0**53
