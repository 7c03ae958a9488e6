"""A population that already exists, and is linked as it stands (Thiriot and Sevenet 2020, 5.4)."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from synthdash.core.arrays import IntArray
from synthdash.core.display import html_card
from synthdash.core.errors import InputError, located
from synthdash.core.frames import as_text
from synthdash.core.labels import as_label, find_column
from synthdash.core.wording import counted, listing, plural, quoted
from synthdash.pairing.inputs import checks
from synthdash.pairing.inputs.classes import class_columns, classify, conditions, labels_of
from synthdash.pairing.problem import Problem, Side

ID_COLUMNS = ("person_id", "id", "household_id")

Where = Mapping[str, Any]
"""The value, or the list of values, that a row must have in each of some columns."""


@dataclass(frozen=True, eq=False, repr=False)
class Existing:
    """A population to link as it stands, each row once.

    Parameters
    ----------
    records : DataFrame
        A row per entity.
    name : str, default "population"
        What messages call it.
    id : str, optional
        The column of ids. By default it is the first present of person_id, id and household_id.
    where : dict, optional
        The value, or the list of values, that a row must have in some columns to take part.
    notes : tuple of str, optional
        What was assumed in reading the input. They are passed on among the warnings.

    Attributes
    ----------
    rows : DataFrame
        The rows that take part.
    ids : Index
        Their ids, as text.

    Examples
    --------
    >>> import pandas as pd
    >>> from synthdash.pairing import Existing
    >>> people = pd.DataFrame({"person_id": [7, 8, 9], "works": ["yes", "no", "yes"]})
    >>> Existing(people, where={"works": "yes"}).ids.tolist()
    ['7', '9']
    """

    records: pd.DataFrame
    name: str = "population"
    id: str | None = None
    where: Where | None = None
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    rows: pd.DataFrame = field(init=False)
    ids: pd.Index = field(init=False)
    _classified: dict[tuple[str, ...], IntArray] = field(init=False)

    def __post_init__(self) -> None:
        rows, notes = self.records.rename(columns=lambda c: str(c).strip()), list[str]()
        with located(self.name):
            checks.distinct(list(rows.columns), "header")
            column, where = _id_column(rows, self.id), _choices(rows, self.where)
            if rows.empty:
                raise InputError("below the header: there are no rows. Add one row per entity.")
            rows = _chosen(rows, where, notes)
            ids = _ids(rows[column])
        notes = [*self.notes, *(f"{self.name}, {note}" for note in notes)]
        settled = {"id": column, "where": where, "rows": rows, "ids": ids, "_classified": {}}
        for name, value in {**settled, "notes": tuple(dict.fromkeys(notes))}.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        return f"<Existing: {self.name}, {counted(len(self.rows), 'row')}>"

    def _repr_html_(self) -> str:
        facts = {"rows": f"{len(self.rows):,}", "id": self.id, "where": self.where}
        return html_card("Existing population", facts, self.name, self.rows.head())

    def classes(self, side: Side) -> IntArray:
        """Find each row's class. A row in no class is an error.

        Parameters
        ----------
        side : Side
            It has the classes.

        Returns
        -------
        array of int
            The position of each row's class among them.

        Examples
        --------
        >>> import pandas as pd
        >>> from synthdash.pairing import Existing, Side
        >>> people = Existing(pd.DataFrame({"id": [7, 8, 9], "sex": ["f", "m", "f"]}))
        >>> side = Side("person", 100, ["sex=f", "sex=m"], [0.5, 0.5], [1], [[1], [1]])
        >>> people.classes(side).tolist()
        [0, 1, 0]
        """
        found = self._classified.get(side.classes)
        if found is None:
            with located(self.name):
                found = _classify(self.rows, side.classes)
                if (found < 0).any():
                    raise InputError(self._outside(side, np.flatnonzero(found < 0)))
            object.__setattr__(self, "_classified", {side.classes: found})
        return found

    def counted_into(self, side: Side) -> Side:
        """Give a side the size and the frequencies of these rows.

        Parameters
        ----------
        side : Side
            It has the classes and their degrees.

        Returns
        -------
        Side
            The side with these counts, and with a note if it had others.

        Examples
        --------
        >>> import pandas as pd
        >>> from synthdash.pairing import Existing, Side
        >>> people = Existing(pd.DataFrame({"id": [7, 8, 9], "sex": ["f", "m", "f"]}))
        >>> side = Side("person", 100, ["sex=f", "sex=m"], [0.5, 0.5], [1], [[1], [1]])
        >>> people.counted_into(side).counts.tolist()
        [2, 1]
        """
        size = len(self.rows)
        shares = np.bincount(self.classes(side), minlength=len(side.classes)) / size
        differ = {
            "size": side.size != size,
            "frequencies": bool(np.abs(side.frequencies - shares).max() > 1e-12),
        }
        if not (side.omitted or any(differ.values())):
            return side
        words = {"size": f"size ({side.size:,})", "frequencies": "frequencies"}
        notes = side.notes
        if replaced := [words[n] for n in words if differ[n] and n not in side.omitted]:
            verb = "was" if replaced == [words["size"]] else "were"
            notes += (
                f"{plural(side.entity)}: the given {listing(replaced)} {verb} replaced, as the "
                f"{counted(size, 'row')} of {self.name} are linked as they stand.",
            )
        with located(f"with the rows of {self.name}"):
            return replace(side, size=size, frequencies=shares, notes=notes, omitted=())

    def _outside(self, side: Side, strays: IntArray) -> str:
        names = [*class_columns(side.classes).columns, "class"]
        columns = dict.fromkeys(c for name in names if (c := find_column(self.rows, name)))
        values = self.rows.iloc[strays][list(columns)].drop_duplicates().head(4).to_dict("records")
        kinds = ("&".join(f"{c}={as_label(v)}" for c, v in row.items()) for row in values)
        return (
            f"{self.id} {quoted(self.ids[strays])}: {counted(len(strays), 'row')} in "
            f"none of the {side.entity} classes, such as {quoted(kinds)}. Every row is linked, so "
            'add their classes, or pick the rows that take part with "where".'
        )


def with_rows_counted(problem: Problem, existing: Mapping[str, Existing | None]) -> Problem:
    """The problem with the size and frequencies of each population that exists."""
    sides = problem.populations
    found: dict[str, Any] = {k: e.counted_into(sides[k]) for k in sides if (e := existing[k])}
    return problem if all(found[k] is sides[k] for k in found) else replace(problem, **found)


def shared_rows_note(a: Existing | None, b: Existing | None) -> tuple[str, ...]:
    """A warning if both sides take some of the same rows of one table."""
    if not (a and b and a.id == b.id and a.records.equals(b.records)):
        return ()
    shared = len(a.rows.index.intersection(b.rows.index))
    note = (
        f"{a.name}: both sides hold {counted(shared, 'row')} of it, so one may be linked to "
        'itself. For links within one population, write "b": "a" in the problem.'
    )
    return (note,) if shared else ()


def check_columns(
    side: Side, columns: Iterable[str], id: str | None = None, where: Where | None = None
) -> None:
    """Refuse a header that lacks the ids, or a column that `where` or the classes name."""
    header = pd.DataFrame(columns=[str(column).strip() for column in columns])
    _id_column(header, id)
    _choices(header, where)
    _classify(header, side.classes)


def _classify(rows: pd.DataFrame, classes: Sequence[str]) -> IntArray:
    """As a sample's records are, except that a lone class which names no column holds them all."""
    if [*map(conditions, classes)] == [{"class": classes[0]}] and "=" not in classes[0]:
        return np.zeros(len(rows), dtype=np.int64)
    return classify(rows, classes)


def _id_column(rows: pd.DataFrame, name: str | None) -> str:
    # In a pairing's own output, another id is a sample's, and is repeated with each copy.
    usual = ("id",) if rows.columns[:2].tolist() == ["id", "class"] else ID_COLUMNS
    for wanted in [name] if name else usual:
        if (column := find_column(rows, wanted)) is not None:
            return column
    sought = listing((f'"{wanted}"' for wanted in ([name] if name else usual)), "or")
    raise InputError(
        f"header: there is no column {sought} to take ids from. "
        f"Name the id column, among {quoted(rows.columns, most=12)}."
    )


def _choices(rows: pd.DataFrame, where: Where | None) -> dict[str, list[str]]:
    if not isinstance(where, Mapping | None):
        raise InputError(f"where: expected columns with their values, found {str(where)[:40]!r}.")
    choices = {}
    for name, given in (where or {}).items():
        column, place = find_column(rows, str(name).strip()), f'where, "{name}"'
        if column is None:
            raise InputError(
                f"{place}: there is no such column. Choose among {quoted(rows.columns, most=12)}."
            )
        if column in choices:
            raise InputError(f"{place}: the column is named twice. Give its values in one list.")
        values = [given] if pd.api.types.is_scalar(given) else checks.items(given, place)
        if not all(map(pd.api.types.is_scalar, values)):
            raise InputError(f"{place}: expected a value, or one list of values.")
        choices[column] = [as_label(value) for value in values]
    return choices


def _chosen(rows: pd.DataFrame, where: Mapping[str, list[str]], notes: list[str]) -> pd.DataFrame:
    """The rows that `where` picks, each with its position among all of them as its index."""
    kept = np.ones(len(rows), dtype=bool)
    for column, values in where.items():
        labels = labels_of(rows[column])
        present = labels.unique()
        if absent := [value for value in values if value not in present]:
            fault = f'where, "{column}": no row has {quoted(absent)}.'
            if len(absent) == len(values):
                raise InputError(f"{fault} Choose among {quoted(present, most=12)}.")
            notes.append(fault)
        wanted = set(map(_gist, values))
        if alike := [v for v in present if v not in values and _gist(v) in wanted]:
            notes.append(
                f'where, "{column}": rows with {quoted(alike)} take no part, as the spelling is '
                f"not that of {quoted(values)}. List it too, if they should."
            )
        kept &= labels.isin(values)
    if not kept.any():
        raise InputError(f"where: no row meets the conditions on {quoted(where)}. Loosen one.")
    rows = rows.reset_index(drop=True)
    return rows if kept.all() else rows[kept]


def _gist(label: str) -> str:
    return unicodedata.normalize("NFKC", label).casefold().rstrip(".")


def _ids(column: pd.Series) -> pd.Index:
    text = labels_of(column) if pd.api.types.is_float_dtype(column) else column
    ids = pd.Index(as_text(pd.Series(text))).fillna("").str.strip().rename(None)
    if (blank := np.asarray(ids == "")).any():
        raise InputError(
            f'record {column.index[blank.argmax()] + 1}, column "{column.name}": the id is blank '
            f"({counted(blank.sum(), 'row')} in all). Fill it in, or name another id column."
        )
    if (again := ids.duplicated()).any():
        repeated = ids[again].unique()
        first, second = column.index[np.asarray(ids == repeated[0])][:2] + 1
        raise InputError(
            f'records {first} and {second}, column "{column.name}": both have the id '
            f'"{repeated[0]}" ({counted(len(repeated), "id")} repeated in all). '
            "Give each row its own, or name another id column."
        )
    return ids
