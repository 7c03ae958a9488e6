"""GeoParquet, whose shapes are stored as WKB or as GeoArrow's nested lists."""

import io
import json
from typing import Any

import numpy as np

from synthdash.core.errors import InputError
from synthdash.core.geometry.layer import Layer
from synthdash.io.readers.layers.features import layer_of
from synthdash.io.readers.layers.point_tables import read_points
from synthdash.io.readers.limits import check_bytes, check_shape
from synthdash.io.readers.source import Source


def read_geoparquet(source: Source) -> Layer:
    """Read the main geometry column. A plain Parquet file is read as a table of points."""
    name = source.name
    try:
        from pyarrow import parquet, types
    except ImportError:
        raise InputError(
            f"{name}: GeoParquet needs pyarrow. Run `pip install pyarrow`, or use a GeoPackage."
        ) from None
    try:
        file = parquet.ParquetFile(io.BytesIO(source.content))
        stated = file.metadata
        if b"geo" not in (stated.metadata or {}):
            return read_points(source)
        check_shape(name, stated.num_rows, stated.num_columns)
        groups = map(stated.row_group, range(stated.num_row_groups))
        check_bytes(name, sum(group.total_byte_size for group in groups))
        geo, table = json.loads(stated.metadata[b"geo"]), file.read()
        about = geo["columns"][geo["primary_column"]]
        geometries = _geometries(table[geo["primary_column"]], about["encoding"])
        columns = {
            field.name: table[field.name].to_pandas(integer_object_nulls=True)
            for field in table.schema
            if field.name not in geo["columns"]
            and not (types.is_nested(field.type) or types.is_binary(field.type))
        }
    except InputError:
        raise
    except Exception as error:  # damaged metadata fails with any error class
        raise InputError(
            f"{name}: the GeoParquet file is damaged ({error}). Save it again."
        ) from None
    crs = about.get("crs", "OGC:CRS84")  # an absent key means degrees, and null means unknown
    return layer_of(name, columns, geometries, json.dumps(crs) if isinstance(crs, dict) else crs)


def _geometries(column: Any, encoding: str) -> np.ndarray:
    import shapely

    values = column.combine_chunks()
    values = getattr(values, "storage", values)
    if encoding.upper() == "WKB":
        return shapely.from_wkb(values.to_numpy(zero_copy_only=False), on_invalid="fix")
    present = values.is_valid().to_numpy(zero_copy_only=False)
    values, offsets = values.drop_null(), list[np.ndarray]()
    while hasattr(values, "offsets"):
        offsets.insert(0, values.offsets.to_numpy() - values.offsets[0].as_py())
        values = values.flatten()
    points = np.column_stack([values.field(axis).to_numpy(zero_copy_only=False) for axis in "xy"])
    geometries = np.full(len(present), None)
    kind = shapely.GeometryType[encoding.upper()]
    geometries[present] = shapely.from_ragged_array(kind, points, tuple(offsets) or None)
    return geometries
