"""A population as one GeoPackage, with a layer for each table."""

import shutil
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from synthdash.core.errors import InputError
from synthdash.core.frames import as_text
from synthdash.io.export.columns import Layout
from synthdash.io.export.map_layers import MapLayer, map_of
from synthdash.io.output.files import Encoded, Table, Tally

_FILE = "population.gpkg"

_DATE = "OGR_CURRENT_DATE"
_writing = threading.Lock()
"""GDAL's options belong to the whole process."""


def files(
    households: Table | None, persons: Table | None, layout: Layout, notes: list[str]
) -> dict[str, Encoded]:
    """GDAL needs a file to write to, so the layers go through a temporary folder."""
    layers, crs = map_of(households, persons, layout, notes)
    layers = [_with_distinct_fields(layer, notes) for layer in layers]

    def write(stream: IO[bytes], written: Tally) -> None:
        with TemporaryDirectory(prefix="synthdash-") as folder:
            path = Path(folder, _FILE)
            for layer in layers:
                _add(path, layer, crs)
                written(len(layer.table))
            with path.open("rb") as made:
                shutil.copyfileobj(made, stream)

    return {_FILE: Encoded(write, sum(len(layer.table) for layer in layers))}


def _with_distinct_fields(layer: MapLayer, notes: list[str]) -> MapLayer:
    """SQLite takes names that differ only in letter case for the same."""
    names: list[str] = []
    for column in map(str, layer.table.columns):
        names.append(name := _unlike(column, names))
        if name != column:
            notes.append(
                f'{_FILE}: the column "{column}" of {layer.name} is "{name}", since a GeoPackage '
                "does not tell names apart by their letter case."
            )
    return layer._replace(table=layer.table.set_axis(names, axis=1))


def _unlike(name: str, others: list[str]) -> str:
    while name.casefold() in map(str.casefold, others):
        name += "_"
    return name


def _add(path: Path, layer: MapLayer, crs: str | None) -> None:
    names = list(layer.table.columns)
    fields, masks = zip(*(_field(column) for _, column in layer.table.items()), strict=True)
    try:
        with _fixed_date(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")  # the notes say so
            pyogrio.raw.write(
                str(path),
                None if layer.kind is None else shapely.to_wkb(layer.geometries),
                fields,
                names,
                masks,
                layer=layer.name,
                driver="GPKG",
                geometry_type=layer.kind,
                crs=crs if layer.kind else None,
                dataset_options={"VERSION": "1.2"},  # an older QGIS warns of any later one
                layer_options={
                    "FID": _unlike("fid", names),
                    "GEOMETRY_NAME": _unlike("geom", names),
                },
            )
    except (DataLayerError, DataSourceError) as error:
        raise InputError(
            f"{_FILE}: the layer {layer.name} cannot be written ({error}). Make room in the "
            "temporary folder if it is full, or else write geoparquet."
        ) from None


def _field(column: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """A column as an array that GDAL takes, and which of its cells are empty."""
    plain = {"i": np.int64, "u": np.int64, "f": np.float64, "b": np.bool_}.get(column.dtype.kind)
    if plain:
        return column.to_numpy(plain, na_value=plain(0)), column.isna().to_numpy(copy=True)
    text = as_text(column).to_numpy(object, na_value="")
    return text, text == ""


@contextmanager
def _fixed_date() -> Iterator[None]:
    """A GeoPackage records when each layer was written, and the same run must give its bytes."""
    with _writing:
        before = pyogrio.get_gdal_config_option(_DATE)
        pyogrio.set_gdal_config_options({_DATE: "2000-01-01T00:00:00.000Z"})
        try:
            yield
        finally:
            pyogrio.set_gdal_config_options({_DATE: before})
