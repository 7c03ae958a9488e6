"""Make a layer of a file's features: attributes as text, flat shapes, and a coordinate system."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.geometry.coordinates import (
    LONGITUDE_LATITUDE,
    could_be_degrees,
    crs_name,
    is_geographic,
)
from synthdash.core.geometry.layer import Layer
from synthdash.core.labels import as_label
from synthdash.core.wording import counted
from synthdash.io.readers.limits import check_shape
from synthdash.io.readers.source import compose

_FARTHEST = 1e12


def layer_of(
    name: str,
    columns: Mapping[str, Any],
    geometries: np.ndarray,
    crs: str | None,
    notes: Sequence[str] = (),
    degrees_by_default: bool = False,
) -> Layer:
    """`crs` is the system as the file states it. Without one, the numbers show if it is degrees.

    That guess is noted, unless the format is in `degrees_by_default`.
    """
    import shapely

    check_shape(name, len(geometries), len(columns))
    notes, index = list(notes), pd.RangeIndex(1, len(geometries) + 1)
    absent = shapely.is_missing(geometries) | shapely.is_empty(geometries)
    if absent.all():
        raise InputError(f"{name}: no feature has a shape. Check that the layer was saved in full.")
    if absent.any():
        notes.append(f"{name}: left out {counted(int(absent.sum()), 'feature')} with no shape.")
    points, owners = shapely.get_coordinates(geometries, return_index=True)
    if (wild := ~(abs(points) < _FARTHEST).all(axis=1)).any():
        raise InputError(
            f"{name}, feature {owners[wild.argmax()] + 1}: a coordinate is missing or far too "
            "large. Correct the feature, or remove it."
        )
    try:
        crs = crs_name(crs) if crs else None
    except InputError as error:
        crs = None
        notes.append(f"{name}: {error}")
    degrees = could_be_degrees(points)
    if not degrees and could_be_degrees(points[:, ::-1]) and (is_geographic(crs) or not crs):
        swapped = "They may be latitudes and longitudes in the wrong order"
        if crs:
            raise InputError(f"{name}: some y are beyond ±90°. {swapped}. Swap x and y.")
        notes.append(f"{name}: its coordinates are small for metres. {swapped}.")
    if not degrees and is_geographic(crs):
        notes.append(f"{name}: its coordinates are too large for the degrees that it states.")
        crs = None
    if crs is None and degrees:
        crs = LONGITUDE_LATITUDE
        if not degrees_by_default:
            notes.append(
                f"{name}: it states no coordinate system, and was read as longitude and latitude."
            )
    if shapely.has_z(geometries).any():
        geometries = shapely.force_2d(geometries)
    texts = {compose(str(column)): _as_labels(cells) for column, cells in columns.items()}
    attributes = pd.DataFrame(texts, index, dtype=object)
    return Layer(name, attributes[~absent], geometries[~absent], crs, tuple(notes))


def _as_labels(cells: Any) -> np.ndarray:
    codes, values = pd.factorize(cells)
    if values.dtype.kind in "iu":
        labels = [*map(str, values.tolist())]
    else:
        labels = [compose(as_label(value)) for value in values.tolist()]
    return np.array([*labels, ""], dtype=object)[codes]
