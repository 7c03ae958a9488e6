"""The aggregate tables from which households are assembled."""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.assembly.inputs.coding import Coder, make_coder
from synthdash.assembly.inputs.compositions import (
    CHILD,
    FALLBACK,
    HEAD,
    PARTNER,
    Compositions,
    check_types,
    list_compositions,
)
from synthdash.assembly.inputs.couples import Couples, bin_couples, usual_couples
from synthdash.assembly.inputs.families import Families, is_by_members, list_families, type_labels
from synthdash.assembly.inputs.member_limits import HEAD_PARTNER, Limits, check_limits
from synthdash.assembly.inputs.relationships import (
    COLUMN,
    INSTITUTION,
    MEMBERS,
    TABLE,
    has_ages,
    member_roles,
    with_relationship,
)
from synthdash.assembly.inputs.shares import marked, share_column
from synthdash.assembly.inputs.sources import COUNTED, Sources, sort_sources
from synthdash.assembly.inputs.tables import Table, by_rank
from synthdash.core.arrays import IntArray
from synthdash.core.display import html_card
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.wording import counted, listing, quoted


class Coded(NamedTuple):
    """A problem as the methods read it. A `class` of person is age × sexes + sex.

    `tables` has those of each kind, from the least trusted to the most. The types include
    `FALLBACK`, whether or not the user has one of that name. There are `families` if the persons'
    relationships are to be kept.
    """

    coder: Coder
    tables: dict[str, list[Table]]
    compositions: Compositions
    limits: Limits
    couples: Couples
    warnings: tuple[str, ...]
    families: Families | None = None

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

    @property
    def has_outsiders(self) -> bool:
        """Whether persons may live in no household, and so need zones of their own."""
        in_institutions = self.families is not None and INSTITUTION in self.families.roles
        return in_institutions or not self.tables["households"]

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
        sources = _sources(self.tables, notes)
        shares = [name for name, table in self.tables.items() if share_column(name, table)]
        coder = _coder(sources, notes)
        tables = {
            kind: by_rank(
                marked(
                    coder.table(source, kind, sources.reliability[source.name], notes),
                    source.name in shares,
                    notes,
                )
                for source in sources.by_kind[kind]
            )
            for kind in COUNTED
        }
        _check_coverage(tables, coder)
        roles = (
            member_roles(sources.by_kind[TABLE], coder.persons.get(COLUMN, []), notes)
            if tables["households"]
            else None
        )
        if len(tables["couples"]) > 1 and roles is None:
            couples = tables["couples"][-1].name
            notes.append(f"{couples} pairs the partners; other tables of couples are only scored.")
        coded = _coded(sources, roles, coder, tables, ())
        notes += _assumptions(coded, sources)
        object.__setattr__(self, "_coded", coded._replace(warnings=tuple(notes)))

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
            column = share_column(name, frames[name]) or find_column(frames[name], "count")
            frames[name] = frames[name].assign(**{str(column): values})
        tables = {
            kind: [t._replace(counts=counts.get(t.name, t.counts).astype(float)) for t in ranked]
            for kind, ranked in coded.tables.items()
        }
        roles = coded.families.roles if coded.families else None
        coded = _coded(_sources(frames, []), roles, coded.coder, tables, coded.warnings)
        vars(other).update(tables=frames, _coded=coded)
        return other


def _sources(tables: Mapping[str, pd.DataFrame], notes: list[str]) -> Sources:
    """The tables by kind, with their columns of shares and of roles under the usual names."""
    plain = {}
    for name, table in tables.items():
        if column := share_column(name, table):
            table = table.rename(columns={column: "count"})
        plain[name] = with_relationship(name, table)
    return sort_sources(plain, notes)


def _coder(sources: Sources, notes: list[str]) -> Coder:
    """Persons may stand alone, unless some table speaks of their households."""
    sources.needed("persons")
    if any(sources.by_kind[kind] for kind in (*COUNTED[1:], "types", "age_limits")):
        sources.needed("households")
        types = type_labels(sources.needed("types")[0])
        return make_coder(sources, [*dict.fromkeys([*types, FALLBACK])], notes)
    return make_coder(sources, [FALLBACK], notes)


def _coded(
    sources: Sources,
    roles: IntArray | None,
    coder: Coder,
    tables: dict[str, list[Table]],
    warnings: tuple[str, ...],
) -> Coded:
    """Work out all that depends on the counts."""
    inputs = {source.name: source for source in sources.by_kind["households"]}
    ranked = [inputs[table.name] for table in tables["households"]]
    types, families = next(iter(sources.by_kind["types"]), None), None
    if types is None:  # persons alone, for whom one composition is listed and never built
        first = np.zeros(1, dtype=np.int64)
        compositions = Compositions(first, np.array([[1, 0, 0, 0]]), first, np.ones(1))
    elif roles is not None:
        given = [t for t in tables["persons"] if COLUMN in t.columns][-1]
        present = {*roles[given.columns[COLUMN].codes[given.counts > 0]].tolist()}
        compositions, families = list_families(types, roles, present, tables["households"], ranked)
    elif is_by_members(types):
        raise InputError(
            f"{types.name}: types that list their members need the persons' relationships. Add a "
            f'column "{COLUMN}" to a table of persons, and {TABLE}.csv. Or describe each type by '
            "partners, children and other_adults."
        )
    else:
        compositions = list_compositions(check_types(types), tables["households"], ranked)
    every = [table for kind in COUNTED for table in tables[kind]]
    given_limits, has_children = sources.by_kind["age_limits"], compositions.members[:, CHILD].any()
    by_default = families is not None or (bool(has_children) and not given_limits)
    limits = check_limits(given_limits, coder, every, by_default)
    table = tables["couples"][-1] if tables["couples"] else None
    if table is None and families is None and compositions.members[:, PARTNER].any():
        table = usual_couples(coder, limits)
    return Coded(coder, tables, compositions, limits, bin_couples(coder, table), warnings, families)


def _assumptions(coded: Coded, sources: Sources) -> Iterator[str]:
    """Say what stands in for each table that was not given."""
    if not coded.tables["households"]:
        yield "There is no table of households, so persons are made alone."
        return
    members, limits = coded.compositions.members.sum(axis=0) > 0, coded.limits
    if not sources.by_kind["age_limits"] and (coded.families or members[CHILD]):
        (_, apart), (least, most), _ = limits.gaps
        yield (
            f"There is no age_limits.csv, so parents are {least} to {most} years older than their "
            f"children, and partners at most {apart} years apart."
        )
    if members[PARTNER] and (coded.families or not coded.tables["couples"]):
        mean, deviation = limits.usual[HEAD_PARTNER]
        yield (
            f"No table pairs the partners, so their age gap has a mean of {mean:g} years and a "
            f"standard deviation of {deviation:g}. Set mean and sd in age_limits.csv to change it."
        )
    if coded.families:
        yield from _relationship_notes(coded, coded.families)
        if scored := [table.name for kind in COUNTED[2:] for table in coded.tables[kind]]:
            yield f"{quoted(scored)}: only scored, since the relationships give the roles."
    elif missing := [
        kind
        for kind, role in (("heads", HEAD), ("children", CHILD))
        if members[role] and not coded.tables[kind]
    ]:
        yield f"There is no table of {listing(missing, 'or')}, so their ages follow default rates."


def _relationship_notes(coded: Coded, families: Families) -> Iterator[str]:
    tables = [table for table in coded.tables["persons"] if COLUMN in table.columns]
    if not has_ages(tables):
        yield (
            f'No table gives "{COLUMN}" by age, so children are taken to be young, and heads, '
            "partners, parents and those who live alone to be 15 or older."
        )
    placed, column = families.needs.sum(axis=0), tables[-1].columns[COLUMN]
    for code in np.unique(column.codes[tables[-1].counts > 0]):
        if (role := families.roles[code]) != INSTITUTION and not placed[role]:
            yield (
                f'{tables[-1].name}: everyone who is "{column.labels[code]}" is left out, as no '
                f'household has a place for the role "{MEMBERS[role]}". Allow it in types.csv, or '
                f"give them another role in {TABLE}.csv."
            )


def _is_whole(table: Table, tables: dict[str, list[Table]]) -> bool:
    """Whether a table counts everyone in the finest zones, and not just those from some age on."""
    starts = {
        t.name: (t.columns["age"].of >= 0).argmax() for t in tables["persons"] if "age" in t.columns
    }
    youngest = min(starts.values())
    return table.tier == 0 and not table.is_shares and starts.get(table.name, youngest) == youngest


def _check_coverage(tables: dict[str, list[Table]], coder: Coder) -> None:
    for kind in ("persons", "households"):
        if tables[kind] and all(table.is_shares for table in tables[kind]):
            raise InputError(
                f"{quoted(table.name for table in tables[kind])}: shares do not say how many "
                f'{kind} there are. Give one table of {kind} a column "count", or add such a table.'
            )
        if tables[kind] and not any(_is_whole(table, tables) for table in tables[kind]):
            raise InputError(
                f"{quoted(table.name for table in tables[kind])}: no table counts all {kind} by "
                f'"{coder.geography.names[0]}". Add that column to one, or add such a table.'
            )
    for kind, name in (("households", "type"), ("heads", "age"), ("children", "age")):
        if tables[kind] and not any(name in table.columns for table in tables[kind]):
            raise InputError(
                f'{tables[kind][-1].name}: no table of {kind} has a column "{name}". Add it.'
            )
