"""The files of a pairing: the problem, the samples, the solved tables and the population."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError, located
from synthdash.core.frames import holds_text
from synthdash.core.labels import find_column
from synthdash.core.microdata import WEIGHTS, note_unused_weights, weight_column
from synthdash.core.wording import listing, plural, quoted
from synthdash.io.output.files import Files
from synthdash.io.output.json_report import with_report
from synthdash.io.readers.folders import ENDINGS, Folder, files_of, find_tables
from synthdash.io.readers.numbers import plain_column
from synthdash.io.readers.source import Readable, Source, name_of
from synthdash.io.readers.tables import read_table
from synthdash.io.tasks.pairing_counts.reading import TABLES, problem_of
from synthdash.io.tasks.pairing_counts.roles import other_tables
from synthdash.io.tasks.pairing_counts.writing import zone_tables
from synthdash.io.tasks.pairing_counts.zone_counts import with_zone_counts
from synthdash.io.tasks.pairing_json import FORMAT_VERSION, read_document
from synthdash.pairing import Existing, Population, Problem, Result, Sample
from synthdash.pairing.generation.links_within import unordered
from synthdash.pairing.inputs.existing import Where, check_columns
from synthdash.pairing.inputs.zones import FIELDS

ONE_POPULATION = (
    'side "b": the links are within side "a", so "b" takes no sample or population of its own. '
    'Give it for "a".'
)


class ProblemFile(NamedTuple):
    """A problem, and the sides whose frequencies a sample must give (equal shares stand in)."""

    problem: Problem
    sampled: tuple[str, ...]


class ProblemFiles(NamedTuple):
    """A problem's JSON file if it has one, and its tables of counts by name.

    `place` is what messages call them, and `paths` are those that lie on disk.
    """

    document: Readable | None
    tables: Mapping[str, Readable]
    place: str
    paths: tuple[Path, ...]
    notes: tuple[str, ...] = ()


def is_document(name: str) -> bool:
    """Whether a file's name is that of a problem in JSON."""
    base = PurePath(name).name.casefold().removesuffix(".gz")
    return base.endswith(".json") and base != "report.json" and not base.startswith(".")


def find_problem(given: Folder, by_name: bool = False) -> ProblemFiles:
    """Sort out a JSON file, or a folder, a zip, a workbook or a list of files.

    Tables with other names than the usual ones are found too, unless `by_name` is set.
    """
    files = [given] if isinstance(given, str | PathLike | Source) else [*given]
    if len(files) == 1 and not isinstance(files[0], Source) and Path(files[0]).is_dir():
        folder: Folder = files[0]
    elif len(files) == 1 and not name_of(files[0]).casefold().endswith((*ENDINGS, ".zip")):
        return ProblemFiles(files[0], {}, name_of(files[0]), _on_disk(files))
    else:
        folder = files
    notes: list[str] = []
    tables, place, _, paths = find_tables(folder, [*TABLES], notes)
    documents = []
    if "link_counts" not in tables:
        documents = [file for file in files_of(folder, is_document) if is_document(name_of(file))]
    if len(documents) != 1:
        others = {} if by_name or documents else other_tables(folder, tables, notes)
        paths += _on_disk(others.values())
        return ProblemFiles(None, tables | others, place, paths, tuple(notes))
    name = name_of(documents[0])
    notes = [note for note in notes if not note.startswith(f"{name}:")]
    return ProblemFiles(documents[0], tables, name, paths + _on_disk(documents), tuple(notes))


def _on_disk(files: Iterable[Readable | None]) -> tuple[Path, ...]:
    return tuple(Path(file) for file in files if isinstance(file, str | PathLike))


def read_problem(
    file: Folder | ProblemFiles, existing: Collection[str] = (), zones: Collection[str] = ()
) -> ProblemFile:
    """Read a problem from JSON or from tables of counts; docs/formats.md gives the layouts.

    A side that is to be an existing population needs no size. It is one that `existing` names, or
    that has no frequencies either. `zones` are headings that a table's column of zones may have.
    """
    found = file if isinstance(file, ProblemFiles) else find_problem(file)
    notes, tables = [*found.notes], found.tables
    if found.document is not None:
        problem = read_document(found.document, existing)
        if unused := [name_of(file) for name, file in tables.items() if "zones" not in name]:
            notes.append(f"{quoted(unused)}: ignored, since {found.place} gives the problem.")
    elif missing := [name for name in ("a_counts", "link_counts") if name not in tables]:
        place = found.place
        if place == "the files given":
            place = listing((path.name for path in found.paths), most=3) or place
        raise InputError(
            f"{place}: there is no table {quoted(missing)}. A pairing is one JSON file, or "
            "the tables a_counts, b_counts and link_counts as files or as sheets. Give them those "
            "names, and any fault in them will be pointed out."
        )
    else:
        is_named = found.place != "the files given" and PurePath(found.place).stem
        problem = problem_of(tables, is_named or "problem", notes, zones)
    return with_zone_tables(problem, tables, notes)


def with_zone_tables(
    problem: Problem, tables: Mapping[str, Readable], notes: list[str]
) -> ProblemFile:
    """A problem with the `notes`, and with any counts by zone that are among the tables."""
    problem = with_zone_counts(problem, tables, notes)
    sampled = (key for key, side in problem.populations.items() if "frequencies" in side.omitted)
    noted = replace(problem, notes=(*problem.notes, *notes)) if notes else problem
    return ProblemFile(noted, tuple(sampled))


def read_inputs(
    problem: Folder,
    samples: Mapping[str, tuple[Readable | None, str | None]],
    existing: Mapping[str, tuple[Readable | None, str | None, Where | None]],
    zones: Collection[str],
) -> tuple[Problem, dict[str, Any], tuple[Path, ...]]:
    """A problem, the settings that its other files give a model, and the paths that were read.

    For each side, `samples` has a file and its weights, and `existing` a file, its ids and `where`.
    """
    found = find_problem(problem)
    linked = [key for key, (file, *_) in existing.items() if file is not None]
    read, sampled = read_problem(found, linked, zones)
    given: dict[str, Any] = {
        f"frequencies_from_sample_{k}": True for k in sampled if k not in linked
    }
    for key, (file, id, where) in existing.items():
        with located(found.place):
            check_side(read, key, file is not None, id, where)
        if file is not None:
            given[f"existing_{key}"] = read_existing(file, id, where)
    for key, (file, weight) in samples.items():
        if file is None and weight is not None:
            raise InputError(
                f'side "{key}": there is no sample to take the weights "{weight}" from. '
                f"Load one (--sample-{key})."
            )
        given[f"sample_{key}"] = None if file is None else read_sample(file, weight)
    files = [own[0] for own in samples.values()] + [own[0] for own in existing.values()]
    return read, given, found.paths + _on_disk(files)


def check_problem(
    file: Folder,
    columns_a: Iterable[str] | None = None,
    columns_b: Iterable[str] | None = None,
    *,
    id_a: str | None = None,
    id_b: str | None = None,
    where_a: Where | None = None,
    where_b: Where | None = None,
) -> ProblemFile:
    """Read a problem, and check it against the headers of the populations that exist.

    A side without columns is drawn. What only the rows can show is left for when they are read.
    """
    given = {"a": (columns_a, id_a, where_a), "b": (columns_b, id_b, where_b)}
    existing = [key for key, (columns, *_) in given.items() if columns is not None]
    found = find_problem(file)
    read = read_problem(found, existing)
    for key, (columns, id, where) in given.items():
        side = read.problem.sides[key]
        with located(found.place):
            check_side(read.problem, key, columns is not None, id, where)
            if columns is not None:
                with located(f'side "{key}", existing {plural(side.entity)}'):
                    check_columns(side, columns, id, where)
    return read


def check_side(
    problem: Problem, key: str, exists: bool, id: str | None, where: Where | None
) -> None:
    """Refuse a side that must be an existing population and is not, or that cannot be one."""
    if key not in problem.populations:
        if exists or id is not None or where:
            raise InputError(ONE_POPULATION)
    elif not exists and "size" in problem.sides[key].omitted:
        raise InputError(no_size(key))
    elif not exists and (id is not None or where):
        raise InputError(
            f'side "{key}": "id" and "where" are for an existing population, and there is none. '
            f"Give one (--existing-{key})."
        )


def no_size(key: str) -> str:
    """What to say of a side that is drawn, and has no size."""
    return (
        f'side "{key}": "size" is missing. Add it (beside tables of shares, in sides.csv), or '
        f"link a population that exists (--existing-{key})."
    )


def problem_document(problem: Problem) -> dict[str, Any]:
    """Lay a problem out as `read_problem` reads it."""
    sides: dict[str, Any] = {
        key: {
            "entity": side.entity,
            "size": side.size,
            "classes": list(side.classes),
            "frequencies": side.frequencies.tolist(),
            "degrees": side.degrees.tolist(),
            "degree_probabilities": side.degree_probabilities.tolist(),
        }
        for key, side in problem.sides.items()
    }
    for key, side in problem.sides.items():
        for name in side.omitted if "size" in side.omitted else ():
            del sides[key][name]
    if problem.within:
        sides["b"] = "a"
    if zones := problem.zones:
        given = {name: getattr(zones, name) for name in FIELDS}
        sides["zones"] = {"columns": list(zones.columns)} | {
            name: {zone: own.tolist() for zone, own in table.items()}
            for name, table in given.items()
            if table and not (problem.within and name.endswith("b"))
        }
    return {
        "format_version": FORMAT_VERSION if zones else 1,
        "name": problem.name,
        **sides,
        "pairing_probabilities": problem.pairing_probabilities.tolist(),
        "relaxations": problem.relaxations._asdict(),
    }


def read_sample(file: Readable, weight: str | None = None) -> Sample:
    """Read a sample. Every column but the weights stays text."""
    name, cells, notes, decimal_comma = read_table(file)
    cells.index = pd.RangeIndex(1, len(cells) + 1)
    found, usual = list(notes), (*WEIGHTS["households"], *WEIGHTS["persons"])
    if weight is None:
        weight = weight_column(Input(name, cells), usual, found)
        note_unused_weights(Input(name, cells), weight, "To use it, name it as the weight.", found)
    column = weight and find_column(cells, weight)
    if column and holds_text(cells[column]):
        with located(name):
            cells[column] = plain_column(cells[column], decimal_comma, noun="record")
    return Sample(cells.reset_index(drop=True), name, weight, notes=tuple(found))


def read_existing(file: Readable, id: str | None = None, where: Where | None = None) -> Existing:
    """Read a population to link as it stands. No column is converted."""
    name, cells, notes, _ = read_table(file)
    return Existing(cells, name, id, where, notes=notes)


def output_files(
    result: Result,
    population: Population | None,
    settings: Mapping[str, Any],
    warnings: tuple[str, ...],
) -> Files:
    """The solved tables in long form with their zeros, the population if any, and the report."""
    wide = {"a": result.a_counts, "b": result.b_counts, "link": result.link_counts}
    tables = {
        f"{key}_counts.csv": table.stack().rename("count").reset_index()
        for key, table in wide.items()
    }
    if by_zone := result.by_zone:
        links = by_zone.obtained.links
        links = np.array([*map(unordered, links)]) if result.problem.within else links
        tables = zone_tables(result.problem, by_zone.obtained._replace(links=links), by_zone.labels)
        tables["zone_errors.csv"] = result.zone_errors.reset_index()
    if result.hypotheses is not None:
        tables["hypotheses.csv"] = result.hypotheses
    if population is not None:
        tables |= {"a.csv": population.a, "b.csv": population.b, "links.csv": population.links}
        if result.problem.within:
            del tables["b.csv"]
        warnings += population.warnings
    findings = {
        "summary": result.summary,
        "converged": result.converged,
        "totals": {"a": result.size_a, "b": result.size_b, "links": result.links},
        "E": result.total_error,
        "errors": result.errors.to_dict("index"),
    }
    if by_zone:
        findings["zones"] = len(by_zone.labels)
    return with_report(tables, "pair", settings, findings, warnings)
