"""The files of a pairing: the problem, the samples, the solved tables and the population."""

import json
from collections import Counter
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
from synthdash.core.wording import plural, quoted
from synthdash.io.output.files import Files
from synthdash.io.output.json_report import with_report
from synthdash.io.readers.folders import ENDINGS, Folder, files_of, find_tables
from synthdash.io.readers.limits import MAX_CLASSES
from synthdash.io.readers.numbers import plain_column
from synthdash.io.readers.source import Readable, Source, compose, decode, load, name_of
from synthdash.io.readers.tables import read_table
from synthdash.io.tasks.pairing_counts.reading import TABLES, problem_of, with_zone_counts
from synthdash.io.tasks.pairing_counts.writing import zone_tables
from synthdash.pairing import Existing, Population, Problem, Relaxations, Result, Sample, Side
from synthdash.pairing.generation.links_within import unordered
from synthdash.pairing.inputs import checks
from synthdash.pairing.inputs.existing import Where, check_columns
from synthdash.pairing.inputs.zones import FIELDS, Zones
from synthdash.pairing.problem import CONSTRAINTS

FORMAT_VERSION = 2
"""Version 2 adds "zones". A problem without them is still written as version 1."""

_SIDE_KEYS = ("size", "classes", "degrees", "degree_probabilities")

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


def find_problem(given: Folder) -> ProblemFiles:
    """Sort out a JSON file, or a folder, a zip, a workbook or a list of files."""
    files = [given] if isinstance(given, str | PathLike | Source) else [*given]
    if len(files) == 1 and not isinstance(files[0], Source) and Path(files[0]).is_dir():
        folder: Folder = files[0]
    elif len(files) == 1 and not name_of(files[0]).casefold().endswith((*ENDINGS, ".zip")):
        return ProblemFiles(files[0], {}, name_of(files[0]), _on_disk(files))
    else:
        folder = files
    notes: list[str] = []
    tables, place, _, paths = find_tables(folder, [*TABLES], notes)
    if "link_counts" in tables:
        return ProblemFiles(None, tables, place, paths, tuple(notes))
    documents = [file for file in files_of(folder, is_document) if is_document(name_of(file))]
    if len(documents) != 1:
        return ProblemFiles(None, tables, place, paths, tuple(notes))
    name = name_of(documents[0])
    notes = [note for note in notes if not note.startswith(f"{name}:")]
    return ProblemFiles(documents[0], tables, name, paths + _on_disk(documents), tuple(notes))


def _on_disk(files: Iterable[Readable]) -> tuple[Path, ...]:
    return tuple(Path(file) for file in files if not isinstance(file, Source))


def read_problem(file: Folder | ProblemFiles, existing: Collection[str] = ()) -> ProblemFile:
    """Read a problem from JSON or from tables of counts; docs/formats.md gives the layouts.

    A side that is to be an existing population needs no size. It is one that `existing` names, or
    that has no frequencies either.
    """
    found = file if isinstance(file, ProblemFiles) else find_problem(file)
    notes, tables = [*found.notes], found.tables
    if found.document is not None:
        problem = _read_document(found.document, existing)
        if unused := [name_of(file) for name, file in tables.items() if "zones" not in name]:
            notes.append(f"{quoted(unused)}: ignored, since {found.place} gives the problem.")
    elif missing := [name for name in ("a_counts", "link_counts") if name not in tables]:
        raise InputError(
            f"{found.place}: there is no table {quoted(missing)}. A pairing is one JSON file, or "
            "the tables a_counts, b_counts and link_counts as files or as sheets of those names."
        )
    else:
        is_named = found.place != "the files given" and PurePath(found.place).stem
        problem = problem_of(tables, is_named or "problem", notes)
    return with_zone_tables(problem, tables, notes)


def with_zone_tables(
    problem: Problem, tables: Mapping[str, Readable], notes: list[str]
) -> ProblemFile:
    """A problem with the `notes`, and with any counts by zone that are among the tables."""
    problem = with_zone_counts(problem, tables, notes)
    sampled = (key for key, side in problem.populations.items() if "frequencies" in side.omitted)
    noted = replace(problem, notes=(*problem.notes, *notes)) if notes else problem
    return ProblemFile(noted, tuple(sampled))


def _read_document(file: Readable, existing: Collection[str]) -> Problem:
    source, notes = load(file), list[str]()
    text = decode(source, notes)
    with located(source.name):
        document = _parse(text)
        version = document.get("format_version", 1) if isinstance(document, dict) else 1
        if version not in (1, "1", FORMAT_VERSION, str(FORMAT_VERSION)):
            raise InputError(
                f"format_version: this release reads 1 and {FORMAT_VERSION}, not {version!r}. "
                "Upgrade synthdash."
            )
        optional = ("name", "format_version", "description", "relaxations", "zones")
        _check_keys(document, ("a", "b", "pairing_probabilities"), optional, "top level", notes)
        within = _is_within(document["b"])
        keys = "a" if within else "ab"
        sides = [_side(document[key], key, key in existing, notes) for key in keys]
        zones = _zones(document["zones"], notes) if "zones" in document else None
        problem = Problem(
            sides[0],
            sides[-1],
            document["pairing_probabilities"],
            name=document.get("name") or "problem",
            notes=tuple(notes),
            within=within,
            zones=zones,
        )
        if "relaxations" in document:
            problem = _relaxed(problem, document["relaxations"])
    return problem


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


def _parse(text: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if twice := [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]:
            raise InputError(f"key {quoted(twice)}: it is given twice. Keep one.")
        return dict(pairs)

    try:
        document = json.loads(text, object_pairs_hook=unique, parse_int=_integer)
        # Text written as \u escapes must come out as the same text written plainly would.
        return json.loads(compose(json.dumps(document, ensure_ascii=False)).encode())
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg}). "
            "Look for a missing or extra comma, quote or bracket."
        ) from None
    except UnicodeEncodeError as error:
        raise InputError(
            f"text {error.object[error.start]!a}: this is half of a character. Remove it."
        ) from None
    except RecursionError:
        raise InputError("top level: the brackets nest too deeply for a problem file.") from None


def _integer(digits: str) -> float:
    """Python refuses thousands of digits; as a float they reach the check that names the cell."""
    return int(digits) if len(digits) < 100 else float(digits)


def _check_keys(
    found: Any, required: tuple[str, ...], optional: tuple[str, ...], place: str, notes: list[str]
) -> None:
    if not isinstance(found, dict):
        raise InputError(f"{place}: expected {{braces}} holding {quoted(required)}.")
    if missing := [key for key in required if key not in found]:
        raise InputError(f"{place}: {quoted(missing)} is missing. Add it, spelled just so.")
    if unknown := [key for key in found if key not in required + optional]:
        notes.append(f"{place}: {quoted(unknown)} is not part of a problem and was ignored.")


def _zones(found: Any, notes: list[str]) -> Zones:
    if not isinstance(found, dict):
        raise InputError(f"zones: expected {{braces}} holding any of {quoted(FIELDS)}.")
    _check_keys(found, (), (*FIELDS, "columns"), "zones", notes)
    names = checks.aligned(found.get("columns", ["zone"] * 2), "ab", "zones, columns", "side")
    tables = {name: found.get(name) for name in FIELDS}
    return Zones(**tables, columns=(str(names[0]), str(names[1])))


def _is_sampled(found: dict[str, Any]) -> bool:
    return found.get("frequencies") in (None, "sample")


def _is_within(b: Any) -> bool:
    if isinstance(b, str) and b.strip().lower() != "a":
        raise InputError(
            f'side "b": expected {{braces}} holding {quoted(_SIDE_KEYS)}, or "a" for links within '
            "that one population."
        )
    return isinstance(b, str)


def _relaxed(problem: Problem, given: Any) -> Problem:
    """Within one population B's relaxations are A's, and need not be given by name."""
    if not problem.within:
        return replace(problem, relaxations=given)
    if isinstance(given, dict):
        given = {**dict.fromkeys(CONSTRAINTS[4:], 1), **given}
    values = checks.vector(given, CONSTRAINTS, "relaxations", "constraint")
    problem = replace(problem, relaxations=Relaxations(*values))
    rows = zip(CONSTRAINTS, values, problem.relaxations, strict=True)
    if ignored := [name for name, value, used in rows if value not in (1, used)]:
        note = f'relaxations: {quoted(ignored)} was ignored, as side "a" stands for both ends.'
        problem = replace(problem, notes=(*problem.notes, note))
    return problem


def _side(found: Any, key: str, exists: bool, notes: list[str]) -> Side:
    place, omitted = f'side "{key}"', []
    if isinstance(found, dict):
        omitted = ["frequencies"] * _is_sampled(found)
        if set(_SIDE_KEYS) - set(found) == {"size"} and (exists or "frequencies" not in found):
            found, omitted = {**found, "size": 1}, ["size", *omitted]
    _check_keys(found, _SIDE_KEYS, ("entity", "frequencies"), place, notes)
    with located(place):
        count = len(checks.items(found["classes"], "classes"))
        for name in ("classes", "degrees"):
            if (given := len(checks.items(found[name], name))) > MAX_CLASSES:
                raise InputError(
                    f"{name}: {given:,} are over the limit of {MAX_CLASSES:,}. Merge some."
                )
        return Side(
            entity=found.get("entity") or f"{key.upper()} entity",
            frequencies=np.full(count, 1 / count) if _is_sampled(found) else found["frequencies"],
            **{name: found[name] for name in _SIDE_KEYS},
            omitted=tuple(omitted),
        )
