"""Which of the sample's columns a population carries, and under what names."""

from typing import NamedTuple

import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.wording import quoted
from synthdash.fitting.inputs.geography import Geography
from synthdash.fitting.inputs.sample import Sample

_OURS = ("household_id", "person_id", "source_id", "weight")


class Layout(NamedTuple):
    """The attributes that the copies of each unit, and of each member, take with them."""

    units: pd.DataFrame
    members: pd.DataFrame | None


def lay_out(sample: Sample, geography: Geography, notes: list[str]) -> Layout:
    """Leave out the id, weight and tie that a population replaces, and rename what would clash."""
    if taken := [name for name in geography.names if name.casefold() in _OURS]:
        raise InputError(f"geography {quoted(taken)}: the output needs that name. Choose another.")
    ours = [*_OURS, *geography.names]
    replaced = [f"{sample.unit[:-1]}_id", "weight"]
    if sample.tier is not None:
        replaced.append(geography.names[sample.tier])
    units = _attributes(sample.units, replaced, ours, notes)
    if sample.members is None:
        return Layout(units, None)
    return Layout(units, _attributes(sample.members, ["household_id"], ours, notes))


def _attributes(
    table: Input, replaced: list[str], ours: list[str], notes: list[str]
) -> pd.DataFrame:
    found = [find_column(table.cells, name) for name in replaced]
    cells = table.cells.drop(columns=[column for column in found if column])
    for column in filter(None, [find_column(cells, name) for name in ours]):
        name = f"sample_{column}"
        while name in cells:
            name = f"sample_{name}"
        cells = cells.rename(columns={column: name})
        notes.append(f'{table.name}: the population carries its column "{column}" as "{name}".')
    return cells.reset_index(drop=True)
