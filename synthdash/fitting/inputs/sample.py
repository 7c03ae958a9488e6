"""The sample: its units, their prior weights, their persons and the zones that they may serve."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.microdata import WEIGHTS, note_unused_weights, weight_column
from synthdash.core.wording import counted, quoted
from synthdash.fitting.inputs.geography import Geography


class Sample(NamedTuple):
    """The records that get a weight (`units`) and, if they are households, their `members`.

    `owner` is each member's household, and `listed` its row among the persons given. `region` is
    each unit's zone in the geography `tier`; in a pooled sample `tier` is None and every region
    is 0. A unit that cannot be used has a `prior` of 0.
    """

    unit: str
    units: Input
    ids: pd.Series
    prior: FloatArray
    members: Input | None
    owner: IntArray
    listed: IntArray
    tier: int | None
    region: IntArray

    def regions(self, geography: Geography) -> IntArray:
        """The region that serves each of the finest zones."""
        pooled = np.zeros_like(geography.within[0])
        return pooled if self.tier is None else geography.within[self.tier]


def check_sample(
    households: Input | None, persons: Input | None, geography: Geography, notes: list[str]
) -> Sample:
    """Check the sample, and note what is left out of it."""
    units = households or persons
    if units is None:
        raise InputError("There is no sample. Give households, persons, or both.")
    members, owner, listed = None, np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64)
    if households is None:
        column = find_column(units.cells, "person_id")
        ids = units.cells[column] if column else pd.Series(np.arange(1, len(units.cells) + 1))
    else:
        ids, labels = units.cells[units.column("household_id")], units.labels("household_id")
        units.refuse_repeats(pd.DataFrame({"household_id": labels}), "Give each its own id.")
        if persons is not None:
            known = pd.Index(labels, dtype=object)
            members, owner, listed = _members(persons, households, known, notes)
    unit = "persons" if households is None else "households"
    weight = weight_column(units, WEIGHTS[unit], notes)
    note_unused_weights(units, weight, "To use it, name it with --weight.", notes)
    if households and persons:
        note_unused_weights(persons, None, "A person has the weight of their household.", notes)
    prior = units.numbers(weight) if weight else np.ones(len(units.cells))
    if not prior.any():
        raise InputError(f"{units.name}: every weight is 0. Correct them, or remove the column.")
    tier, region = _ties(units, geography, notes)
    prior[region < 0] = 0
    ids = ids.reset_index(drop=True)
    return Sample(unit, units, ids, prior, members, owner, listed, tier, region)


def _members(
    persons: Input, households: Input, ids: pd.Index, notes: list[str]
) -> tuple[Input, IntArray, IntArray]:
    codes, labels = persons.coded("household_id")
    found = ids.get_indexer(pd.Index(labels, dtype=object))
    owner = found[codes]
    if (found < 0).any():
        lost = quoted(np.array(labels, dtype=object)[found < 0])
        if (found < 0).all():
            raise InputError(
                f"{persons.name}: no household_id, such as {lost}, is in {households.name}. "
                "Use the same ids in both."
            )
        notes.append(
            f"{persons.name}: left out {counted((owner < 0).sum(), 'person')} whose household is "
            f"not in {households.name}: {lost}."
        )
    kept = np.flatnonzero(owner >= 0)
    kept = kept[np.argsort(owner[kept], kind="stable")]
    if (empty := np.bincount(owner[kept], minlength=len(ids)) == 0).any():
        notes.append(
            f"{households.name}: {counted(empty.sum(), 'household')} with nobody in "
            f"{persons.name}, kept all the same: {quoted(ids[empty])}."
        )
    return Input(persons.name, persons.cells.take(kept)), owner[kept], kept


def _ties(units: Input, geography: Geography, notes: list[str]) -> tuple[int | None, IntArray]:
    for tier, name in enumerate(geography.names):
        if find_column(units.cells, name):
            labels = units.labels(name, may_be_empty=True)
            region = geography.labels[tier].get_indexer(labels)
            unknown = quoted(pd.unique(labels[region < 0]))
            if (region < 0).all():
                raise InputError(
                    f'{units.name}, column "{name}": it ties each record to a zone, but none of '
                    f"{unknown} is among {quoted(geography.labels[tier])}. Use the same labels, "
                    "or rename the column so that the whole sample serves every zone."
                )
            if (region < 0).any():
                notes.append(
                    f"{units.name}: left out {counted((region < 0).sum(), 'record')} whose "
                    f"{name} is none of the zones: {unknown}."
                )
            return tier, region
    return None, np.zeros(len(units.cells), dtype=np.int64)
