"""Sort a problem's tables by what their names say they hold, and read their zones and rank."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column, natural
from synthdash.core.wording import quoted
from synthdash.fitting.inputs.geography import Geography, nested_columns

COUNTED = ("persons", "households", "heads", "children", "couples")
"""There may be several tables of each, such as persons_by_age and persons_by_education."""

RULES = ("types", "relationships", "age_limits", "zones", "reliability")

_COLUMNS = {
    "persons": "zone, age, sex and count",
    "households": "zone, type, size and count",
    "heads": "type, age, sex and count",
    "children": "type, age, sex and count",
    "couples": "gap and count, or head_age, partner_age and count",
    "types": "type, partners, children and other_adults",
    "age_limits": "older, younger, min and max",
}


class Sources(NamedTuple):
    """The tables of each kind, in the order of their names, and each table's reliability."""

    by_kind: dict[str, list[Input]]
    reliability: dict[str, float]

    def called(self, kind: str) -> str:
        """A table's name in a message. One that is missing is a file if the others are."""
        are_files = any(stem(name) != name.casefold() for name in self.reliability)
        return next((t.name for t in self.by_kind[kind]), f"{kind}.csv" if are_files else kind)

    def needed(self, kind: str) -> list[Input]:
        """The tables of a kind that the problem cannot do without."""
        if not self.by_kind[kind]:
            raise InputError(
                f"The table {self.called(kind)} is missing. Add it, with the columns "
                f"{_COLUMNS[kind]}."
            )
        return self.by_kind[kind]

    def geography(self, notes: list[str]) -> Geography:
        """The crosswalk's zones, or else those of the column `zone`, or else a single one."""
        tables = [table for kind in COUNTED for table in self.by_kind[kind]]
        for zones in self.by_kind["zones"]:
            used = {column.casefold() for table in tables for column in table.cells}
            return Geography.of(nested_columns(zones, used, notes))
        zoned = [table.labels("zone") for table in tables if find_column(table.cells, "zone")]
        labels = pd.unique(np.concatenate(zoned)) if zoned else ["all"]
        return Geography.of(pd.DataFrame({"zone": labels}))


def stem(name: str) -> str:
    """A table's name without its file endings.

    >>> stem("Persons_by_age.csv.gz")
    'persons_by_age'
    """
    return re.sub(
        r"(\.(csv|tsv|txt|gz|zip|xlsx?|parquet|dta|z?sav|sas7bdat|xpt))+$", "", name.casefold()
    )


def kind_of(name: str) -> str | None:
    """What a table holds, by its name."""
    first = re.split(r"[\W_]", stem(name))[0]
    return stem(name) if stem(name) in RULES else first if first in COUNTED else None


def sort_sources(tables: Mapping[str, pd.DataFrame], notes: list[str]) -> Sources:
    """Check that each table has rows, and that the reliabilities name tables that are there."""
    by_kind: dict[str, list[Input]] = {kind: [] for kind in COUNTED + RULES}
    for name in sorted(tables, key=lambda name: natural(stem(name))):
        if kind := kind_of(name):
            by_kind[kind].append(Input.of(name, tables[name]))
        else:
            notes.append(f"{name}: ignored. A table's name starts with {quoted(COUNTED)}.")
    names = {stem(name): name for name in tables}
    if len(names) < len(tables):
        twice = next(name for name in tables if names[stem(name)] != name)
        raise InputError(f"{twice} and {names[stem(twice)]} are the same table. Keep one.")
    reliability = dict.fromkeys(tables, 1.0)
    for table in by_kind["reliability"]:
        listed, values = table.labels("table"), table.numbers("reliability", blank=1)
        table.refuse_repeats(pd.DataFrame({"table": [*map(stem, listed)]}), "Keep one.")
        for row, (name, value) in enumerate(zip(listed, values, strict=True)):
            if stem(name) not in names:
                raise InputError(
                    f'{table.row(row)}: the table "{name}" is missing. Add it, or remove the row.'
                )
            if value == 0:
                raise InputError(f"{table.row(row)}: give a reliability above 0, such as 0.5.")
            reliability[names[stem(name)]] = value
    return Sources(by_kind, reliability)
