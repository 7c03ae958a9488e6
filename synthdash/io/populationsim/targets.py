"""The rows of a project's controls.csv, each with what the sample's records count towards it."""

from collections.abc import Mapping
from itertools import count
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray
from synthdash.core.columns import LARGEST, Input
from synthdash.core.errors import InputError
from synthdash.core.wording import counted, quoted
from synthdash.fitting import limits
from synthdash.fitting.controls import joint_label
from synthdash.io.frames import with_numbers
from synthdash.io.populationsim.expressions import evaluate
from synthdash.io.populationsim.settings import Settings
from synthdash.io.populationsim.tables import InputTable, read_commented
from synthdash.io.source import Source

_COLUMNS = ("target", "geography", "seed_table", "control_field", "expression", "importance")

_Taken = dict[tuple[str, str, str], tuple[BoolArray, float] | None]
"""By geography, level and attribute: the records that it counts so far, and its importance."""


class Target(NamedTuple):
    """A control in every zone of a geography. Its `category` is its name, or empty for a total."""

    geography: str
    level: str
    attribute: str
    category: str
    field: str
    importance: float
    tally: np.ndarray
    columns: list[str]


def read_spec(source: Source, settings: Settings, notes: list[str]) -> Input:
    """Read and check controls.csv."""
    cells = with_numbers(read_commented(source), ("importance",), notes)
    cells = cells[~cells.iloc[:, 0].astype(str).str.startswith("#")]  # quoted by a spreadsheet
    spec = Input.of(source.name, cells)
    limits.CATEGORIES.check(len(cells), spec.name)
    read = [*map(spec.column, _COLUMNS)]
    if others := [column for column in cells if column not in read]:
        notes.append(f"{spec.name}: ignored the columns {quoted(others, most=20)}.")
    names = [*map(joint_label, spec.labels("target"))]
    spec.refuse_repeats(cells[[]].assign(target=names), "Give each its own name.")
    known = {"geography": settings.geographies, "seed_table": ["households", "persons"]}
    for column, choices in known.items():
        for row, label in enumerate(spec.labels(column)):
            if label not in choices:
                raise InputError(
                    f'{spec.row(row)}: there is no {column} "{label}". Choose among '
                    f"{quoted(choices, most=12)}."
                )
    finest = settings.geographies[-1]
    if settings.repop and (wider := spec.labels("geography") != finest).any():
        raise InputError(
            f"{spec.row(int(wider.argmax()))}: a repop run has controls for {finest} alone, its "
            "finest geography. Remove the row, or give its counts for that geography."
        )
    if settings.total not in spec.labels("target"):
        raise InputError(
            f'{settings.origins["total_hh_control"]}: total_hh_control "{settings.total}" is not '
            f"a target of {spec.name}. Name the control that counts all households."
        )
    return spec


def read_targets(
    spec: Input,
    seeds: Mapping[str, InputTable],
    used: Mapping[str, BoolArray],
    total: str,
    notes: list[str],
) -> list[Target]:
    """Work each expression out. Controls on the same columns share an attribute, or else overlap.

    `used` marks the records that can get a weight.
    """
    targets: list[Target] = []
    taken: _Taken = {}
    importances = np.maximum(spec.numbers("importance"), 1)  # PopulationSim's floor
    limits.INCIDENCE.check(len(importances) * max(map(len, used.values())), spec.name)
    rows = zip(*map(spec.labels, _COLUMNS[:-1]), strict=True)
    for row, (name, geography, level, field, expression) in enumerate(rows):
        place = f'{spec.row(row)}, expression of "{name}"'
        tally, columns = _tally(expression, level, seeds[level], used[level], place, notes)
        everyone = tally.dtype == bool and tally[used[level]].all()
        if name == total and not (everyone and level == "households"):
            notes.append(
                f"{place}: as total_hh_control it should count each household once. It does not, "
                "so it is fitted like any other control."
            )
        importance = float(importances[row])
        is_total = everyone and (name == total or level == "persons")
        if is_total and (geography, level, "total") not in taken:
            attribute, name, taken[geography, level, "total"] = "total", "", None
        else:
            stem = ":".join(sorted(columns)) or name
            attribute = _attribute(taken, (geography, level), stem, tally, importance)
        targets.append(
            Target(
                geography, level, attribute, joint_label(name), field, importance, tally, columns
            )
        )
    return targets


def _tally(
    expression: str, level: str, seed: InputTable, used: BoolArray, place: str, notes: list[str]
) -> tuple[np.ndarray, list[str]]:
    try:
        values, columns = evaluate(expression, level, seed.typed, len(used))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    values[~used] = 0
    if (empty := np.isnan(values)).any():
        notes.append(f"{place}: it has no value for {counted(empty.sum(), 'record')}, taken as 0.")
        values[empty] = 0
    if (wrong := (values < 0) | (values > LARGEST)).any():
        raise InputError(
            f"{place}: it gives {values[wrong][0]:g} for {seed.input.row(int(wrong.argmax()))}. "
            "A record counts from 0 to 1e12, so add a condition or .clip(0)."
        )
    is_boolean = ((values == 0) | (values == 1)).all()
    return values > 0 if is_boolean else values, [*map(seed.input.column, columns)]


def _attribute(
    taken: _Taken,
    where: tuple[str, str],
    stem: str,
    tally: np.ndarray,
    importance: float,
) -> str:
    """The first of "age", "age (2)" and so on that has none of the records that a tally counts.

    Controls that overlap the first table form a further one only if they are equally important.
    """
    for number in count(2 if stem.casefold() == "total" else 1):
        key = (*where, stem if number == 1 else f"{stem} ({number})")
        if key not in taken:
            taken[key] = (tally, importance) if tally.dtype == bool else None
            break
        if (others := taken[key]) is None or tally.dtype != bool:
            continue
        if not (others[0] & tally).any() and (number == 1 or others[1] == importance):
            taken[key] = (others[0] | tally, others[1])
            break
    return key[2]
