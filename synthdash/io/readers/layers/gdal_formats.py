"""Shapefiles and GeoPackages, which GDAL reads.

GDAL picks a driver from a file's content, and some drivers open other files or addresses. So it
gets only a copy under a fixed name, whose first bytes have been checked, in a folder of its own.
"""

import sqlite3
import struct
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from pandas.api.types import infer_dtype

from synthdash.core.errors import InputError
from synthdash.core.geometry.layer import OWN_ID, Layer
from synthdash.io.readers.layers.features import layer_of
from synthdash.io.readers.limits import check_shape
from synthdash.io.readers.source import Source, decode

SHAPEFILE_START = b"\0\0\x27\x0a"
SQLITE_START = b"SQLite format 3\0"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")

_NO_CODE_PAGE = (b"", b"\0", b"\x57")
"""What programs put in byte 29 of a .dbf, whichever code page they write."""


def read_shapefile(name: str, parts: Mapping[str, bytes]) -> Layer:
    """`parts` holds the content of each of the Shapefile's files, by its ending."""
    for ending in (".shp", ".shx"):
        if not parts.get(ending, b"").startswith(SHAPEFILE_START):
            raise InputError(
                f"{name}: its {ending} file is missing or damaged. A Shapefile is several files, "
                "so give its .shp, .shx, .dbf and .prj together, or a zip of them."
            )
    if short := [ending for ending, part in parts.items() if len(part) < _length(ending, part)]:
        raise InputError(f"{name}: its {short[0]} file is damaged or cut short. Copy it again.")
    notes = [] if ".dbf" in parts else [f"{name}: its .dbf is missing, so it has no attributes."]
    is_stated = ".cpg" in parts or parts.get(".dbf", b"")[29:30] not in _NO_CODE_PAGE
    copies = {f"layer{ending}": content for ending, content in parts.items() if ending != ".prj"}
    with _copied(name, copies) as folder:
        found = None
        if is_stated:
            with suppress(UnicodeError):
                found = _features(name, folder / "layer.shp")
        if found is None:
            columns, *rest = _features(name, folder / "layer.shp", encoding="ISO-8859-1")
            found = (_decoded(name, columns, notes), *rest)
    columns, geometries, _ = found
    crs = parts.get(".prj", b"").decode("utf-8-sig", "replace").strip("\0 \r\n")
    return layer_of(name, columns, geometries, _on_earth(crs), notes)


def geopackage_layers(source: Source) -> list[str]:
    """The names of the tables of features. Views are not read, since they can run any query."""
    name, content = source
    if content[68:72] not in (b"GPKG", b"GP10", b"GP11"):
        raise InputError(f"{name}: this database is not a GeoPackage. Export the layer as one.")
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            # A database in memory cannot have the write-ahead log that bytes 18 and 19 may state.
            database.deserialize(content[:18] + b"\1\1" + content[20:])
            schema = database.execute("SELECT type, name, rootpage, sql FROM sqlite_master")
            stored = set()
            for kind, table, page, statement in schema.fetchall():
                if kind == "table" and page:
                    stored.add(table.lower())
                elif kind in ("table", "view") and not _is_harmless(kind, table, statement):
                    raise InputError(
                        f'{name}: its table "{table}" is not stored in the file itself. Export '
                        "the layer to a new GeoPackage."
                    )
            listed = database.execute("SELECT table_name FROM gpkg_geometry_columns").fetchall()
    except (sqlite3.Error, AttributeError):
        raise InputError(f"{name}: the GeoPackage is damaged. Export the layer again.") from None
    return [table for (table,) in listed if str(table).lower() in stored]


def read_geopackage(source: Source, table: str, name: str) -> Layer:
    """Read one of `geopackage_layers`, which messages call `name`."""
    with _copied(name, {"layer.gpkg": source.content}) as folder:
        columns, geometries, crs = _features(name, folder / "layer.gpkg", layer=table)
    return layer_of(name, columns, geometries, _on_earth(crs))


def _length(ending: str, part: bytes) -> int:
    """The bytes that a part's header promises. GDAL would skip the features that are cut off."""
    if ending == ".dbf":
        rows, header, row = struct.unpack("<IHH", part[4:12].ljust(8, b"\xff"))
        return int(header + rows * row)
    return 2 * int.from_bytes(part[24:28]) if ending in (".shp", ".shx") else 0


def _is_harmless(kind: str, table: str, statement: str) -> bool:
    """Whether this is a view that is never read, or a spatial index."""
    if kind == "view":
        return not table.lower().startswith(("gpkg", "rtree"))
    bare = "".join(letter for letter in statement.lower() if letter.isalnum())
    index = "".join(letter for letter in table.lower() if letter.isalnum())
    return bare == f"createvirtualtable{index}usingrtreeidminxmaxxminymaxy"


def _on_earth(crs: str | None) -> str | None:
    """None for the stand-ins that programs write where the system is unknown."""
    unknown = not crs or crs.startswith(("LOCAL_CS", "ENGCRS", "{B286C06B")) or "Undefined" in crs
    return None if unknown else crs


@contextmanager
def _copied(name: str, files: Mapping[str, bytes]) -> Iterator[Path]:
    """A folder with these files. What GDAL cannot read in it becomes an `InputError`."""
    with TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="pyogrio")
        for file, content in files.items():
            Path(folder, file).write_bytes(content)
        try:
            yield Path(folder)
        except InputError:
            raise
        except (RuntimeError, ValueError, LookupError) as error:
            cause = str(error).replace(folder, "").partition(";")[0]
            raise InputError(f"{name}: the file is damaged ({cause}). Export it again.") from None


def _features(name: str, path: Path, **options: str) -> tuple[Any, ...]:
    """The columns, the geometries and the stated coordinate system."""
    import pyogrio
    import shapely

    stated = pyogrio.read_info(path, force_feature_count=True, **options)
    check_shape(name, stated["features"], len(stated["fields"]) + 1)
    about, ids, shapes, cells = pyogrio.raw.read(
        path, force_2d=True, return_fids=True, datetime_as_string=True, **options
    )
    fields = zip(about["fields"], cells, strict=True)
    columns = {column: values for column, values in fields if infer_dtype(values) != "bytes"}
    if key := stated["fid_column"]:
        columns[OWN_ID if key == "fid" else key] = ids
    shapes = np.full(len(ids), None) if shapes is None else shapes
    return columns, shapely.from_wkb(shapes, on_invalid="fix"), about["crs"]


def _decoded(name: str, columns: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    """Read again, in its likely code page, the text that was taken byte by byte."""
    texts = [cells for cells in columns.values() if cells.dtype == object]
    every = dict.fromkeys(cell for cells in [columns, *texts] for cell in cells)
    accented = [cell for cell in every if isinstance(cell, str) and not cell.isascii()]
    if not accented:
        return columns
    raw = [cell.encode("latin-1") for cell in accented]
    # A field's width can cut the last character of UTF-8 in two.
    read = [cell.decode(errors="replace").rstrip("\ufffd") for cell in raw]
    if "\ufffd" in (joined := "".join(read)) or joined.isascii():
        lines = b"\n".join(cell.replace(b"\n", b" ") for cell in raw)
        read = decode(Source(name, lines), notes).split("\n")
    meant = dict(zip(accented, read, strict=True))
    for cells in texts:
        cells[:] = [meant.get(cell, cell) for cell in cells]
    return {meant.get(column, column): cells for column, cells in columns.items()}
