"""Code the sample's records by the cells of a cross-table."""

from collections.abc import Iterator, Sequence
from math import prod
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from synthdash.core.arrays import IntArray
from synthdash.core.checks import choice
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column, natural
from synthdash.core.wording import quoted
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.preparation.borrowing import MOST_VALUES

_MOST_CELLS = 100_000


class CrossTable(NamedTuple):
    """The `labels` of its cells, and `counts[u, c]`: what sampled unit `u` counts in cell `c`."""

    labels: pd.DataFrame
    counts: sparse.csr_array


def by_unit(coded: Coded, level: str, codes: IntArray, cells: int) -> sparse.csr_array:
    """What each unit counts in each cell, given the cell of each record of a level, or -1."""
    units = len(coded.sample.prior)
    owner = np.arange(units) if level == coded.sample.unit else coded.sample.owner
    rows = np.flatnonzero(codes >= 0)
    return sparse.csr_array((np.ones(len(rows)), (owner[rows], codes[rows])), (units, cells))


def cross_table(coded: Coded, attributes: Sequence[str], level: str | None) -> CrossTable:
    """Cross some attributes. Persons are counted if any is theirs, and have their household's."""
    tables, unit = _tables(coded), coded.sample.unit
    if level is None:
        level = (
            unit if all(find_column(tables[unit], name) for name in attributes) else [*tables][-1]
        )
    own = choice(tables, level, "level")
    columns = {}
    for name in attributes:
        table = own if find_column(own, name) else tables[unit]
        if (column := find_column(table, name)) is None:
            raise InputError(
                f'attributes: the {level} have no "{name}". Choose among '
                f"{quoted(dict.fromkeys([*own, *tables[unit]]), most=20)}."
            )
        codes, labels = Input(level, table).coded(column)
        order = pd.Index(sorted(labels, key=natural), dtype=object)
        codes = order.get_indexer(pd.Index(labels, dtype=object))[codes]
        columns[column] = (codes if table is own else codes[coded.sample.owner], order)
    if (cells := prod(len(order) for _, order in columns.values())) > _MOST_CELLS:
        raise InputError(
            f"attributes: {quoted(columns)} make {cells:,} cells, and a cross-table has "
            f"{_MOST_CELLS:,} at most. Cross fewer, or put their values into classes."
        )
    cell, labelled = np.zeros(len(own), dtype=np.int64), pd.DataFrame(index=range(1))
    for name, (codes, order) in columns.items():
        cell = cell * len(order) + codes
        labelled = labelled.merge(pd.DataFrame({name: order}), how="cross")
    return CrossTable(labelled, by_unit(coded, level, cell, cells))


def attributes_of_few_values(coded: Coded) -> list[tuple[str, str]]:
    """The level and the name of each column that is not taken for a number or an id."""
    return [
        (level, name)
        for level, table in _tables(coded).items()
        for name in table
        if table[name].nunique() <= MOST_VALUES
    ]


def usual_tables(coded: Coded) -> Iterator[CrossTable]:
    """Each level's total, each attribute of few values, and the controls' other categories."""
    done: set[tuple[str, str, str]] = set()

    def named(level: str, attribute: str, labels: list[str]) -> pd.DataFrame:
        done.update((level, attribute.casefold(), label) for label in labels)
        return pd.DataFrame({"level": level, "attribute": attribute, "category": labels})

    for level in _tables(coded):
        yield CrossTable(named(level, "total", [""]), cross_table(coded, [], level).counts)
    for level, name in attributes_of_few_values(coded):
        labels, counts = cross_table(coded, [name], level)
        yield CrossTable(named(level, name, labels[name].tolist()), counts)
    for (_, level, attribute, label), counted in zip(
        coded.controls.categories, coded.incidence, strict=True
    ):
        if (level, attribute.casefold(), label) not in done:
            yield CrossTable(named(level, attribute, [label]), sparse.csr_array(counted[:, None]))


def _tables(coded: Coded) -> dict[str, pd.DataFrame]:
    units, members = coded.layout
    return {coded.sample.unit: units} | ({} if members is None else {"persons": members})
