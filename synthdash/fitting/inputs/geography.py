"""Nested zones: which zone of each geography holds each of the finest zones."""

from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from synthdash.core.arrays import IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column, natural
from synthdash.core.wording import quoted


class Geography(NamedTuple):
    """Geographies, finest first, with their zones' labels.

    `within[g, z]` is the zone of geography `g` that holds the finest zone `z`. Zones are sorted
    by their parents and then by label, so those of one parent are neighbours.
    """

    names: tuple[str, ...]
    labels: tuple[pd.Index, ...]
    within: IntArray

    @classmethod
    def of(cls, table: pd.DataFrame) -> Self:
        """From one column of labels per geography, finest first."""
        rows = sorted(table.to_numpy().tolist(), key=lambda row: [*map(natural, reversed(row))])
        coded = [pd.factorize(pd.Index(column)) for column in zip(*rows, strict=True)]
        within = np.array([codes for codes, _ in coded], dtype=np.int64)
        return cls(tuple(table.columns), tuple(labels for _, labels in coded), within)

    def parents(self, tier: int, above: int | None = None) -> IntArray:
        """For each zone of a geography, its zone in the one `above`, which is the next if None."""
        found = np.empty(len(self.labels[tier]), dtype=np.int64)
        found[self.within[tier]] = self.within[tier + 1 if above is None else above]
        return found

    def columns(self, zones: IntArray) -> dict[str, pd.Index]:
        """One column of labels per geography, for some of the finest zones."""
        return {
            name: labels.take(within[zones])
            for name, labels, within in zip(self.names, self.labels, self.within, strict=True)
        }


def nest_zones(controls: Input, zones: Input | None, crosswalk: str, notes: list[str]) -> Geography:
    """Take the zones from the crosswalk, or from the controls if they have one geography."""
    names = {name.casefold(): name for name in sorted(set(controls.labels("geography")))}
    if zones is not None:
        table = nested_columns(zones, set(names), notes)
    else:
        if len(names) > 1:
            raise InputError(
                f"{controls.name}: the geographies {quoted(names.values())} need a crosswalk. "
                f"Add {crosswalk}, with one column for each, finest first."
            )
        table = pd.DataFrame({names.popitem()[1]: pd.unique(controls.labels("zone"))})
    return Geography.of(table)


def locate(controls: Input, geography: Geography, crosswalk: str) -> tuple[IntArray, IntArray]:
    """Give each control's geography and zone, as positions."""
    codes, named = controls.coded("geography")
    labels, header = controls.labels("zone"), pd.DataFrame(columns=geography.names)
    tier, zone = np.empty_like(codes), np.empty_like(codes)
    for code, name in enumerate(named):
        rows, column = np.flatnonzero(codes == code), find_column(header, name)
        if column is None:
            raise InputError(
                f'{controls.row(rows[0])}: the geography "{name}" is not a column of {crosswalk}, '
                f"which has {quoted(geography.names)}. Add the column, or correct the name."
            )
        tier[rows] = at = geography.names.index(column)
        zone[rows] = geography.labels[at].get_indexer(labels[rows])
        if (lost := rows[zone[rows] < 0]).size:
            raise InputError(
                f"{controls.row(lost[0])}: {name} {quoted(pd.unique(labels[lost]))} is missing "
                f"from {crosswalk}. Add it there, or remove its controls."
            )
    return tier, zone


def nested_columns(zones: Input, controlled: set[str], notes: list[str]) -> pd.DataFrame:
    """Order the columns from finest to coarsest. One with no controls stays only if it nests."""
    names = list(zones.cells.columns)
    needed = [name for name in names if name.casefold() in controlled] or names[:1]
    table = pd.DataFrame({name: zones.labels(name, name not in needed) for name in names})
    counts = table.nunique()

    def ordered(columns: list[str]) -> list[str]:
        return sorted(columns, key=lambda name: (-counts[name], name not in needed))

    kept = ordered(needed)
    if split := _split(table[kept]):
        row, child, parent = split
        label = table[child][row]
        raise InputError(
            f'{zones.row(row)}: {child} "{label}" lies in more than one {parent}, '
            f"{quoted(table[parent][table[child] == label].unique())}. Give each zone one parent."
        )
    for name in (name for name in names if name not in needed):
        wider = ordered([*kept, name])
        finer = wider[0] == name != names[0]
        if finer or table[name].eq("").any() or _split(table[wider]):
            notes.append(f'{zones.name}: "{name}" is not a nested geography, and was ignored.')
        else:
            kept = wider
    zones.refuse_repeats(table[kept[:1]], "Give one row per finest zone.")
    return table[kept]


def _split(table: pd.DataFrame) -> tuple[int, str, str] | None:
    """The first row that gives a zone a second parent, with the two geographies."""
    for child, parent in pairwise(table.columns):
        pairs = table[[child, parent]].drop_duplicates()
        if (again := pairs[child].duplicated()).any():
            return again.idxmax(), child, parent
    return None
