"""Turn a run's files, which are made as CSV, into the format that is asked for."""

from collections.abc import Iterable
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from synthdash.core.checks import choice
from synthdash.core.errors import InputError
from synthdash.io.export import csv
from synthdash.io.export.columns import Layout, categories, typed
from synthdash.io.export.places import nothing_to_map
from synthdash.io.export.population import with_ids
from synthdash.io.output.checksums import summed
from synthdash.io.output.files import Encoded, Files, Table

__all__ = [
    "FORMATS",
    "MAP_FORMATS",
    "POPULATION_FORMATS",
    "TABLE_FORMATS",
    "Layout",
    "categories",
    "check_format",
    "convert",
    "names_in",
    "nothing_to_map",
    "other_names",
]

TABLE_FORMATS = ("csv", "parquet", "xlsx")
"""Any table can take these. Each is a module here, with `encode`."""

SIMULATORS = {"activitysim": "ActivitySim", "matsim": "MATSim"}
"""These take a population. Each is a module here with `files(households, persons, ...)`.

If those two come in parts, each part of persons has the members of that part of households.
"""

MAP_FORMATS = {"geopackage": "GeoPackage", "geoparquet": "GeoParquet"}
"""These are written in the same way, and also need coordinates or the zones' outlines."""

POPULATION_FORMATS = SIMULATORS | MAP_FORMATS
FORMATS = (*TABLE_FORMATS, *POPULATION_FORMATS)

_POPULATION = ("households.csv", "persons.csv")
_FILE_NAMES = {
    "matsim": ("households.xml.gz", "population.xml.gz"),
    "geopackage": ("population.gpkg", "population.gpkg"),
    "geoparquet": ("households.parquet", "persons.parquet"),
}
"""Where the households and the persons go."""


def check_format(format: str) -> None:
    """Refuse a format that is unknown, or that cannot be written here."""
    choice(dict.fromkeys(FORMATS), format, "format")
    if format.endswith("parquet") and find_spec("pyarrow") is None:
        other = "csv" if format == "parquet" else "geopackage"
        raise InputError(
            f"format: Parquet needs pyarrow. Run pip install pyarrow, or choose {other}."
        )


def convert(files: Files, format: str, layout: Layout) -> dict[str, Any]:
    """The files in `format`, and last a report.json that lists them.

    Its warnings, and its checksums of CSV files and maps, are complete once the files before it are
    written.
    """
    check_format(format)
    tables: dict[str, Any] = dict(files)
    report, made = tables.pop("report.json"), {}
    warnings, checksums = list(report["warnings"]), dict[str, str]()
    module = import_module(f"{__name__}.{format}")  # a command starts sooner without the others
    if format in POPULATION_FORMATS:
        households, persons = (tables.pop(name, None) for name in _POPULATION)
        if households is None and persons is None:
            cure = "Choose an integerizer, or" if "weights.csv" in tables else "Instead,"
            raise InputError(
                f"format: {POPULATION_FORMATS[format]} takes whole households and persons, and "
                f"this run makes none. {cure} write csv, parquet or xlsx."
            )
        households, persons = with_ids(households, persons, warnings)
        tables = module.files(households, persons, layout, warnings) | tables
    for name, table in tables.items():
        if isinstance(table, Encoded) and format in MAP_FORMATS:  # a GIS can edit it in place
            made[name] = summed(table, name, checksums)
        elif not isinstance(table, Table):
            made[name] = table
        elif format in TABLE_FORMATS[1:]:
            table = typed(table, layout) if name in layout.records else table
            renamed = f"{name.removesuffix('.csv')}.{format}"
            made[renamed] = module.encode(renamed, table)
        else:
            made[name] = summed(csv.encode(name, table, warnings), name, checksums)
    report = {**report, "warnings": warnings, "files": list(made), "checksums": checksums}
    return made | {"report.json": report}


def names_in(format: str, tables: Iterable[str]) -> list[str]:
    """What `convert` calls these CSV files in `format`.

    >>> names_in("matsim", ["persons.csv", "residuals.csv"]), names_in("xlsx", ["a.csv"])
    (['population.xml.gz', 'residuals.csv'], ['a.xlsx'])
    """
    if format in TABLE_FORMATS:
        return [f"{name.removesuffix('.csv')}.{format}" for name in tables]
    names = list(tables)
    if format in _FILE_NAMES:
        own = dict(zip(_POPULATION, _FILE_NAMES[format], strict=True))
        return list(dict.fromkeys(own.get(name, name) for name in names))
    return list(dict.fromkeys(["households.csv"] * ("persons.csv" in names) + names))


def other_names(names: Iterable[str]) -> list[str]:
    """What the tables among `names` are called in any format.

    >>> other_names(["links.xlsx", "report.json"])
    ['links.csv', 'links.parquet', 'links.xlsx']
    """
    parts = (name.rpartition(".") for name in names)
    stems = dict.fromkeys(stem for stem, _, ending in parts if ending in TABLE_FORMATS)
    whole = ["population.xml.gz", "households.xml.gz", "population.gpkg"] * ("persons" in stems)
    return [f"{stem}.{ending}" for stem in stems for ending in TABLE_FORMATS] + whole
