"""Read a population's folder, with what its report says of earlier placements."""

import json
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError, located
from synthdash.core.geometry.coordinates import crs_name
from synthdash.core.labels import find_column
from synthdash.core.microdata import HOUSEHOLD_IDS
from synthdash.core.wording import quoted
from synthdash.crosstabs.people import zone_columns
from synthdash.io.output.earlier_output import REPORT
from synthdash.io.readers.folders import Folder, find_tables, unzipped
from synthdash.io.readers.source import Readable, Source, load, name_of
from synthdash.io.readers.tables import Table, read_table

LEVELS = ("households", "persons")


class Population(NamedTuple):
    """The `tables` by level, with their cells as written, since the output repeats them."""

    tables: dict[str, Table]
    crs: str | None
    activities: tuple[str, ...]
    notes: tuple[str, ...]
    paths: tuple[Path, ...]


def read_population(folder: Folder) -> Population:
    """Read a folder, a zip or some files, or one table under any name."""
    notes: list[str] = []
    files: list[Readable] = []
    if not isinstance(folder, str | PathLike | Source):
        files = list(folder)
    elif isinstance(folder, Source) or Path(folder).is_file():
        files = [folder]
    reports = [file for file in files if _is_report(name_of(file))]
    files = [file for file in files if file not in reports]
    found = find_tables(files or folder, (*LEVELS, "population"), notes)
    chosen = {level: found.tables[level] for level in LEVELS if level in found.tables}
    tables = {level: read_table(file, verbatim=True) for level, file in chosen.items()}
    if not tables:
        if (file := found.tables.get("population", files[0] if len(files) == 1 else None)) is None:
            raise InputError(
                f"{found.place}: there is no households.csv and no persons.csv, only "
                f"{quoted(found.others) or 'an empty folder'}. Give the folder that `synthdash "
                "fit` or `assemble` wrote as CSV, Parquet or xlsx, or name your tables so."
            )
        table, notes = read_table(file, verbatim=True), []
        tables = {level_of(table.cells.columns): table}
    if len(tables) == 2:
        tables = _zoned(_linked(tables, notes), notes)
    notes += [note for table in tables.values() for note in table.notes]
    report = next(iter(reports or _reports_in(files or [Path(str(folder))])), None)
    crs, activities = _placements(report) if report else (None, _activities(tables, notes))
    columns = {column for table in tables.values() for column in table.cells}
    kept = tuple(name for name in activities if name in columns)
    paths = (*found.paths, *([] if isinstance(report, Source | None) else [Path(report)]))
    return Population(tables, crs, kept, tuple(notes), paths)


def level_of(columns: Iterable[str]) -> str:
    """What the rows are of a table whose name does not say."""
    header = pd.DataFrame(columns=list(columns))
    is_households = find_column(header, "household_id") and not find_column(header, "person_id")
    return "households" if is_households else "persons"


def _linked(tables: dict[str, Table], notes: list[str]) -> dict[str, Table]:
    """Both tables with a household_id, which is a copy where they have a usual name for it."""
    lacking = {key: t for key, t in tables.items() if not find_column(t.cells, "household_id")}
    for name in HOUSEHOLD_IDS if lacking else ():
        if {key for key, table in tables.items() if find_column(table.cells, name)} == {*lacking}:
            own = find_column(lacking[min(lacking)].cells, name)
            notes.append(f'The column "{own}" links persons to households, as household_id.')
            return tables | {
                level: t._replace(
                    cells=t.cells.assign(household_id=t.cells[find_column(t.cells, name)])
                )
                for level, t in lacking.items()
            }
    return tables


def _zoned(tables: dict[str, Table], notes: list[str]) -> dict[str, Table]:
    """Households with no zones take those of their members, where these agree."""
    homes, people = (Input(tables[level].name, tables[level].cells) for level in LEVELS)
    if zone_columns(homes.cells) or not (zones := zone_columns(people.cells)):
        return tables
    own, theirs = (table.labels("household_id", may_be_empty=True) for table in (homes, people))
    added = {}
    for name in zones:
        pairs = pd.DataFrame({"id": theirs, "zone": people.labels(name, may_be_empty=True)})
        by_id = pairs[(pairs != "").all(axis=1)].drop_duplicates().set_index("id")["zone"]
        if by_id.index.is_unique and not by_id.empty:
            added[name] = by_id.reindex(own, fill_value="").to_numpy()
            notes.append(f'{homes.name}: each household took the "{name}" of its members.')
    return tables | {"households": tables["households"]._replace(cells=homes.cells.assign(**added))}


def _activities(tables: dict[str, Table], notes: list[str]) -> list[str]:
    """With no report to name them, the columns NAME beside which NAME_x and NAME_y give a place."""
    name, cells, *_ = tables[max(tables)]  # the persons, or else the households
    found = []
    for column in cells:
        if column != "home" and f"{column}_x" in cells and f"{column}_y" in cells:
            x = Input(name, cells).coded(f"{column}_x")[1]
            if pd.to_numeric(pd.Series(x, dtype=object), errors="coerce").notna().any():
                found.append(column)
    if found:
        notes.append(
            f"{name}: there is no {REPORT} beside it. Took {quoted(found)} for earlier "
            "destinations, since there are coordinates for them."
        )
    return found


def _is_report(name: str) -> bool:
    return Path(name).name == REPORT


def _reports_in(places: list[Readable]) -> list[Readable]:
    """The reports in zips or folders, or beside a table that a run wrote."""
    found: list[Readable] = []
    for place in places:
        if name_of(place).casefold().endswith(".zip") and not Path(name_of(place)).is_dir():
            found += [file for file in unzipped(place, _is_report) if _is_report(file.name)]
        elif not isinstance(place, Source):
            path = Path(place)
            is_output = path.name.partition(".")[0] in LEVELS
            report = path / REPORT if path.is_dir() or not is_output else path.with_name(REPORT)
            found += [report] * report.is_file()
    return found


def _placements(file: Readable) -> tuple[str | None, list[str]]:
    """The coordinate system and the activities that a report states."""
    source = load(file)
    try:
        report: Any = json.loads(source.content)
        crs, activities = report.get("crs"), report.get("activities") or []
        if not isinstance(crs, str | None) or not all(isinstance(one, str) for one in activities):
            raise TypeError
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{source.name}: it is damaged, and should hold the homes' coordinate system. Write "
            "the population again, or remove this file."
        ) from None
    with located(source.name):
        return (crs_name(crs) if crs else None), activities
