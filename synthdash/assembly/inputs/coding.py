"""Turn the tables of counts into codes that they all share."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.assembly.inputs.ages import OLDEST, Ages
from synthdash.assembly.inputs.ranges import Classes, classes
from synthdash.assembly.inputs.sources import Sources
from synthdash.assembly.inputs.tables import Column, Table, combine
from synthdash.core.arrays import IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column, natural
from synthdash.core.ranges import OPEN
from synthdash.core.wording import quoted
from synthdash.fitting.inputs.geography import Geography

NUMBERS = ("size", "children", "other_adults")
"""What a household's members decide. The code of each is its value."""

LARGEST = 500
"""The most members of a household."""

_KNOWN = {
    "persons": ("age", "sex"),
    "households": ("type", *NUMBERS),
    "heads": ("type", "age", "sex"),
    "children": ("type", "age", "sex"),
    "couples": ("type", "head_age", "partner_age", "gap", "head_sex", "partner_sex"),
}
_TAKEN = ("household_id", "person_id", "role", "fallback")


class Coder(NamedTuple):
    """The labels behind the codes. `persons` and `households` have those of each attribute.

    `rules` has what messages call the tables of zones and of types.
    """

    geography: Geography
    ages: Ages
    persons: dict[str, list[str]]
    households: dict[str, list[str]]
    rules: dict[str, str]

    def table(self, source: Input, kind: str, reliability: float, notes: list[str]) -> Table:
        """Code one table."""
        counts, (tier, within, area) = source.numbers("count"), self._areas(source)
        columns = {}
        for name in attributes(source, kind, self.geography):
            if kind in ("persons", "households") or name in _KNOWN[kind]:
                columns[name] = self._column(source, kind, name)
        given = [c for c in source.cells if c != source.column("count")]
        if len(given) == len(columns) + (tier < len(self.geography.names)):
            cells = combine([area, *(column.codes for column in columns.values())])
            if given and cells.max() + 1 < len(cells):
                keys = pd.DataFrame({name: source.labels(name) for name in given})
                source.refuse_repeats(keys, "Add the counts up, or remove one row.")
        if others := set(attributes(source, kind, self.geography)) - set(columns):
            notes.append(f"{source.name}: the counts were added up over {quoted(sorted(others))}.")
        return Table(source.name, kind, reliability, tier, within, area, columns, counts)

    def _areas(self, source: Input) -> tuple[int, IntArray, IntArray]:
        geography = self.geography
        for tier, name in enumerate(geography.names):
            if find_column(source.cells, name):
                labels = geography.labels[tier].tolist()
                area = _positions(source, name, labels, f"Add it to {self.rules['zones']}")
                return tier, geography.within[tier], area
        whole = np.zeros(len(source.cells), dtype=np.int64)
        tier = len(geography.names) if geography.within.shape[1] > 1 else 0
        return tier, 0 * geography.within[0], whole

    def _column(self, source: Input, kind: str, name: str) -> Column:
        base = name.removeprefix("head_").removeprefix("partner_") if kind == "couples" else name
        if base == "age" and kind != "households":
            return _ranged(classes(source, name), self.ages.low)
        if name in NUMBERS and kind == "households":
            return _ranged(classes(source, name), np.arange(LARGEST + 1))
        if name == "gap" and kind == "couples":  # its code is the gap plus OLDEST + 15
            return _ranged(classes(source, name, True), np.arange(-OLDEST - 15, OLDEST + 16))
        own = kind == "households" or (name == "type" and kind != "persons")
        labels = (self.households if own else self.persons)[base]
        types = self.rules["types"]
        cure = f"Add it to {types}" if base == "type" else "Spell it as the persons' tables do"
        return Column(labels, _positions(source, name, labels, cure), np.arange(len(labels)))


def attributes(source: Input, kind: str, geography: Geography) -> list[str]:
    """A table's columns but its zones and counts. Those that mean something are in lower case."""
    skipped = {source.column("count"), *(find_column(source.cells, n) for n in geography.names)}
    return [
        name.casefold() if name.casefold() in _KNOWN[kind] else name
        for name in source.cells
        if name not in skipped
    ]


def make_coder(sources: Sources, types: list[str], notes: list[str]) -> Coder:
    """Gather every attribute's labels from the tables."""
    geography = sources.geography(notes)
    if sources.by_kind["households"]:
        _refuse_empty(sources, geography)
    labels: dict[str, dict[str, set[str]]] = {"persons": {}, "households": {}}
    for kind, found in labels.items():
        for source in sources.by_kind[kind]:
            for name in attributes(source, kind, geography):
                if name.casefold() in _TAKEN:
                    raise InputError(
                        f'{source.name}, header: "{name}" cannot be an attribute, as the '
                        "population has its own. Give counts by category, without that column."
                    )
                if name not in _KNOWN[kind] or name == "sex":
                    found.setdefault(name, set()).update(pd.unique(source.labels(name)))
        for name, values in found.items():
            spellings = Counter(value.casefold().rstrip(".") for value in values)
            if alike := sorted(v for v in values if spellings[v.casefold().rstrip(".")] > 1):
                notes.append(
                    f"The {kind}' {name} has {quoted(alike)}, which count as different "
                    "categories. If they are the same, spell them alike."
                )
    for name in ("age", "sex"):
        if not any(find_column(source.cells, name) for source in sources.needed("persons")):
            first = sources.needed("persons")[0].name
            raise InputError(f'{first}, header: no table of persons has a column "{name}". Add it.')
    ages = Ages.of(
        _ages(source, name)
        for kind in ("persons", "heads", "children", "couples")
        for source in sources.by_kind[kind]
        for name in ("age", "head_age", "partner_age")
        if name in _KNOWN[kind] and find_column(source.cells, name)
    )
    persons, households = (
        {name: sorted(values, key=natural) for name, values in found.items()}
        for found in labels.values()
    )
    persons = {"age": ages.labels, "sex": persons.pop("sex"), **persons}
    rules = {kind: sources.called(kind) for kind in ("zones", "types")}
    return Coder(geography, ages, persons, {"type": types, **households}, rules)


def _refuse_empty(sources: Sources, geography: Geography) -> None:
    """Refuse tables that leave no persons or no households, or have the two in different zones."""
    zones, name = {}, geography.names[0]
    most = {
        kind: max(table.numbers("count").max() for table in sources.needed(kind))
        for kind in ("persons", "households")
    }
    for kind in most:
        tables = sources.needed(kind)
        names = quoted(table.name for table in tables)
        if most[kind] < 1 and any(most.values()):
            raise InputError(
                f"{names}: no count reaches 1. Give numbers of {kind}, or shares beside a total."
            )
        zoned = [table.coded(name)[1] for table in tables if find_column(table.cells, name)]
        zones[names] = sorted({zone for own in zoned for zone in own}, key=natural)
    (first, persons), (second, households) = zones.items()
    if 2 * len({*persons} & {*households}) < min(len(persons), len(households)):
        raise InputError(
            f"{first} and {second}: most of their zones differ. The persons are in "
            f"{quoted(persons)}, and the households in {quoted(households)}. Use the same labels."
        )


def _ages(source: Input, name: str) -> Classes:
    found = classes(source, name)
    if max(found.low[-1], found.high[-1] % OPEN) > OLDEST:
        raise InputError(
            f"{source.row(int(found.codes.argmax()))}: {found.labels[-1]} is no age. Give years "
            f'up to {OLDEST}, and write the last class as "85+".'
        )
    return found


def _ranged(found: Classes, values: IntArray) -> Column:
    return Column(found.labels, found.codes, found.of(values))


def _positions(source: Input, name: str, labels: list[str], cure: str) -> IntArray:
    codes, given = source.coded(name)
    found = pd.Index(labels, dtype=object).get_indexer(pd.Index(given, dtype=object))[codes]
    if (found < 0).any():
        row = int(found.argmin())
        raise InputError(
            f'{source.row(row)}: {name} "{given[codes[row]]}" is not among {quoted(labels)}. '
            f"{cure}, or remove the row."
        )
    return found
