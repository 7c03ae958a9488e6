"""A population as GeoParquet 1.1, with a file for each layer."""

import json
from typing import IO

import pyarrow as pa
import pyarrow.parquet as pq
import shapely
from pyproj import CRS

from synthdash.io.export.columns import Layout
from synthdash.io.export.map_layers import MapLayer, map_of
from synthdash.io.export.parquet import as_arrow
from synthdash.io.export.population import unused_name
from synthdash.io.output.files import Encoded, Table, Tally


def files(
    households: Table | None, persons: Table | None, layout: Layout, notes: list[str]
) -> dict[str, Encoded]:
    """A layer with no geometry is plain Parquet."""
    layers, crs = map_of(households, persons, layout, notes)
    made = {}
    for layer in layers:
        if layer.kind and "geometry" in layer.table:
            kept = unused_name("geometry", layer.table.columns)
            notes.append(f'{layer.name}.parquet: your column "geometry" is "{kept}".')
            layer = layer._replace(table=layer.table.rename(columns={"geometry": kept}))
        made[f"{layer.name}.parquet"] = _encoded(layer, crs)
    return made


def _encoded(layer: MapLayer, crs: str | None) -> Encoded:
    def write(stream: IO[bytes], written: Tally) -> None:
        table = as_arrow(layer.table).replace_schema_metadata()
        if layer.kind:
            shapes = pa.array(shapely.to_wkb(layer.geometries, flavor="iso"), pa.binary())
            table = table.append_column("geometry", shapes)
            table = table.replace_schema_metadata({"geo": _metadata(layer, crs)})
        pq.write_table(table, packed := pa.BufferOutputStream())
        stream.write(packed.getvalue())
        written(len(table))

    return Encoded(write, len(layer.table))


def _metadata(layer: MapLayer, crs: str | None) -> str:
    """An unknown system must be null, since one that is left out means longitude and latitude."""
    column = {
        "encoding": "WKB",
        "geometry_types": [layer.kind],
        "crs": crs and CRS(crs).to_json_dict(),
        "bbox": shapely.total_bounds(layer.geometries).tolist(),
    }
    return json.dumps(
        {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": column}}
    )
