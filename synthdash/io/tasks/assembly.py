"""The files of an assembly: aggregate tables in; households, persons and leftovers out."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from synthdash.assembly import Problem, Result
from synthdash.assembly.inputs.shares import share_column
from synthdash.assembly.inputs.sources import COUNTED, RULES, kind_of
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.table_totals import has_totals
from synthdash.io.output.files import Files, Parts, Table
from synthdash.io.output.json_report import with_report
from synthdash.io.readers import tables as readers
from synthdash.io.readers.count_tables import tidy_counts, with_count
from synthdash.io.readers.folders import Folder, find_tables
from synthdash.io.readers.frames import with_numbers
from synthdash.io.readers.source import rules_of
from synthdash.io.readers.tables import read_table

_LEVELS = ("households", "persons")


class PopulationFiles(NamedTuple):
    """A known population, its files' names, what the reader assumed, and the paths that it read."""

    households: pd.DataFrame
    persons: pd.DataFrame
    names: tuple[str, str]
    notes: tuple[str, ...]
    paths: tuple[Path, ...]


def read_problem(files: Folder) -> tuple[Problem, tuple[Path, ...]]:
    """Read the tables from a folder, a zip or uploads, and give the paths that were read too."""
    notes: list[str] = []
    found = find_tables(files, COUNTED + RULES, notes, also=kind_of)
    read = {}
    for key, file in found.tables.items():
        table = read_table(file)
        read[f"{key}.csv" if any(r.table for r in rules_of(file)) else Path(table.name).name] = (
            table
        )
    rules = {name: table for name, table in read.items() if kind_of(name) in RULES}
    places = [c for name in rules if kind_of(name) == "zones" for c in rules[name].cells]
    tables = {
        name: with_numbers(table, ("reliability",), notes)
        if name in rules or find_column(table.cells, "household_id")
        else _counts_or_shares(name, table, ["zone", *places], notes)
        for name, table in read.items()
    }
    if any("household_id" in table for table in tables.values()):
        raise InputError(
            f"{found.place}: these are households and persons one by one, not tables of counts. "
            "`synthdash tabulate` counts them into tables."
        )
    return Problem(tables, notes=tuple(notes)), found.paths


def _counts_or_shares(
    name: str, table: readers.Table, keys: list[str], notes: list[str]
) -> pd.DataFrame:
    """Shares with no total beside them stay shares, in a column `share`."""
    cells = table.cells
    column = share_column(name, cells) or find_column(cells, "count")
    if column is None:
        return tidy_counts(table, keys, notes)
    text, others = cells[column].astype(str), cells.drop(columns=column)
    is_shares = column.casefold() != "count" or (len(text) and text.str.endswith("%").all())
    has_counts = is_shares and with_count(table._replace(cells=others), []) is not None
    if (
        not is_shares
        or has_counts
        or any(has_totals(others[c].astype(str).unique()) for c in others)
    ):
        return tidy_counts(table, keys, notes)
    plain = table._replace(cells=others.assign(count=text.str.rstrip("% ")))
    return tidy_counts(plain, keys, notes).rename(columns={"count": "share"})


def read_population(files: Folder) -> PopulationFiles:
    """Read households.csv and persons.csv."""
    notes: list[str] = []
    found = find_tables(files, _LEVELS, notes)
    for level in _LEVELS:
        if level not in found.tables:
            raise InputError(f"{found.place}: there is no {level}.csv. Add it.")
    households, persons = (read_table(found.tables[level]) for level in _LEVELS)
    return PopulationFiles(
        with_numbers(households, (), notes),
        with_numbers(persons, (), notes),
        (Path(households.name).name, Path(persons.name).name),
        tuple(notes),
        found.paths,
    )


def problem_files(problem: Problem) -> Files:
    """A problem's tables as CSV, whatever they were read from."""
    return {f"{name.partition('.')[0]}.csv": table for name, table in problem.tables.items()}


def output_files(result: Result, settings: Mapping[str, Any], streamed: bool = False) -> Files:
    """The population, the leftovers, each zone's errors and the report.

    A `streamed` population is made piece by piece as it is written.
    """

    def population(level: str) -> Table:
        parts = Parts(partial(result._pieces, level), result.totals[level])
        return parts if streamed else getattr(result, level)

    tables = {
        "households.csv": population("households"),
        "persons.csv": population("persons"),
        "leftover_households.csv": result.leftover_households,
        "leftover_persons.csv": result.leftover_persons,
        "zone_errors.csv": result.zone_errors.reset_index(),
    }
    if not result.problem._coded.tables["households"]:
        tables = {name: tables[name] for name in ("persons.csv", "zone_errors.csv")}
    zones = result.zone_errors.groupby("level")[["pgp", "aapd", "passes"]]
    findings = {
        "summary": result.summary,
        "converged": result.converged,
        "totals": result.totals,
        "errors": result.errors.to_dict("index"),
        "zone_errors": zones.mean().to_dict("index"),
        "disagreements": result.disagreements.to_dict("index"),
    }
    return with_report(tables, "assemble", settings, findings, result.warnings)
