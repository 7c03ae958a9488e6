"""What stays of a population while some of its zones are made anew."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import as_label, find_column
from synthdash.core.wording import counted, listing, quoted
from synthdash.fitting.inputs.coded import Coded, Kept
from synthdash.fitting.inputs.geography import Geography
from synthdash.fitting.inputs.incidence import count_incidence
from synthdash.fitting.inputs.project_options import ProjectOptions
from synthdash.fitting.inputs.sample import Sample, check_sample


def keep(
    coded: Coded,
    options: ProjectOptions,
    population: Mapping[str, Input],
    zones: Iterable[object],
    geography: str | None,
    notes: list[str],
) -> Kept:
    """Split a population, by level, at the chosen zones, and count the part that stays.

    Where a repop project appends, every unit stays, and the controls count the new units alone.
    """
    areas, unit = coded.geography, coded.sample.unit
    levels = [unit] if coded.sample.members is None else [unit, "persons"]
    if sorted(population) != levels:
        raise InputError(
            f"The population to keep has {' and '.join(sorted(population)) or 'no table'}, but "
            f"the sample has {' and '.join(levels)}. Give the same tables for both."
        )
    units, chosen = population[unit], _chosen(areas, zones, geography)
    labels = units.labels(areas.names[0])
    finest = areas.labels[0].get_indexer(labels)
    stays = (finest < 0) | ~chosen[finest] | (options.repop == "append")
    counts = stays
    if options.repop:  # its controls are for the finest zones, and need not cover the others
        counts = stays & (finest >= 0) & (options.repop != "append")
        notes.append(_repop_note(units, options.repop, stays, areas, chosen))
    elif (finest < 0).any():
        notes.append(
            f"{units.name}: kept {counted((finest < 0).sum(), unit[:-1])} whose {areas.names[0]} "
            f"is none of the controls' zones: {quoted(pd.unique(labels[finest < 0]))}."
        )
    # With no zone to be tied to and no weight, a population reads like a sample.
    plain = Input(units.name, units.cells.assign(weight=1))
    tables = {**population, unit: plain}
    old = check_sample(
        tables.get("households"), tables.get("persons"), areas._replace(names=()), notes
    )._replace(units=units)
    incidence = _incidence(coded, options, old, counts, notes)

    controls, obtained = coded.controls, np.zeros(len(coded.controls.zone))
    places = [_places(units, areas, tier, finest)[counts] for tier in range(len(areas.names))]
    for at, category in enumerate(controls.categories):
        size, own = len(areas.labels[category.tier]) + 1, controls.category == at
        sums = np.bincount(places[category.tier] + 1, incidence[at], size)[1:]
        obtained[own] = sums[controls.zone[own]]
    is_open = np.isin(np.arange(len(obtained)), coded.slots[chosen])

    tables, members = dict(population), None
    if options.repop:
        tables |= _with_sample_columns(coded, old, tables)
    _note_columns(tables[unit], [*areas.names, *coded.layout.units], notes)
    if coded.layout.members is not None:
        zone_columns = areas.names if coded.members_carry_zones else ()
        if zone_columns:
            tables["persons"] = _with_zones(tables["persons"], old, zone_columns)
        _note_columns(tables["persons"], [*zone_columns, *coded.layout.members], notes)
        members = tables["persons"].cells.take(np.sort(old.listed[stays[old.owner]]))
    last = {f"{level[:-1]}_id": _last(tables[level], f"{level[:-1]}_id") for level in levels}
    return Kept(chosen, is_open, obtained, tables[unit].cells[stays], members, last)


def _repop_note(
    units: Input, mode: str, stays: BoolArray, areas: Geography, chosen: BoolArray
) -> str:
    zones = f"{counted(chosen.sum(), 'zone')} ({areas.names[0]} {listing(areas.labels[0][chosen])})"
    kept = f"{units.name}: kept {counted(stays.sum(), 'household')}"
    if mode == "append":
        return f"{kept}, and added more in {zones}. The residuals count the added ones alone."
    return f"{kept}, and replaced the {(~stays).sum():,} in {zones}."


def _with_zones(persons: Input, old: Sample, names: Iterable[str]) -> Input:
    """Persons with the zone columns that they lack, from their households, and with ids."""
    cells = persons.cells.copy(deep=False)
    if not find_column(cells, "person_id"):
        cells.insert(0, "person_id", np.arange(1, len(cells) + 1))
    home = np.zeros(len(cells), dtype=np.int64)  # a person with no household is left out anyway
    home[old.listed] = old.owner
    at = cells.columns.get_loc(persons.column("household_id")) + 1
    for name in reversed([*names]):
        if (column := find_column(old.units.cells, name)) and not find_column(cells, name):
            cells.insert(at, column, old.units.cells[column].array.take(home))
    return Input(persons.name, cells)


def _with_sample_columns(
    coded: Coded, old: Sample, population: Mapping[str, Input]
) -> dict[str, Input]:
    """The tables with the columns that only new rows would have, if every source is sampled."""
    if not find_column(old.units.cells, "source_id"):
        return {}
    source = _sources(coded, old.units.labels("source_id", may_be_empty=True))
    if (source < 0).any():
        return {}
    found = {old.unit: _filled(old.units, coded.layout.units, source)}
    sizes = np.bincount(coded.sample.owner, minlength=len(coded.sample.prior))
    own = np.bincount(old.owner, minlength=len(source))
    if coded.layout.members is not None and (sizes[source] == own).all():
        # A copy lists its members in the order of its source's.
        offsets = (np.cumsum(sizes) - sizes)[source] - (np.cumsum(own) - own)
        rows = np.zeros(len(population["persons"].cells), dtype=np.int64)
        rows[old.listed] = np.arange(len(old.owner)) + offsets[old.owner]
        found["persons"] = _filled(population["persons"], coded.layout.members, rows)
    return found


def _filled(table: Input, sample: pd.DataFrame, rows: IntArray) -> Input:
    lacking = (name for name in sample if not find_column(table.cells, name))
    columns = sample[[*lacking]].take(rows).set_axis(table.cells.index)
    return Input(table.name, pd.concat([table.cells, columns], axis=1))


def _sources(coded: Coded, labels: np.ndarray) -> IntArray:
    """The sampled unit of each source_id, or -1."""
    return pd.Index(coded.sample.ids.map(as_label)).get_indexer(labels)


def _chosen(areas: Geography, zones: Iterable[object], geography: str | None) -> BoolArray:
    name = find_column(pd.DataFrame(columns=areas.names), geography or areas.names[0])
    if name is None:
        raise InputError(
            f'zones: there is no geography "{geography}". Choose among {quoted(areas.names)}.'
        )
    tier, labels = areas.names.index(name), [*map(as_label, zones)]
    found = areas.labels[tier].get_indexer(labels)
    if not labels or (found < 0).any():
        lost = quoted(label for label, at in zip(labels, found, strict=True) if at < 0)
        cause = f"there is no {name} {lost}" if lost else "none is chosen"
        raise InputError(
            f"zones: {cause}. Choose among {quoted(areas.labels[tier])}, or name another geography."
        )
    return np.isin(areas.within[tier], found)


def _incidence(
    coded: Coded, options: ProjectOptions, old: Sample, stays: BoolArray, notes: list[str]
) -> np.ndarray:
    """Count from the population's own columns; or by its sources, where the sample has tallies."""
    if options.repop and not stays.any():
        return coded.incidence[:, :0]
    if not options.tallies:
        counts = count_incidence(old, coded.controls, lambda _: "Zones to keep", options, notes)[0]
        return counts[:, stays]
    labels = old.units.labels("source_id")
    source = _sources(coded, labels)
    if (lost := stays & (source < 0)).any():
        raise InputError(
            f'{old.units.row(int(lost.argmax()))}: the source_id "{labels[lost][0]}" is not in '
            f"{coded.sample.units.name}. Use the sample that the population was made from."
        )
    return coded.incidence[:, source[stays]]


def _places(units: Input, areas: Geography, tier: int, finest: IntArray) -> IntArray:
    """Each unit's zone in a geography: by the crosswalk, or else by its own column, or -1."""
    own = np.full(len(finest), -1)
    if find_column(units.cells, areas.names[tier]):
        own = areas.labels[tier].get_indexer(units.labels(areas.names[tier], may_be_empty=True))
    return np.where(finest < 0, own, areas.within[tier, finest])


def _last(table: Input, column: str) -> int:
    if not find_column(table.cells, column):
        return 0
    ids = table.coded(column)[1]
    return max((int(text) for text in ids if text.isdecimal() and len(text) < 19), default=0)


def _note_columns(table: Input, made: list[str], notes: list[str]) -> None:
    ids = ["household_id", "person_id", "source_id"]
    known = {find_column(table.cells, name) for name in (*ids, *made)}
    if extra := [name for name in table.cells if name not in known]:
        notes.append(
            f"{table.name}: the sample has no {quoted(extra)}, so new rows are empty there."
        )
    if missing := [name for name in made if not find_column(table.cells, name)]:
        notes.append(f"{table.name}: it has no {quoted(missing)}, so old rows are empty there.")
