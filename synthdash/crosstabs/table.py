"""Count a population by one or two attributes, beside its sample, its controls and a pinned one."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.labels import Place
from synthdash.crosstabs.classes import Classes, classify
from synthdash.crosstabs.people import OF_HOUSEHOLD, Controls, Interval, People, Reference
from synthdash.crosstabs.records import Column

REST, BLANK = "all others", "(blank)"


class Series(NamedTuple):
    """Counts to compare with, in the shape of a table's own. A cell that has none is NaN."""

    name: str
    counts: FloatArray


class Crosstab(NamedTuple):
    """The `counts` of a `level`, with an axis for each of `names` and its `labels`.

    `beside` has the "controls", the "sample" and the "pinned" result, where they exist.
    `misses` has the number of the worst missed control in each cell, or -1.
    """

    level: str
    names: list[str]
    labels: list[list[str]]
    counts: FloatArray
    beside: dict[str, Series]
    interval: Interval | None = None
    misses: IntArray | None = None


class Limits(NamedTuple):
    """For each attribute, the `most` classes, and about how many `bins` its numbers get.

    With `as_published`, an attribute has the classes of its own controls in every cross.
    """

    most: tuple[int, int] = (40, 7)
    bins: tuple[int, int] = (9, 6)
    as_published: bool = True


def cross(
    people: People,
    level: str,
    names: Sequence[str],
    place: Place | None = None,
    pinned: People | None = None,
    limits: Limits = Limits(),  # noqa: B008
) -> Crosstab:
    """Count one level in a place, or everywhere.

    >>> import pandas as pd
    >>> persons = pd.DataFrame({"sex": ["f", "m", "f"], "car": ["no", "no", "yes"]})
    >>> table = cross(People.of_tables({"persons": persons}), "persons", ["sex", "car"])
    >>> table.labels, table.counts.tolist()
    ([['f', 'm'], ['no', 'yes']], [[1.0, 1.0], [1.0, 0.0]])
    """
    people, pinned = people.having(names), pinned and pinned.having(names)
    weights, columns = people.counts(level, place), _columns(people, level, names)
    for controls in chain(people.controls(level, names, place), [None]):
        if controls is not None:
            published = [one.present() for one in controls.columns]
        else:
            published = [_published(people, level, name) * limits.as_published for name in names]
        classes = [
            _classify(people, name, column, weights, most, bins, own)
            for name, column, most, bins, own in zip(
                names, columns, limits.most, limits.bins, published, strict=False
            )
        ]
        cells = _cells(classes, columns)
        counts = _add(classes, cells, weights)
        wanted = controls and _wanted(classes, controls, counts)
        if wanted:
            break
    beside = {"controls": wanted} if wanted else {}
    for role, name, others, own in _references(people, level, place, pinned):
        if theirs := _columns(others, level, names):
            found = _add(classes, _cells(classes, theirs), own)
            scale = counts.sum() / (found.sum() or 1) if role == "sample" else 1
            beside[role] = Series(name, found * scale)
    interval = people.interval(level, cells, counts.size, place)
    interval = interval and interval.map(lambda ends: ends.reshape(counts.shape))
    labels = [*map(_labels, classes, columns)]
    misses = _misses(classes, controls) if controls else None
    return _without_empty_rest(Crosstab(level, [*names], labels, counts, beside, interval, misses))


def classes_of(
    people: People, level: str, name: str, place: Place | None
) -> tuple[list[str], IntArray]:
    """The classes of one attribute as `cross` makes them, and each record's among them."""
    (column,), usual = _columns(people, level, [name]), Limits()
    weights, published = people.counts(level, place), _published(people, level, name)
    classes = _classify(people, name, column, weights, usual.most[0], usual.bins[0], published)
    codes, labels = classes.of(column), _labels(classes, column)
    return labels if (codes == len(classes.labels)).any() else labels[:-1], codes


def _classify(
    people: People,
    name: str,
    column: Column,
    weights: FloatArray,
    most: int,
    bins: int,
    published: Sequence[str],
) -> Classes:
    """A category keeps its class where nobody has it, but a zone outside the place has none."""
    if name not in people.geographies and name.removesuffix(OF_HOUSEHOLD) not in people.id_columns:
        return classify(column, weights, most, bins, published)
    here = weights != 0
    return classify(column._replace(codes=column.codes[here]), weights[here], most, bins)


def _labels(classes: Classes, column: Column) -> list[str]:
    """With one more for the records in no class, who may simply have no value."""
    labels = [label or BLANK for label in classes.labels]
    is_text = np.isnan(column.numbers)
    if BLANK not in labels and is_text.any() and not is_text.all():
        held = np.flatnonzero(np.bincount(column.codes))
        left = held[classes.of(column._replace(codes=held)) == len(labels)]
        if left.size and is_text[left].all() and not any(column.labels(left)):
            return [*labels, BLANK]
    return [*labels, REST]


def _published(people: People, level: str, name: str) -> list[str]:
    controls = next(people.controls(level, [name], None), None)
    return controls.columns[0].present() if controls else []


def _columns(people: People, level: str, names: Sequence[str]) -> list[Column]:
    """The attributes, or nothing if one of them is missing."""
    found = [column for name in names if (column := people.column(level, name)) is not None]
    return found if len(found) == len(names) else []


def _references(
    people: People, level: str, place: Place | None, pinned: People | None
) -> list[Reference]:
    found = [*people.references(level, place)]
    if pinned is None or level not in pinned.levels:
        return found
    if place is not None and place[0] not in pinned.geographies:
        return found
    if (counts := pinned.counts(level, place)).any():  # other data may not have this zone
        scale = people.share / pinned.share
        name = "pinned" if scale == 1 else "pinned, scaled to this size"
        found.append(Reference("pinned", name, pinned, scale * counts))
    return found


def _shape(classes: Sequence[Classes]) -> list[int]:
    return [len(own.labels) + 1 for own in classes]


def _cells(classes: Sequence[Classes], columns: Sequence[Column]) -> IntArray:
    codes = [own.of(column) for own, column in zip(classes, columns, strict=True)]
    return np.asarray(np.ravel_multi_index(codes, _shape(classes)))


def _add(classes: Sequence[Classes], cells: IntArray, weights: FloatArray) -> FloatArray:
    shape = _shape(classes)
    return np.bincount(cells, weights, int(np.prod(shape))).astype(float).reshape(shape)


def _wanted(classes: Sequence[Classes], controls: Controls, counts: FloatArray) -> Series | None:
    """The controls of each cell, unless they count other people than the cells do."""
    for own, column in zip(classes, controls.columns, strict=True):
        if own.edges is not None and controls.wanted[own.of(column) == len(own.labels)].any():
            return None  # a published range is in no single bin
    cells = _cells(classes, controls.columns)
    known = _add(classes, cells, np.ones(len(cells))) > 0
    if controls.obtained is not None:
        known &= np.isclose(_add(classes, cells, controls.obtained), counts, rtol=1e-6, atol=0.01)
    wanted = np.where(known, _add(classes, cells, controls.wanted), np.nan)
    return Series(controls.name, wanted) if known.any() else None


def _misses(classes: Sequence[Classes], controls: Controls) -> IntArray | None:
    if controls.misses is None or controls.obtained is None:
        return None
    rows = np.flatnonzero(controls.misses >= 0)
    rows = rows[np.argsort(-np.abs(controls.obtained - controls.wanted)[rows], kind="stable")]
    cells, first = np.unique(_cells(classes, controls.columns)[rows], return_index=True)
    worst = np.full(_shape(classes), -1)
    worst.flat[cells] = controls.misses[rows[first]]
    return worst


def _without_empty_rest(table: Crosstab) -> Crosstab:
    every = [table.counts, *(series.counts for series in table.beside.values())]
    used = np.nan_to_num(np.abs(every)).sum(axis=0)
    keep = tuple(
        slice(None if used.take(-1, axis).any() or used.shape[axis] == 1 else -1)
        for axis in range(used.ndim)
    )
    return table._replace(
        labels=[labels[own] for labels, own in zip(table.labels, keep, strict=True)],
        counts=table.counts[keep],
        beside={role: Series(name, counts[keep]) for role, (name, counts) in table.beside.items()},
        interval=table.interval and table.interval.map(lambda ends: ends[keep]),
        misses=None if table.misses is None else table.misses[keep],
    )
