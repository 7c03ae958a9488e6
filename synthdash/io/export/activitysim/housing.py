"""Give every person a household and every household a person, as ActivitySim demands."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.wording import counted
from synthdash.io.export.columns import Layout, floats
from synthdash.io.export.population import (
    beside,
    home_rows,
    is_filled,
    is_numbered,
    remade,
    unused_name,
)
from synthdash.io.output.files import Table, pieces, values

GROUP_QUARTERS = "group_quarters"
"""The column that is 1 for the household of someone in an institution, and else 0."""


def numbered(
    households: Table | None, persons: Table | None, notes: list[str]
) -> tuple[Table | None, Table | None]:
    """Replace ids that are not whole numbers. Only a user's own tables have such, and are whole."""

    def renumbered(table: pd.DataFrame, file: str, name: str) -> pd.DataFrame:
        kept = unused_name(name, table.columns)
        notes.append(f'{file}: ActivitySim needs whole numbers as {name}, so yours is "{kept}".')
        return table.assign(**{kept: table[name], name: np.arange(1, len(table) + 1)})

    if isinstance(households, pd.DataFrame) and not is_numbered(households, "household_id"):
        if isinstance(persons, pd.DataFrame):
            rows = home_rows(households, persons)
            persons = persons.assign(household_id=pd.arrays.IntegerArray(rows + 1, rows < 0))
        households = renumbered(households, "households.csv", "household_id")
    if isinstance(persons, pd.DataFrame) and not is_numbered(persons, "person_id"):
        persons = renumbered(persons, "persons.csv", "person_id")
    return households, persons


def households_among(persons: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """The households that a table of persons names, each in the zones of its first member."""
    homes = persons[["household_id", *layout.zones]].drop_duplicates("household_id")
    return homes[is_filled(homes["household_id"])]


def each_alone(persons: Table, layout: Layout, notes: list[str]) -> tuple[Table, Table]:
    """A household for each person of a population that has none."""
    notes.append(
        "households.csv: ActivitySim needs households and the sample has none, so each person "
        "is written as a household of one."
    )

    def led(columns: list[str] | slice) -> Iterator[pd.DataFrame]:
        for piece in pieces(persons):
            ids = piece["person_id"].rename("household_id")
            yield pd.concat([ids, piece.loc[:, columns]], axis=1)

    return remade(persons, lambda: led([*layout.zones])), remade(persons, lambda: led(slice(None)))


def housed(
    households: Table, persons: Table, layout: Layout, notes: list[str]
) -> tuple[Table, Table]:
    """Someone in no household gets one of their own, and a household of nobody is left out."""
    outside = vacant = 0
    for homes, people in beside(households, persons):
        rows = home_rows(homes, people)
        outside += int((rows < 0).sum())
        vacant += int((np.bincount(rows + 1, minlength=len(homes) + 1)[1:] == 0).sum())
    if not (outside or vacant):
        return households, persons
    if outside and layout.zones[0] not in values(persons):
        raise InputError(
            f"format: ActivitySim needs a zone for the {counted(outside, 'person')} in no "
            f'household. Give persons the column "{layout.zones[0]}".'
        )
    if outside:
        notes.append(
            f"households.csv: added a household of one for each of {counted(outside, 'person')} "
            f"in no household, as ActivitySim takes group quarters. These have {GROUP_QUARTERS} 1."
        )
    if vacant:
        notes.append(
            f"households.csv: left out {counted(vacant, 'household')} with no persons, which "
            "ActivitySim refuses."
        )

    def pairs() -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
        last = int(floats(values(households)["household_id"]).max(initial=0))
        for homes, people in zip(pieces(households), pieces(persons), strict=True):
            rows = home_rows(homes, people)
            homes = homes[np.isin(np.arange(len(homes)), rows)]
            if outside:
                homes, people = _with_group_quarters(homes, people, rows < 0, last, layout)
                last += int((rows < 0).sum())
            yield homes, people

    return (
        remade(households, lambda: (homes for homes, _ in pairs())),
        remade(persons, lambda: (people for _, people in pairs())),
    )


def _with_group_quarters(
    homes: pd.DataFrame, people: pd.DataFrame, outside: np.ndarray, last: int, layout: Layout
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The new households are numbered on from `last`, and have their person's zones and place."""
    added = np.arange(len(homes) + outside.sum()) >= len(homes)
    new_ids = last + np.arange(1, outside.sum() + 1)
    ids = floats(people["household_id"])
    ids[outside] = new_ids
    # As objects, whole numbers stay whole beside the empty cells of the new rows.
    grown = homes.astype(object).reset_index(drop=True).reindex(range(len(added)))
    for name in (name for name in (*layout.zones, "x", "y") if name in people and name in homes):
        grown.loc[added, name] = people[name].to_numpy(object)[outside]
    grown["household_id"] = np.append(floats(homes["household_id"]), new_ids).astype(np.int64)
    grown[GROUP_QUARTERS] = np.where(added, 1, grown.get(GROUP_QUARTERS, 0))
    return grown, people.assign(household_id=ids.astype(np.int64))
