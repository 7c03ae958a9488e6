"""The records that could exist, whether the sample has them or not.

A record has one value of each controlled attribute. Attributes that read the same column, such as
"sex" and "sex:age", or two sets of age classes, cannot have their values combined freely.
"""

import re
from collections.abc import Iterator
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.labels import find_column
from synthdash.fitting.causes.equations import Equations
from synthdash.fitting.inputs.coded import Coded

_MOST_COMBINATIONS = 20_000

_Covered = list[frozenset[object]]
"""For each value of an attribute, the values of a column that it stands for."""


class Attribute(NamedTuple):
    """The `labels` of an attribute, and `counts[v, c]`: whether value `v` counts in category `c`.

    If the sample has values that no category takes, they are one more value at the end. `codes`
    is each sampled record's value, and `columns` are those that the attribute reads.
    """

    name: str
    labels: list[str]
    counts: FloatArray
    codes: IntArray
    columns: dict[str, _Covered]


def with_any_records(coded: Coded, equations: Equations, rows: IntArray) -> Equations | None:
    """The equations for a sample of every record that some `rows` tell apart, if they are few.

    A household has one member, and any number of others can join it.
    """
    used, unit = np.unique(equations.category[rows]), coded.sample.unit
    counted = np.isin(np.arange(len(coded.sampled)), used)
    values = {
        level: [
            totals(coded, level)[None, :],
            *(np.unique(one.counts * counted, axis=0) for one in attributes(coded, used, level)),
        ]
        for level in dict.fromkeys([unit, "persons"])
    }
    every = [one for own in values.values() for one in own]
    if prod(map(len, every)) > _MOST_COMBINATIONS:
        return None
    kinds = [sum(chosen) for own in (every, values["persons"]) for chosen in product(*own)]
    kinds += list(np.eye(len(coded.sampled))[list(coded.amounts)]) if coded.amounts else []
    return equations._replace(incidence=np.array(kinds)).unbounded(np.array(True))


def totals(coded: Coded, level: str) -> FloatArray:
    """What one record of a level counts towards the totals."""
    return np.array([c.is_total and c.level == level for c in coded.controls.categories], float)


def attributes(coded: Coded, used: IntArray, level: str) -> list[Attribute]:
    """The attributes of some categories. Those that read the same column are joined into one."""
    tables: dict[tuple[int, str], list[int]] = {}
    for at, one in enumerate(coded.controls.categories):
        if one.level == level and not one.is_total and at not in coded.amounts:
            tables.setdefault((one.tier, one.attribute), []).append(at)
    found: list[Attribute] = []
    for (_, name), categories in tables.items():
        if np.isin(categories, used).any():
            new, apart = _attribute(coded, level, name, categories), []
            for other in found:
                if other.columns.keys() & new.columns.keys():
                    new = _joined(other, new)
                else:
                    apart.append(other)
            found = [*apart, new]
    return found


def _attribute(coded: Coded, level: str, name: str, categories: list[int]) -> Attribute:
    """One table of controls."""
    size = len(categories)
    if level == coded.sample.unit:
        inside = coded.incidence[categories] > 0
        codes = np.where(inside.any(axis=0), inside.argmax(axis=0), size)
    else:
        position = np.full(len(coded.sampled) + 1, size)
        position[categories] = range(size)
        codes = position[coded.memberships].min(axis=0)
    counts = np.zeros((max(size, codes.max(initial=0) + 1), len(coded.sampled)))
    counts[range(size), categories] = 1
    labels = [coded.controls.categories[at].label for at in categories]
    read, columns = dict(_columns(coded, level, name)), {}
    for at, (column, cells) in enumerate(read.items()):
        parts = [label.split(":") for label in labels]
        classes = [own[at] if len(own) == len(read) else ":".join(own) for own in parts]
        if covered := _covered([*classes, None][: len(counts)], codes, cells, len(read) > 1):
            columns[column] = covered
    return Attribute(name, labels, counts, codes, columns)


def _columns(coded: Coded, level: str, name: str) -> Iterator[tuple[str, IntArray]]:
    """The columns that an attribute reads, each with a code for every record's value."""
    sample = coded.sample
    own = sample.units if level == sample.unit or sample.members is None else sample.members
    is_column = any(find_column(table.cells, name) for table in (own, sample.units))
    # A project's tables on one column are called "age", "age (2)" and so on.
    for part in [name] if is_column else re.sub(r" \(\d+\)$", "", name).split(":"):
        if column := find_column(own.cells, part.strip()):
            yield column, own.coded(column)[0]
        elif column := find_column(sample.units.cells, part.strip()):
            yield column, sample.units.coded(column)[0][sample.owner]


def _covered(
    classes: list[str | None], codes: IntArray, cells: IntArray, is_joint: bool
) -> _Covered | None:
    """What the sample has in each value's class of one column, or None if classes overlap.

    A class that has no record stands for its label. The class None is that of all other records.
    """
    seen: dict[str | None, set[object]] = {label: set() for label in classes}
    width = cells.max(initial=0) + 1
    for pair in np.unique(codes * width + cells).tolist():
        seen[classes[pair // width]].add(pair % width)
    named = {frozenset(own) for label, own in seen.items() if label is not None}
    if sum(map(len, named)) > len(frozenset().union(*named)):
        return None
    if is_joint and None in seen:
        seen[None] = set(range(width))
    return [frozenset(seen[label] or {label}) for label in classes]


def _joined(first: Attribute, second: Attribute) -> Attribute:
    """The pairs of values that one record can have. They keep the finer attribute's labels."""
    agree = np.ones((len(first.counts), len(second.counts)), dtype=bool)
    for column in first.columns.keys() & second.columns.keys():
        own, other = first.columns[column], second.columns[column]
        meet = np.array([[not a.isdisjoint(b) for b in other] for a in own])
        # Classes with no record may go with each other, or else with any class.
        meet |= np.outer(~meet.any(axis=1), ~meet.any(axis=0))
        agree &= meet | ~meet.any(axis=1, keepdims=True) | ~meet.any(axis=0)
    agree[first.codes, second.codes] = True
    agree |= ~agree.any(axis=1, keepdims=True) | ~agree.any(axis=0)
    if agree.sum() == len(second.counts) > len(first.counts):
        first, second, agree = second, first, agree.T
    left, right = np.nonzero(agree)
    name, labels = first.name, first.labels
    if len(left) > len(first.counts):
        name = f"{first.name} & {second.name}"
        lefts, rights = ([*one.labels, "other"] for one in (first, second))
        labels = [f"{lefts[a]} & {rights[b]}" for a, b in zip(left, right, strict=True)]
    codes = (np.cumsum(agree).reshape(agree.shape) - 1)[first.codes, second.codes]
    columns = {key: [own[at] for at in left] for key, own in first.columns.items()}
    for key, own in second.columns.items():
        before = columns.get(key, [own[at] for at in right])
        columns[key] = [a & own[at] or a | own[at] for a, at in zip(before, right, strict=True)]
    return Attribute(name, labels, first.counts[left] + second.counts[right], codes, columns)
