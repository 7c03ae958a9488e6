"""A layer of features, whichever kind of file it came from."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.errors import located
from synthdash.core.geometry.coordinates import (
    is_geographic,
    local_plane,
    transform,
    transform_shapes,
)

OWN_ID = "(the feature's id)"
"""The column for an id that a file keeps apart from the attributes."""


@dataclass(frozen=True, eq=False)
class Layer:
    """Features in two dimensions, none of them empty."""

    name: str
    """What messages call it."""
    attributes: pd.DataFrame
    """Text, with "" for an empty cell. The index is each feature's number in the file."""
    geometries: np.ndarray
    """One shapely geometry for each row of the attributes."""
    crs: str | None = None
    notes: tuple[str, ...] = ()
    """What the reader assumed or left out."""

    def __len__(self) -> int:
        return len(self.geometries)

    def only(self, kept: np.ndarray, *notes: str) -> Self:
        """The features that a mask keeps."""
        attributes, geometries = self.attributes[kept], self.geometries[kept]
        return replace(self, attributes=attributes, geometries=geometries, notes=self.notes + notes)

    def to_crs(self, crs: str | None) -> Self:
        """The layer in another system. Its numbers stay as they are if either one is unknown."""
        with located(self.name):
            moved = transform_shapes(self.geometries, self.crs, crs)
        return replace(self, geometries=moved, crs=crs)

    def centres(self) -> FloatArray:
        """Each feature's centroid, as a row of x and y."""
        return centroids(self.geometries, self.crs)


def centroids(geometries: np.ndarray, crs: str | None) -> FloatArray:
    """Rows of x and y. Angles are first projected, since the 180th meridian may cut a shape."""
    import shapely

    plane = local_plane(shapely.get_coordinates(geometries), crs) if is_geographic(crs) else crs
    middles = shapely.centroid(transform_shapes(geometries, crs, plane))
    return transform(shapely.get_coordinates(middles), plane, crs)


def polygons_in(geometries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The single polygons among geometries of any kind, and the position that each came from."""
    import shapely

    parts, owners = geometries, np.arange(len(geometries))
    kinds = shapely.get_type_id(parts)
    while (several := kinds > shapely.GeometryType.POLYGON).any():
        inner, within = shapely.get_parts(parts[several], return_index=True)
        owners = np.concatenate([owners[~several], owners[several][within]])
        parts = np.concatenate([parts[~several], inner])
        kinds = np.concatenate([kinds[~several], shapely.get_type_id(inner)])
    kept = (kinds == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)
    return parts[kept], owners[kept]


def repaired(geometries: np.ndarray) -> tuple[np.ndarray, dict[int, str]]:
    """Valid geometries, and the fault of each one that was not, by its position."""
    import shapely

    invalid = np.flatnonzero(~shapely.is_valid(geometries))
    reasons = shapely.is_valid_reason(geometries[invalid])
    valid = geometries.copy()
    valid[invalid] = shapely.make_valid(valid[invalid], method="structure", keep_collapsed=False)
    faults = [reason.lower().replace("[", " at ").rstrip("]") for reason in reasons]
    return valid, dict(zip(invalid.tolist(), faults, strict=True))
