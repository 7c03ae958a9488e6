"""The aggregate tables from which households are assembled."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.assembly.inputs.coding import Coder, make_coder
from synthdash.assembly.inputs.compositions import (
    CHILD,
    FALLBACK,
    PARTNER,
    Compositions,
    Types,
    check_types,
    list_compositions,
)
from synthdash.assembly.inputs.couples import Couples, bin_couples
from synthdash.assembly.inputs.member_limits import Limits, check_limits
from synthdash.assembly.inputs.sources import COUNTED, Sources, sort_sources
from synthdash.assembly.inputs.tables import Table, by_rank
from synthdash.core.arrays import IntArray
from synthdash.core.display import html_card
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.wording import counted, quoted


class Coded(NamedTuple):
    """A problem as the methods read it. A `class` of person is age × sexes + sex.

    `tables` has those of each kind, from the least trusted to the most. The types include
    `FALLBACK`, whether or not the user has one of that name.
    """

    coder: Coder
    tables: dict[str, list[Table]]
    compositions: Compositions
    limits: Limits
    couples: Couples
    warnings: tuple[str, ...]

    @property
    def zones(self) -> list[str]:
        """The labels of the finest zones."""
        return self.coder.geography.labels[0].tolist()

    @property
    def types(self) -> list[str]:
        """The labels of the types."""
        return self.coder.households["type"]

    @property
    def classes(self) -> dict[str, IntArray]:
        """The age and the sex of each class of person."""
        ages, sexes = (len(self.coder.persons[name]) for name in ("age", "sex"))
        return dict(zip(("age", "sex"), divmod(np.arange(ages * sexes), sexes), strict=True))

    def label(self, zone: int) -> str:
        """The label of one of the finest zones."""
        return self.coder.geography.labels[0][zone]

    def anchor(self, kind: str) -> Table:
        """The table that gives each zone its number of persons, or of households."""
        return next(table for table in reversed(self.tables[kind]) if _is_whole(table, self.tables))


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """The aggregate tables of a region. They are checked when the problem is built.

    Parameters
    ----------
    tables : dict of DataFrame
        The tables by name, such as "persons_by_age". docs/formats.md gives their names and columns.
        Messages call a table by its key, and a row by its index.
    notes : tuple of str, optional
        What was assumed in reading the input. They are passed on among the warnings.

    Examples
    --------
    >>> import synthdash as sd
    >>> tables = dict(sd.AssemblyModel.example().problem.tables)
    >>> del tables["reliability.csv"]
    >>> sd.assembly.Problem(tables).geographies
    ('zone', 'district')
    """

    tables: Mapping[str, pd.DataFrame]
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    _coded: Coded = field(init=False)

    def __post_init__(self) -> None:
        notes = list(self.notes)
        sources = sort_sources(self.tables, notes)
        for kind in ("persons", "households", "heads"):
            sources.needed(kind)
        types = check_types(sources.needed("types")[0])
        coder = make_coder(sources, [*dict.fromkeys([*types.labels, FALLBACK])], notes)
        tables = {
            kind: by_rank(
                coder.table(source, kind, sources.reliability[source.name], notes)
                for source in sources.by_kind[kind]
            )
            for kind in COUNTED
        }
        _check_coverage(tables, coder)
        if len(tables["couples"]) > 1:
            couples = tables["couples"][-1].name
            notes.append(f"{couples} pairs the partners; other tables of couples are only scored.")
        object.__setattr__(self, "_coded", _coded(sources, types, coder, tables, tuple(notes)))

    def __repr__(self) -> str:
        return f"<Problem: {len(self.tables)} tables, {len(self._coded.zones):,} zones>"

    def _repr_html_(self) -> str:
        facts = {name: ", ".join(map(str, table.columns)) for name, table in self.tables.items()}
        zones = counted(len(self._coded.zones), "zone")
        return html_card("Assembly problem", facts, f"These tables cover {zones}.")

    @property
    def geographies(self) -> tuple[str, ...]:
        """The geographies' names, finest first."""
        return self._coded.coder.geography.names

    def _recounted(self, counts: Mapping[str, IntArray]) -> "Problem":
        """The problem with other counts in some tables. Their labels need no second reading."""
        frames, coded, other = dict(self.tables), self._coded, copy(self)
        for name, values in counts.items():
            frames[name] = frames[name].assign(**{str(find_column(frames[name], "count")): values})
        tables = {
            kind: [t._replace(counts=counts.get(t.name, t.counts).astype(float)) for t in ranked]
            for kind, ranked in coded.tables.items()
        }
        sources = sort_sources(frames, [])
        types = check_types(sources.needed("types")[0])
        coded = _coded(sources, types, coded.coder, tables, coded.warnings)
        vars(other).update(tables=frames, _coded=coded)
        return other


def _coded(
    sources: Sources,
    types: Types,
    coder: Coder,
    tables: dict[str, list[Table]],
    warnings: tuple[str, ...],
) -> Coded:
    """Work out all that depends on the counts."""
    inputs = {source.name: source for source in sources.by_kind["households"]}
    ranked = [inputs[table.name] for table in tables["households"]]
    compositions = list_compositions(types, tables["households"], ranked)
    for role, kind in ((PARTNER, "couples"), (CHILD, "children"), (CHILD, "age_limits")):
        if compositions.members[:, role].any():
            sources.needed(kind)
    every = [table for kind in COUNTED for table in tables[kind]]
    limits = check_limits(sources.by_kind["age_limits"], coder, every)
    couples = bin_couples(coder, tables["couples"][-1] if tables["couples"] else None)
    return Coded(coder, tables, compositions, limits, couples, warnings)


def _is_whole(table: Table, tables: dict[str, list[Table]]) -> bool:
    """Whether a table counts everyone in the finest zones, and not just those from some age on."""
    starts = {
        t.name: (t.columns["age"].of >= 0).argmax() for t in tables["persons"] if "age" in t.columns
    }
    youngest = min(starts.values())
    return table.tier == 0 and starts.get(table.name, youngest) == youngest


def _check_coverage(tables: dict[str, list[Table]], coder: Coder) -> None:
    for kind in ("persons", "households"):
        if not any(_is_whole(table, tables) for table in tables[kind]):
            raise InputError(
                f"{quoted(table.name for table in tables[kind])}: no table counts all {kind} by "
                f'"{coder.geography.names[0]}". Add that column to one, or add such a table.'
            )
    for kind, name in (("households", "type"), ("heads", "age"), ("children", "age")):
        if tables[kind] and not any(name in table.columns for table in tables[kind]):
            raise InputError(
                f'{tables[kind][-1].name}: no table of {kind} has a column "{name}". Add it.'
            )
