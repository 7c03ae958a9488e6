"""A population as the `households` and `persons` tables that ActivitySim starts from."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.wording import quoted
from synthdash.io.export.columns import Layout
from synthdash.io.output.csv_bytes import distinct_texts
from synthdash.io.output.files import Parts, Table, pieces

_Led = Iterable[tuple[dict[str, pd.Series], pd.DataFrame]]
"""Each part of a table, after the columns to put in front of it."""


def files(
    households: Table | None, persons: Table | None, layout: Layout, notes: list[str]
) -> dict[str, Table]:
    """ActivitySim's own columns come first, and every other column follows."""
    if households is None:
        assert persons is not None
        households, persons = _housed(persons, layout, notes)
    zones = (
        zone for piece in pieces(households) for zone in distinct_texts(piece[layout.zones[0]])
    )
    if named := [zone for zone in dict.fromkeys(zones) if not zone.isdecimal()]:
        notes.append(
            f"households.csv: home_zone_id holds {quoted(named, 3)}, but ActivitySim numbers its "
            "zones. Give the zones the zone_id of your land-use table."
        )
    if persons is None:
        notes.append("persons.csv: ActivitySim needs it too, but the sample has no persons.")

    def homes() -> _Led:
        members = None if persons is None else pieces(persons)
        for piece in pieces(households):
            first = {"household_id": piece["household_id"], "home_zone_id": piece[layout.zones[0]]}
            if members and "hhsize" not in piece:
                sizes = next(members)["household_id"].value_counts()
                first["hhsize"] = piece["household_id"].map(sizes).fillna(0).astype(int)
            yield first, piece

    made = {"households.csv": _led("households.csv", homes, households, notes)}
    if persons is not None:
        people = partial(_numbered, persons)
        made["persons.csv"] = _led("persons.csv", people, persons, notes)
    return made


def _housed(persons: Table, layout: Layout, notes: list[str]) -> tuple[Table, Table]:
    """A household for each person."""

    def led(columns: list[str] | slice) -> _Led:
        return (({"household_id": p["person_id"]}, p.loc[:, columns]) for p in pieces(persons))

    homes = _led("households.csv", partial(led, [*layout.zones]), persons, notes)
    people = _led("persons.csv", partial(led, slice(None)), persons, notes)
    notes.append(
        "households.csv: ActivitySim needs households and the sample has none, so each person "
        "is written as a household of one."
    )
    return homes, people


def _numbered(persons: Table) -> _Led:
    for piece in pieces(persons):
        homes = piece["household_id"]
        if homes.isna().any() or homes.eq("").any():
            raise InputError(
                "format: ActivitySim needs a household for every person, and some here live in "
                "none. Leave them out of the tables, or choose another format."
            )
        numbers = homes.groupby(homes, sort=False).cumcount() + 1
        yield {"person_id": piece["person_id"], "household_id": homes, "PNUM": numbers}, piece


def _led(name: str, parts: Callable[[], _Led], like: Table, notes: list[str]) -> Table:
    """Put the columns in front. Another of the same name is kept, renamed, if it ever differs."""
    differs: dict[str, bool] = {}
    for first, table in parts():
        for column in (column for column in first if column in table):
            differs[column] = differs.get(column) or not table[column].equals(first[column])
    renamed = {}
    for column in filter(differs.get, differs):
        other = f"sample_{column}"
        while other in table:
            other = f"sample_{other}"
        renamed[column] = other
        notes.append(f'{name}: ActivitySim needs the name "{column}", so yours is "{other}".')

    def make() -> Iterator[pd.DataFrame]:
        for first, table in parts():
            rest = table.rename(columns=renamed).drop(columns=[*differs.keys() - renamed.keys()])
            yield pd.concat([pd.DataFrame(first), rest], axis=1)

    return Parts(make, like.rows) if isinstance(like, Parts) else next(make())
