"""A population as the `households` and `persons` tables that ActivitySim starts from."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.errors import InputError
from synthdash.core.wording import listing, quoted
from synthdash.io.export.activitysim import housing
from synthdash.io.export.activitysim.model_columns import NEEDED, ModelColumns, made_from
from synthdash.io.export.columns import Layout, floats
from synthdash.io.export.population import beside, home_rows, remade, unused_name
from synthdash.io.export.usual_columns import named
from synthdash.io.output.csv_bytes import distinct_texts
from synthdash.io.output.files import Table, values

_RENAMED = {
    "households.csv": {
        "HHID": "household_id",
        "PERSONS": "hhsize",
        "workers": "num_workers",
        "VEHICL": "auto_ownership",
        "TAZ": "home_zone_id",
        "MAZ": "home_zone_id",
    },
    "persons.csv": {"PERID": "person_id"},
}
"""ActivitySim's examples rename these as they read them, and stop if a table has both names."""


class _Part(NamedTuple):
    """A part of a table, with the columns that go before and after its `own`."""

    before: dict[str, pd.Series]
    own: pd.DataFrame
    after: dict[str, pd.Series]


_Parts = Callable[[], Iterator[dict[str, _Part]]]


def files(
    households: Table | None, persons: Table | None, layout: Layout, notes: list[str]
) -> dict[str, Table]:
    """The ids, the home zone, hhsize and PNUM come first, and any column that is made last."""
    if not layout.zones:
        raise InputError("format: ActivitySim needs each household's zone. Name its column.")
    if households is None and isinstance(persons, pd.DataFrame) and "household_id" in persons:
        households = housing.households_among(persons, layout)
    households, persons = housing.numbered(households, persons, notes)
    if households is None:
        assert persons is not None
        households, persons = housing.each_alone(persons, layout, notes)
    elif persons is None:
        notes.append("persons.csv: ActivitySim needs it too, but the sample has no persons.")
    else:
        households, persons = housing.housed(households, persons, layout, notes)
    tables = {"households.csv": households} | ({} if persons is None else {"persons.csv": persons})
    zone = _home_zone(households, layout, notes)
    model = ModelColumns(
        values(households), {} if persons is None else values(persons), layout, notes
    )
    if model.sources:
        notes.append(f"ActivitySim's columns were made: {made_from(model.sources)}.")

    def parts() -> Iterator[dict[str, _Part]]:
        return (_part(homes, people, zone, model) for homes, people in beside(households, persons))

    if isinstance(households, pd.DataFrame):
        whole = cache(lambda: next(parts()))
        return _tables(tables, lambda: iter([whole()]), zone, notes)
    return _tables(tables, parts, zone, notes)


def _home_zone(households: Table, layout: Layout, notes: list[str]) -> str:
    """The geography that has one of ActivitySim's own names, or else the finest."""
    zone = [*named(layout.zones, "home_zone_id|MAZ|TAZ"), layout.zones[0]][0]
    labels = distinct_texts(values(households)[zone])
    if words := [label for label in labels if not label.isdecimal()]:
        notes.append(
            f"households.csv: home_zone_id holds {quoted(words, 3)}, but ActivitySim numbers its "
            "zones. Give the zones the zone_id of your land-use table."
        )
    return zone


def _part(
    homes: pd.DataFrame, people: pd.DataFrame | None, zone: str, model: ModelColumns
) -> dict[str, _Part]:
    first = {"household_id": homes["household_id"], "home_zone_id": homes[zone]}
    if people is None:
        made = model.of_households(homes, pd.DataFrame(), np.arange(0), {})
        return {"households.csv": _Part(first, homes, _columns(made, homes))}
    rows = home_rows(homes, people)
    first["hhsize"] = pd.Series(np.bincount(rows, minlength=len(homes)), homes.index)
    of_persons = model.of_persons(people)
    of_homes = _columns(model.of_households(homes, people, rows, of_persons), homes)
    if housing.GROUP_QUARTERS in homes:  # ActivitySim cannot compute with an empty cell
        added = floats(homes[housing.GROUP_QUARTERS]) == 1
        names = {*NEEDED["households.csv"], "workers", "VEHICL"}.intersection(homes.columns)
        homes = homes.assign(**{name: _zeroed(homes[name], added) for name in names})
        of_homes = {name: _zeroed(column, added) for name, column in of_homes.items()}
    ids = {name: people[name] for name in ("person_id", "household_id")}
    numbers = {"PNUM": pd.Series(_person_numbers(people, rows), people.index)}
    return {
        "households.csv": _Part(first, homes, of_homes),
        "persons.csv": _Part(ids | numbers, people, _columns(of_persons, people)),
    }


def _zeroed(column: pd.Series, rows: np.ndarray) -> pd.Series:
    return column.mask(rows & column.isna(), 0)


def _columns(made: dict[str, FloatArray], table: pd.DataFrame) -> dict[str, pd.Series]:
    """All of ActivitySim's columns hold whole numbers."""
    return {name: pd.Series(own.round(), table.index).astype("Int64") for name, own in made.items()}


def _person_numbers(people: pd.DataFrame, rows: IntArray) -> IntArray:
    """From 1 in each household, in the order of the persons' own PNUM if they have one."""
    own = floats(people["PNUM"]) if "PNUM" in people else np.zeros(len(people))
    order = np.lexsort((own, rows))
    numbers = np.empty(len(people), dtype=np.int64)
    numbers[order] = np.arange(len(people)) - np.searchsorted(rows[order], rows[order]) + 1
    return numbers


def _tables(
    tables: dict[str, Table], parts: _Parts, zone: str, notes: list[str]
) -> dict[str, Table]:
    """A column that ours would clash with is left out if it is the same, and else renamed."""
    differs: dict[str, dict[str, bool]] = {file: {} for file in tables}
    unusable: dict[str, dict[str, bool]] = {file: {} for file in tables}
    for both in parts():
        for file, part in both.items():
            ours = _by_name(file, part)
            for name, theirs in _clashes(file, part, zone).items():
                same = _same(part.own[name], ours[theirs])
                differs[file][name] = differs[file].get(name, False) or not same
            for name in NEEDED[file]:
                fault = name not in ours or bool(np.isnan(floats(ours[name])).any())
                unusable[file][name] = unusable[file].get(name, False) or fault
    made = {}
    for file, table in tables.items():
        columns = values(table)
        kept: dict[str, str] = {}
        for name in (name for name, own in differs[file].items() if own):
            kept[name] = unused_name(name, [*columns, *kept.values()])
            cause = f'needs the name "{name}"'
            if name in _RENAMED[file]:
                cause = f'would read "{name}" as {_RENAMED[file][name]}'
            notes.append(f'{file}: ActivitySim {cause}, so yours is "{kept[name]}".')
        _note_faults(file, columns, [n for n, fault in unusable[file].items() if fault], notes)

        def make(file: str = file, kept: dict[str, str] = kept) -> Iterator[pd.DataFrame]:
            for before, own, after in (both[file] for both in parts()):
                rest = own.drop(columns=[*differs[file].keys() - kept.keys()]).rename(columns=kept)
                yield pd.concat([pd.DataFrame(before), rest], axis=1).assign(**after)

        made[file] = remade(table, make)
    return made


def _by_name(file: str, part: _Part) -> dict[str, pd.Series]:
    """The columns as ActivitySim will name them."""
    renamed = {new: part.own[old] for old, new in _RENAMED[file].items() if old in part.own}
    return renamed | dict(part.own.items()) | part.before | part.after


def _clashes(file: str, part: _Part, zone: str) -> dict[str, str]:
    """Each of the table's own columns that cannot stay, with the name that it would take."""
    ours = part.before | part.after
    clashes = {name: name for name in ours if name in part.own}
    for old, new in _RENAMED[file].items():
        if old in part.own and (new in ours or new in part.own):
            clashes[old] = new
    if zone.upper() == "MAZ":  # a model with two kinds of zone leaves TAZ as it is
        clashes.pop("TAZ", None)
    return clashes


def _same(one: pd.Series, other: pd.Series) -> bool:
    """Numbers are the same whether they are text or not. Group quarters may lack a value."""
    known = one.notna().to_numpy()
    return one.equals(other) or bool((floats(one) == floats(other))[known].all())


def _note_faults(
    file: str, columns: dict[str, pd.Series], unusable: list[str], notes: list[str]
) -> None:
    if unusable:
        notes.append(
            f"{file}: ActivitySim's example models need a number in every row of "
            f"{listing(unusable)}. If yours does too, add or complete "
            f"{'them' if unusable[1:] else 'it'}."
        )
    texts = (text for name, own in columns.items() for text in [str(name), *distinct_texts(own)])
    if marked := [text for text in texts if "#" in text]:
        notes.append(
            f'{file}: ActivitySim takes "#" for the start of a comment, and so would cut short the '
            f"rows that hold {quoted(marked, 3)}. Change those labels."
        )
