"""The rows of a project's controls.csv, each with what the sample's records count towards it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray
from synthdash.core.columns import LARGEST, Input
from synthdash.core.errors import InputError
from synthdash.core.wording import counted, quoted
from synthdash.fitting import limits
from synthdash.fitting.inputs.controls import joint_label
from synthdash.io.readers.frames import with_numbers
from synthdash.io.readers.source import Source
from synthdash.io.tasks.populationsim.attributes import Counted, attribute_names
from synthdash.io.tasks.populationsim.expressions import evaluate
from synthdash.io.tasks.populationsim.settings import Settings
from synthdash.io.tasks.populationsim.tables import InputTable, read_commented

_COLUMNS = ("target", "geography", "seed_table", "control_field", "expression", "importance")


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
    totals: set[tuple[str, str]] = set()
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
        attribute = ""
        if is_total and (geography, level) not in totals:
            attribute, name = "total", ""
            totals.add((geography, level))
        targets.append(
            Target(
                geography, level, attribute, joint_label(name), field, importance, tally, columns
            )
        )
    for where in {target[:2] for target in targets}:
        own = {at: t for at, t in enumerate(targets) if t[:2] == where and not t.attribute}
        counts = [
            Counted(t.category, t.columns, t.tally[used[t.level]], t.importance)
            for t in own.values()
        ]
        for at, attribute in zip(own, attribute_names(counts), strict=True):
            targets[at] = targets[at]._replace(attribute=attribute)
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
