"""A population as MATSim's population (v6 DTD) and households (v1.0 schema), gzipped."""

import gzip
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise, repeat
from typing import IO, Any

import numpy as np
import pandas as pd

from synthdash.core.frames import as_text
from synthdash.core.wording import quoted
from synthdash.io.export.columns import Layout, as_numbers, cast, number_type, number_types, typed
from synthdash.io.export.markup import DECLARATION, FORBIDDEN, escaped, formatted, joined
from synthdash.io.output.csv_bytes import distinct_texts
from synthdash.io.output.files import (
    Encoded,
    Parts,
    Table,
    Tally,
    batches,
    pieces,
    row_count,
    values,
)

_DTD = "http://www.matsim.org/files/dtd"
_OPENINGS = {
    "population": f'<!DOCTYPE population SYSTEM "{_DTD}/population_v6.dtd">\n<population>\n',
    "households": f'<households xmlns="{_DTD}" '
    'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
    f'xsi:schemaLocation="{_DTD} {_DTD}/households_v1.0.xsd">\n',
}
_JAVA = {"inf": "Infinity", "-inf": "-Infinity", "True": "true", "False": "false"}

_CELLS = 1 << 17
"""Cells formatted at a time."""

Members = Callable[[pd.DataFrame], np.ndarray | str]


def files(
    households: Table | None, persons: Table | None, layout: Layout, notes: list[str]
) -> dict[str, Encoded]:
    """Every column becomes an attribute, and each person carries the zones of their home."""
    made = {}
    if persons is None:
        notes.append("population.xml.gz: it was not written, as the sample has no persons.")
    else:
        people = _people(households, persons, layout, notes)
        made["population.xml.gz"] = _file("population", "person", people, None, notes)
    if households is None:
        notes.append("households.xml.gz: it was not written, as the sample has no households.")
    else:
        homes = typed(households, layout)
        made["households.xml.gz"] = _file("households", "household", homes, persons, notes)
    return made


def _people(households: Table | None, persons: Table, layout: Layout, notes: list[str]) -> Parts:
    """MATSim casts `age` to Integer and `sex` to String, whatever class they are given."""
    types = number_types(persons, layout._replace(labels={*layout.labels, "sex"}))
    if (ages := values(persons).get("age")) is not None:
        if wanted := number_type(ages):
            types["age"], ages = wanted, as_numbers(ages, wanted)
        if ages.dtype.kind == "f" and (ages.dropna() % 1 == 0).all():
            types["age"] = "Int64"
        elif ages.dtype.kind not in "iu" and len(ages):
            notes.append(
                'population.xml.gz: "age" is not in whole years, which MATSim\'s PersonUtils '
                "expects. If your scenario reads ages, give them in years."
            )

    def make() -> Iterator[pd.DataFrame]:
        for piece, homes in _beside(persons, households):
            people = cast(piece, types)
            if homes is not None:
                zones = [zone for zone in layout.zones if zone not in people]
                people = people.join(homes.set_index("household_id")[zones], on="household_id")
            if "sex" in people:
                people["sex"] = as_text(people["sex"])
            yield people

    return Parts(make, row_count(persons))


def _beside(
    table: Table, other: Table | None
) -> Iterable[tuple[pd.DataFrame, pd.DataFrame | None]]:
    """Each part of a table, with the other's part for the same households."""
    return zip(pieces(table), repeat(None) if other is None else pieces(other), strict=False)


def _members(households: pd.DataFrame, persons: pd.DataFrame | None) -> Members:
    """A function that lists the members of a batch of households."""
    if persons is None:
        return lambda _: ""
    known = pd.Index(households["household_id"])
    home = known.get_indexer(persons["household_id"])
    order = np.argsort(home, kind="stable")
    edges = np.searchsorted(home[order], np.arange(len(known) + 1))

    def members(batch: pd.DataFrame) -> np.ndarray:
        start = known.get_loc(batch["household_id"].iloc[0])
        own = edges[start : start + len(batch) + 1]
        ids = persons["person_id"].take(order[own[0] : own[-1]])
        lines = _ids(ids, '\t\t\t<personId refId="{}"/>\n').tolist()
        lists = ("".join(lines[low:high]) for low, high in pairwise((own - own[0]).tolist()))
        # The schema wants at least one person in a list of members.
        return np.array([one and f"\t\t<members>\n{one}\t\t</members>\n" for one in lists], object)

    return members


def _file(root: str, tag: str, table: Table, persons: Table | None, notes: list[str]) -> Encoded:
    key, columns = f"{tag}_id", values(table)
    for name, column in columns.items():
        if odd := [*filter(FORBIDDEN.search, [str(name), *distinct_texts(column)])]:
            notes.append(
                f"{root}.xml.gz: XML cannot hold a control character in "
                f"{quoted((ascii(text)[1:-1] for text in odd), 3)}, so it is written as U+FFFD."
            )
    lines = {name: _attribute(name, column) for name, column in columns.items() if name != key}

    def markup() -> Iterator[tuple[bytes, int]]:
        yield (DECLARATION + _OPENINGS[root]).encode(), 0
        for piece, people in _beside(table, persons):
            members = _members(piece, people)
            for batch in batches(piece, _CELLS) if len(piece) else ():
                fields = [_ids(batch[key], f'\t<{tag} id="{{}}">\n'), members(batch)]
                fields += ["\t\t<attributes>\n", *(formatted(batch[n], lines[n]) for n in lines)]
                yield joined([*fields, f"\t\t</attributes>\n\t</{tag}>\n"], len(batch)), len(batch)
        yield f"</{root}>\n".encode(), 0

    def write(stream: IO[bytes], written: Tally) -> None:
        # With neither a name nor a time in its header, the same population gives the same bytes.
        with gzip.GzipFile("", "wb", compresslevel=3, fileobj=stream, mtime=0) as packed:
            for piece, rows in markup():
                packed.write(piece)
                written(rows)

    return Encoded(write, row_count(table))


def _ids(ids: pd.Series, line: str) -> np.ndarray:
    cells = ids.tolist() if ids.dtype.kind in "iu" else map(escaped, ids)
    return np.array([*map(line.format, cells)], dtype=object)


def _attribute(name: str, column: pd.Series) -> Callable[[Any], str]:
    """The function that writes a cell of this column, with its Java class."""
    kind = {"i": "Integer", "u": "Integer", "f": "Double", "b": "Boolean"}.get(column.dtype.kind)
    if kind == "Integer" and (column.dropna().astype(float).abs() >= 2**31).any():
        kind = "Long"
    start = f'\t\t\t<attribute name="{escaped(name)}" class="java.lang.{kind or "String"}">'
    if kind is None:
        return lambda value: f"{start}{escaped(value)}</attribute>\n"
    return lambda value: f"{start}{_JAVA.get(text := str(value), text)}</attribute>\n"
