"""Read geographic layers, in any coordinate system.

`files` finds the layers in what the user gave, and tells their formats from their content. Each of
`geojson`, `gdal_formats` (Shapefile and GeoPackage), `geoparquet` and `point_tables` parses its
own, and `features` makes a `Layer` of what they found.
"""

from synthdash.io.readers.layers.files import (
    ENDINGS,
    LayerFiles,
    holds_shapes,
    layer_paths,
    read_buildings,
    read_layers,
)
from synthdash.io.readers.layers.geojson import as_geojson

__all__ = [
    "ENDINGS",
    "LayerFiles",
    "as_geojson",
    "holds_shapes",
    "layer_paths",
    "read_buildings",
    "read_layers",
]
