"""Walk through households and their persons together, whether they are whole or in parts."""

from collections.abc import Callable, Collection, Iterator
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, IntArray
from synthdash.core.errors import InputError
from synthdash.core.labels import as_label, find_column
from synthdash.io.output.files import Parts, Table, pieces, values


def beside(table: Table, other: Table | None) -> Iterator[tuple[pd.DataFrame, pd.DataFrame | None]]:
    """Each part of a table, with the other's part for the same households."""
    return zip(pieces(table), repeat(None) if other is None else pieces(other), strict=False)


def remade(like: Table, make: Callable[[], Iterator[pd.DataFrame]]) -> Table:
    """The table whose parts `make` gives, one for each part of `like`."""
    return Parts(make, like.rows) if isinstance(like, Parts) else next(make())


def home_rows(households: pd.DataFrame, persons: pd.DataFrame) -> IntArray:
    """The row of each person's household, or -1 for someone who has none."""
    known, wanted = households["household_id"], persons["household_id"]
    if (known.dtype.kind == "O") != (wanted.dtype.kind == "O"):
        known, wanted = (by_label(ids, str) for ids in (known, wanted))
    return pd.Index(known).get_indexer(wanted)


def by_label(column: pd.Series, meaning: Callable[[str], Any]) -> pd.Series:
    """What each cell means. A missing cell has the label "", and each label is looked at once."""
    codes, cells = pd.factorize(column)
    found = np.array([meaning(as_label(cell)) for cell in [*cells.tolist(), ""]], dtype=object)
    return pd.Series(found[codes], column.index, dtype=object)


def labels_of(column: pd.Series) -> list[str]:
    """The distinct labels of the cells that are not empty."""
    return [*filter(None, dict.fromkeys(map(as_label, column.unique().tolist())))]


def is_filled(column: pd.Series) -> BoolArray:
    """Which cells are not empty."""
    return (column.notna() & ~column.isin([""])).to_numpy()


def is_numbered(table: Table, name: str) -> bool:
    """Whether the ids in this column are whole numbers, with no zeros in front."""
    ids = values(table)[name]
    if ids.dtype.kind in "iu":
        return True
    return bool(ids.dropna().astype(str).str.fullmatch(r"|0|[1-9][0-9]{0,14}").all())


def unused_name(name: str, taken: Collection[str]) -> str:
    """The name under which a user's column is kept when a format needs its own.

    >>> unused_name("PNUM", ["PNUM", "sample_PNUM"])
    'sample_sample_PNUM'
    """
    while name in taken:
        name = f"sample_{name}"
    return name


def with_ids(
    households: Table | None, persons: Table | None, notes: list[str]
) -> tuple[Table | None, Table | None]:
    """Give each row an id of its own. Only a user's own tables can lack one, and they are whole."""
    if isinstance(households, pd.DataFrame) and isinstance(persons, pd.DataFrame):
        households, persons = (_spelled(table, "household_id") for table in (households, persons))
        if "household_id" in persons and "household_id" in households:
            households, persons = _spelled_alike(households, persons)
        if "household_id" not in persons or not _identifies(households, "household_id"):
            raise InputError(
                "format: it joins persons to households by household_id. Give both tables that "
                "column, with a different id for each household, or write csv."
            )
    elif isinstance(households, pd.DataFrame):
        households = _identified(households, "household_id", notes)
    if isinstance(persons, pd.DataFrame):
        persons = _identified(persons, "person_id", notes)
    return households, persons


def _spelled(table: pd.DataFrame, name: str) -> pd.DataFrame:
    return table.rename(columns={find_column(table, name) or name: name})


def _spelled_alike(
    households: pd.DataFrame, persons: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The ids as labels, if the tables differ. In a column with gaps, pandas writes 7 as 7.0."""
    known, wanted = households["household_id"], persons["household_id"]
    if wanted.dtype.kind != "O" or {*wanted.dropna().unique().tolist()} <= {"", *known.tolist()}:
        return households, persons
    return (
        households.assign(household_id=by_label(known, str)),
        persons.assign(household_id=by_label(wanted, str)),
    )


def _identifies(table: pd.DataFrame, name: str) -> bool:
    ids = table.get(name)
    return ids is not None and ids.is_unique and bool(is_filled(ids).all())


def _identified(table: pd.DataFrame, name: str, notes: list[str]) -> pd.DataFrame:
    if _identifies(table := _spelled(table, name), name):
        return table
    if name in table:
        table = table.rename(columns={name: (kept := unused_name(name, table.columns))})
        notes.append(
            f'{name}: some are empty or repeated, so the rows are numbered. Yours is "{kept}".'
        )
    return pd.concat([pd.DataFrame({name: range(1, len(table) + 1)}, table.index), table], axis=1)
