"""How many times each sampled unit counts towards each category (the paper's matrix O)."""

from collections.abc import Callable
from itertools import groupby

import numpy as np
import pandas as pd

from synthdash.core.arrays import IntArray
from synthdash.core.columns import NOT_APPLICABLE
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.wording import counted, quoted
from synthdash.fitting import limits
from synthdash.fitting.inputs.category_matching import match
from synthdash.fitting.inputs.controls import Controls, joint_label
from synthdash.fitting.inputs.project_options import ProjectOptions
from synthdash.fitting.inputs.sample import Sample


def count_incidence(
    sample: Sample,
    controls: Controls,
    locate: Callable[[IntArray], str],
    options: ProjectOptions,
    notes: list[str],
) -> tuple[np.ndarray, np.ndarray, dict[int, np.ndarray]]:
    """Give the counts, by category and unit, and each member's category (or -1) by attribute.

    Also gives each record's amount, for the categories that add up numbers and do not count heads.
    `locate` names some rows of the controls in a message.
    """
    units, members, amounts = len(sample.prior), [], {}
    limits.INCIDENCE.check(units * len(controls.categories), sample.units.name)
    kind = np.min_scalar_type(np.bincount(sample.owner, minlength=1).max())
    summed = any(tally.dtype != bool for tally in options.tallies.values())
    incidence = np.zeros((len(controls.categories), units), float if summed else kind)
    for _, run in groupby(enumerate(controls.categories), lambda c: (*c[1][:3], c[1].is_total)):
        positions, categories = zip(*run, strict=True)
        level, attribute = categories[0].level, categories[0].attribute
        place = locate(controls.row[np.isin(controls.category, positions)])
        if level != sample.unit and sample.members is None:
            raise InputError(
                f"{place}: this controls {level}, but the sample has only {sample.unit}. "
                f"Add a table of {level}, or remove their controls."
            )
        owner = np.arange(units) if level == sample.unit else sample.owner
        found = np.full(len(owner), positions[0] if categories[0].is_total else -1)
        if categories[0][1:] in options.tallies:
            for at, category in zip(positions, categories, strict=True):
                tally = options.tallies[category[1:]]
                tally = tally if level == sample.unit else tally[sample.listed]
                found[tally > 0] = at
                if tally.dtype != bool:
                    amounts[at] = tally
        elif not categories[0].is_total:
            codes, values = _values(sample, level, attribute, place, notes)
            matched = match(values, [c.label for c in categories], attribute, place, notes)
            found = np.array([*positions, -1])[matched][codes]
        for at in positions:
            own = found == at
            each = amounts[at][own] if at in amounts else None
            incidence[at] = np.bincount(owner[own], each, minlength=units)
        if level != sample.unit:
            members.append(found)
    return incidence, np.array(members, dtype=np.int32), amounts


def merge(incidence: np.ndarray) -> IntArray:
    """Number the distinct columns in their sorted order, and give each column's number.

    >>> merge(np.array([[1, 0, 1, 1], [2, 5, 0, 2]])).tolist()
    [2, 0, 1, 2]
    """
    code = np.zeros(incidence.shape[1], dtype=np.int64)
    for row in incidence:
        if row.dtype == float:
            row = np.unique(row, return_inverse=True)[1]
        base = int(row.max()) + 1
        if (int(code.max()) + 1) * base > 2**62:
            code = np.unique(code, return_inverse=True)[1]
        code = code * base + row
    return np.unique(code, return_inverse=True)[1]


def _values(
    sample: Sample, level: str, attribute: str, place: str, notes: list[str]
) -> tuple[IntArray, list[str]]:
    """Code an attribute, single or joint. A person also has the columns of its household."""
    own = sample.units if level == sample.unit or sample.members is None else sample.members
    tables = [own, sample.units]
    whole = any(find_column(table.cells, attribute) for table in tables)
    codes, labels = np.zeros(len(own.cells), dtype=np.int64), [""]
    for name in [attribute] if whole else map(str.strip, attribute.split(":")):
        table = next((table for table in tables if find_column(table.cells, name)), None)
        if table is None:
            raise InputError(
                f'{place}: {own.name} has no column "{name}", only '
                f"{quoted(own.cells.columns, most=12)}. Add it, or correct the attribute or level."
            )
        part, values = table.coded(name)
        if "" in values and table.column(name) not in table.cells.attrs.get(NOT_APPLICABLE, ()):
            empty = part == values.index("")
            notes.append(
                f'{table.row(int(empty.argmax()))}: "{name}" is empty, in '
                f"{counted(empty.sum(), 'record')} in all. They count towards none of its controls."
            )
        codes, pairs = pd.factorize(
            codes * len(values) + (part if table is own else part[sample.owner])
        )
        labels = [f"{labels[a]}:{values[b]}" for a, b in (divmod(p, len(values)) for p in pairs)]
    return codes, [joint_label(label[1:]) for label in labels]
