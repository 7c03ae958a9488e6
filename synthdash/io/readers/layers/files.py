"""Find the layers in a file, a folder, a zip or several uploads."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path

from synthdash.core.errors import InputError
from synthdash.core.geometry.layer import Layer
from synthdash.core.wording import listing, quoted
from synthdash.io.readers.folders import unzipped
from synthdash.io.readers.layers import gdal_formats
from synthdash.io.readers.layers.gdal_formats import SHAPEFILE_PARTS
from synthdash.io.readers.layers.geojson import CURE, read_geojson
from synthdash.io.readers.layers.geoparquet import read_geoparquet
from synthdash.io.readers.layers.point_tables import read_points
from synthdash.io.readers.limits import check_bytes
from synthdash.io.readers.source import Readable, Source, load, name_of

_WHOLE = (".geojson", ".json", ".gpkg", ".parquet", ".geoparquet")
_OF_SHAPES = (*_WHOLE, *(f"{ending}.gz" for ending in _WHOLE), *SHAPEFILE_PARTS)
_OF_POINTS = (".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".xlsx", ".xls")

ENDINGS = ",".join([*_WHOLE, *SHAPEFILE_PARTS, ".zip", ".gz"])
"""The endings of files of shapes, as a browser's file chooser takes them."""

_BUILDINGS = re.compile(r"build|b[aâ]ti|geb[aä]|edifi|^pand|addr|adres|dwelling", re.IGNORECASE)

_MOST_LAYERS = 50
"""More than these are not all read to find the outlines."""

LayerFiles = Readable | Iterable[Readable]
"""A file, a folder or a zip, or several files. A path may end in ":LAYER" to choose a layer."""


def read_layers(files: LayerFiles) -> tuple[Layer, ...]:
    """Read every layer that could hold outlines. Among several, buildings are passed over."""
    found = _layers(files, tables=False)
    names = [name for name in found if not _BUILDINGS.search(name)] or list(found)
    if len(names) > _MOST_LAYERS:
        raise _asking(files, names)
    layers, faults = [], []
    for name in names:
        try:
            layers.append(found[name]())
        except InputError as error:
            faults.append(str(error))
    if not layers:
        raise InputError(faults[0])
    notes = tuple(f"One layer was not read. {fault}" for fault in faults)
    return tuple(replace(layer, notes=layer.notes + notes) for layer in layers)


def read_buildings(files: LayerFiles) -> Layer:
    """Read one layer of buildings or addresses. Among several, its name must show which."""
    found = _layers(files, tables=True)
    names = [name for name in found if _BUILDINGS.search(name)] or list(found)
    if len(names) > 1:
        raise _asking(files, names)
    return found[names[0]]()


def holds_shapes(file: Readable) -> bool:
    """Whether a file, a folder or a zip holds a layer of shapes, and not a plain table."""
    name = file.name if isinstance(file, Source) else str(_split(file)[0])
    is_folder = not isinstance(file, Source) and Path(name).is_dir()
    if not (is_folder or name.lower().endswith((".zip", ".parquet"))):
        return _has_shapes(name)
    return any(
        b"primary_column" in one.content if one.content[:4] == b"PAR1" else _has_shapes(one.name)
        for one in _sources(file)
    )


def layer_paths(path: str | PathLike[str]) -> list[Path]:
    """The files on disk that a path stands for, such as all the parts of a Shapefile."""
    file = _split(path)[0]
    try:
        if file.is_dir():
            return sorted(one for one in file.iterdir() if one.is_file() and _has_shapes(one.name))
        if file.suffix.lower() not in SHAPEFILE_PARTS or not file.exists():
            return [file]
        beside = (one for one in file.parent.iterdir() if one.stem.lower() == file.stem.lower())
        return sorted(one for one in beside if one.suffix.lower() in SHAPEFILE_PARTS)
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}). Check the path.") from None


def _asking(files: LayerFiles, names: list[str]) -> InputError:
    place = _place(_listed(files))
    return InputError(
        f"{place}: it holds the layers {quoted(names, 12)}. Choose one, as in "
        f'"{place}:{names[0]}", or save it to a file of its own.'
    )


def _layers(files: LayerFiles, tables: bool) -> dict[str, Callable[[], Layer]]:
    """The reader of each layer, by the layer's name."""
    given = _listed(files)
    sources = [source for file in given for source in _sources(file)]
    found: dict[str, Callable[[], Layer]] = {}
    for name, read in _readers(sources, tables):
        while name in found:
            name += "+"
        found[name] = read
    if not found:
        raise InputError(f"{_place(given)}: it holds no layer of shapes. {CURE}")
    chosen = [name for file in given if not isinstance(file, Source) and (name := _split(file)[1])]
    if unknown := set(chosen) - set(found):
        raise InputError(
            f"{_place(given)}: there is no layer {quoted(unknown)}. Choose among "
            f"{quoted(found, 12)}."
        )
    return {name: found[name] for name in chosen or found}


def _readers(sources: list[Source], tables: bool) -> Iterator[tuple[str, Callable[[], Layer]]]:
    shapefiles: dict[str, dict[str, Source]] = {}
    for source in sources:
        path, content = Path(source.name), source.content
        stem, short = path.name.partition(".")[0], Source(path.name, content)
        if path.suffix.lower() in SHAPEFILE_PARTS:
            whole = str(path.with_suffix("")).lower()
            shapefiles.setdefault(whole, {})[path.suffix.lower()] = source
        elif content.startswith(gdal_formats.SHAPEFILE_START):
            shapefiles[source.name] = {".shp": source}
        elif content.startswith(gdal_formats.SQLITE_START):
            for table in (names := gdal_formats.geopackage_layers(short)):
                name = f"{short.name}:{table}" if len(names) > 1 else short.name
                yield table, partial(gdal_formats.read_geopackage, short, table, name)
        elif content.startswith(b"PAR1"):
            yield stem, partial(read_geoparquet, short)
        elif tables and path.name.lower().endswith(_OF_POINTS):
            yield stem, partial(read_points, source)
        elif len(sources) == 1 or b"Feature" in content or path.suffix.lower() == ".geojson":
            yield stem, partial(read_geojson, short)
    for parts in shapefiles.values():
        if ".shp" in parts or len(parts) == len(sources):
            path = Path(parts.get(".shp", next(iter(parts.values()))).name)
            contents = {ending: part.content for ending, part in parts.items() if part.content}
            check_bytes(path.name, sum(map(len, contents.values())), "holds")
            yield path.stem, partial(gdal_formats.read_shapefile, path.name, contents)


def _sources(file: Readable) -> Iterator[Source]:
    """The bytes of each file that `file` stands for, or that its zip holds."""
    for one in [file] if isinstance(file, Source) else layer_paths(file):
        name = name_of(one)
        if name.lower().endswith((".prj", ".cpg")) and not _size(one):
            continue
        if not isinstance(one, Source) and _size(Path(f"{name}-wal")):
            raise InputError(f"{name}: a program has unsaved changes to it. Close it there first.")
        source = load(one)
        if not source.content.startswith(b"PK\x03\x04") or name.lower().endswith(".xlsx"):
            yield source
            continue
        inside = [entry for entry in unzipped(source, _has_shapes) if entry.content]
        inside = inside or unzipped(source, lambda entry: entry.lower().endswith(_OF_POINTS))
        yield from (entry for entry in inside if entry.content)


def _has_shapes(name: str) -> bool:
    return name.lower().endswith(_OF_SHAPES) and not Path(name).name.startswith("._")


def _size(file: Readable) -> int:
    if isinstance(file, Source):
        return len(file.content.strip())
    return Path(file).stat().st_size if Path(file).is_file() else 0


def _split(path: str | PathLike[str]) -> tuple[Path, str]:
    """A path, and the name of a layer if one follows it."""
    file, _, layer = str(path).rpartition(":")
    if len(file) > 1 and not Path(path).exists() and Path(file).exists():
        return Path(file), layer
    return Path(path), ""


def _listed(files: LayerFiles) -> list[Readable]:
    return [files] if isinstance(files, str | PathLike | Source) else list(files)


def _place(files: list[Readable]) -> str:
    return listing(map(name_of, files), most=3) or "the files given"
