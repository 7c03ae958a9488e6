"""Read a pairing's problem from JSON; docs/formats.md gives the layout."""

import json
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from synthdash.core.errors import InputError, located
from synthdash.core.wording import quoted
from synthdash.io.readers.limits import MAX_CLASSES
from synthdash.io.readers.source import Readable, compose, decode, load
from synthdash.pairing import Problem, Relaxations, Side
from synthdash.pairing.inputs import checks
from synthdash.pairing.inputs.zones import FIELDS, Zones
from synthdash.pairing.problem import CONSTRAINTS

FORMAT_VERSION = 2
"""Version 2 adds "zones". A problem without them is still written as version 1."""

_SIDE_KEYS = ("size", "classes", "degrees", "degree_probabilities")


def read_document(file: Readable, existing: Collection[str]) -> Problem:
    """The problem in a file. A side that is among the `existing` needs no size."""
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
