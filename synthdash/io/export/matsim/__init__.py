"""A population as MATSim's population (v6 DTD) and households (v1.0 schema), gzipped."""

import gzip
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import IO

import numpy as np
import pandas as pd

from synthdash.core.arrays import IntArray
from synthdash.core.wording import quoted
from synthdash.io.export.columns import Layout
from synthdash.io.export.markup import DECLARATION, FORBIDDEN, escaped, formatted, joined
from synthdash.io.export.matsim.attributes import Attributes, attribute_line
from synthdash.io.export.matsim.plans import Plans
from synthdash.io.export.places import homes_of, known_homes, points_of, with_numbers
from synthdash.io.export.population import beside, home_rows, remade
from synthdash.io.output.csv_bytes import distinct_texts
from synthdash.io.output.files import Encoded, Table, Tally, pieces, row_count, values

_DTD = "http://www.matsim.org/files/dtd"
_OPENINGS = {
    "population": f'<!DOCTYPE population SYSTEM "{_DTD}/population_v6.dtd">\n<population>\n',
    "households": f'<households xmlns="{_DTD}" '
    'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
    f'xsi:schemaLocation="{_DTD} {_DTD}/households_v1.0.xsd">\n',
}

_CELLS = 1 << 17
"""Cells formatted at a time."""

_NO_ROWS = np.arange(0)

Markup = Iterator[tuple[bytes, int]]
"""Pieces of a file, each with its number of rows."""


def files(
    households: Table | None, persons: Table | None, layout: Layout, notes: list[str]
) -> dict[str, Encoded]:
    """Every column becomes an attribute, and each person who is placed gets a plan."""
    if layout.placed:
        households, persons = (
            None if table is None else with_numbers(table, layout)
            for table in (households, persons)
        )
    made, attributes = {}, Attributes(households, persons, layout, notes)
    homes = next(known_homes(households, persons), None) if layout.placed else None
    plans = None if homes is None else Plans(homes, layout, notes)
    if persons is None:
        notes.append("population.xml.gz: it was not written, as the sample has no persons.")
    else:
        if plans:
            plans.note_gaps(households, persons, notes)
        elif layout.activities:
            notes.append(
                "population.xml.gz: there are no plans, since the homes have no coordinates. "
                "Place the population first."
            )
        made["population.xml.gz"] = _population(households, persons, attributes, plans, notes)
    if households is None:
        notes.append("households.xml.gz: it was not written, as the sample has no households.")
    else:
        made["households.xml.gz"] = _households(households, persons, attributes, plans, notes)
    return made


def _population(
    households: Table | None,
    persons: Table,
    attributes: Attributes,
    plans: Plans | None,
    notes: list[str],
) -> Encoded:
    def parts() -> Iterator[tuple[pd.DataFrame, pd.DataFrame | None, IntArray]]:
        for people, homes in beside(persons, households):
            yield people, homes, _NO_ROWS if homes is None else home_rows(homes, people)

    table = remade(persons, lambda: (attributes.of_persons(*part) for part in parts()))
    elements = _Elements("population", "person", table, notes)

    def markup() -> Markup:
        if crs := plans and plans.stated_crs:
            line = attribute_line("coordinateReferenceSystem", pd.Series([crs]))(crs)
            yield f"\t<attributes>\n{line[1:]}\t</attributes>\n".encode(), 0
        done = 0
        for own, (people, homes, rows) in zip(pieces(table), parts(), strict=True):
            if plans:
                places, drives = homes_of(people, homes), attributes.drives(people, homes, rows)
            for at in _slices(own):
                first = done + at.start
                plan = plans.markup(people.iloc[at], places[at], drives[at], first) if plans else []
                yield elements.of(own.iloc[at], after=plan)
            done += len(people)

    return _packed("population", markup, row_count(persons))


def _households(
    households: Table,
    persons: Table | None,
    attributes: Attributes,
    plans: Plans | None,
    notes: list[str],
) -> Encoded:
    def described(homes: pd.DataFrame) -> pd.DataFrame:
        own = attributes.of_households(homes)
        if plans and "x" in homes and "y" in homes:
            own["x"], own["y"] = plans.projected(points_of(homes)).T
        return own

    def income(amount: float) -> str:
        decimal = np.format_float_positional(amount, trim="0")  # the schema allows no exponent
        return f'\t\t<income period="{attributes.period}">{decimal}</income>\n'

    table = remade(households, lambda: map(described, pieces(households)))
    elements = _Elements("households", "household", table, notes)

    def markup() -> Markup:
        for own, (homes, people) in zip(pieces(table), beside(households, persons), strict=True):
            rows = _NO_ROWS if people is None else home_rows(homes, people)
            members = _members(people, rows, len(homes))
            incomes = attributes.incomes(homes, people, rows)
            for at in _slices(own):
                yield elements.of(own.iloc[at], [members(at), formatted(incomes.iloc[at], income)])

    return _packed("households", markup, row_count(households))


def _slices(table: pd.DataFrame) -> Iterator[slice]:
    step = max(_CELLS // table.shape[1], 1)
    return (slice(at, min(at + step, len(table))) for at in range(0, len(table), step))


def _members(
    persons: pd.DataFrame | None, rows: IntArray, households: int
) -> Callable[[slice], np.ndarray | str]:
    """A function that lists the members of a run of households."""
    if persons is None:
        return lambda _: ""
    order = np.argsort(rows, kind="stable")
    edges = np.searchsorted(rows[order], np.arange(households + 1))

    def members(at: slice) -> np.ndarray:
        own = edges[at.start : at.stop + 1]
        ids = persons["person_id"].take(order[own[0] : own[-1]])
        lines = _ids(ids, '\t\t\t<personId refId="{}"/>\n').tolist()
        lists = ("".join(lines[low:high]) for low, high in pairwise((own - own[0]).tolist()))
        # The schema wants at least one person in a list of members.
        return np.array([one and f"\t\t<members>\n{one}\t\t</members>\n" for one in lists], object)

    return members


class _Elements:
    """Writes rows of a table as elements. The whole table decides each attribute's class."""

    def __init__(self, root: str, tag: str, table: Table, notes: list[str]) -> None:
        self._tag, columns = tag, values(table)
        for name, column in columns.items():
            texts = [str(name), *distinct_texts(column)]
            if FORBIDDEN.search("".join(texts)):
                odd = (ascii(text)[1:-1] for text in filter(FORBIDDEN.search, texts))
                notes.append(
                    f"{root}.xml.gz: XML cannot hold a control character in {quoted(odd, 3)}, so "
                    "it is written as U+FFFD."
                )
        self._lines = {
            name: attribute_line(name, own) for name, own in columns.items() if name != f"{tag}_id"
        }

    def of(
        self,
        batch: pd.DataFrame,
        before: Sequence[np.ndarray | str] = (),
        after: Sequence[np.ndarray] = (),
    ) -> tuple[bytes, int]:
        """The rows, with more markup `before` and `after` their attributes."""
        tag = self._tag
        fields = [_ids(batch[f"{tag}_id"], f'\t<{tag} id="{{}}">\n'), *before, "\t\t<attributes>\n"]
        fields += [formatted(batch[name], line) for name, line in self._lines.items()]
        fields += ["\t\t</attributes>\n", *after, f"\t</{tag}>\n"]
        return joined(fields, len(batch)), len(batch)


def _packed(root: str, markup: Callable[[], Markup], rows: int) -> Encoded:
    def write(stream: IO[bytes], written: Tally) -> None:
        # With neither a name nor a time in its header, the same population gives the same bytes.
        with gzip.GzipFile("", "wb", compresslevel=3, fileobj=stream, mtime=0) as packed:
            packed.write((DECLARATION + _OPENINGS[root]).encode())
            for piece, count in markup():
                packed.write(piece)
                written(count)
            packed.write(f"</{root}>\n".encode())

    return Encoded(write, rows)


def _ids(ids: pd.Series, line: str) -> np.ndarray:
    cells = ids.tolist() if ids.dtype.kind in "iu" else map(escaped, ids.tolist())
    return np.array([*map(line.format, cells)], dtype=object)
