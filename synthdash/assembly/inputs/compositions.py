"""Every way to make up a household that the types and the households' tables allow."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.assembly.inputs.coding import LARGEST, NUMBERS
from synthdash.assembly.inputs.ranges import spans
from synthdash.assembly.inputs.tables import Table, combine, grid
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.ranges import OPEN, span

ROLES = ("head", "partner", "child", "other")
HEAD, PARTNER, CHILD, OTHER = range(4)

FALLBACK = "other"
"""The type of a household that was filled without regard to roles."""

_OPEN_BY = 8
"""An open class of sizes reaches this far above its start."""

_MOST = 5000


class Types(NamedTuple):
    """The types' `labels`, and `allowed[t, role]`: the fewest and the most members in that role."""

    source: Input
    labels: list[str]
    allowed: IntArray


class Compositions(NamedTuple):
    """Kinds of household: a `type`, and `members[k, role]`.

    Those of one `cell` look the same in every table of households. Within a cell, `prior` favours
    the smaller ones, and children over other adults.
    """

    type: IntArray
    members: IntArray
    cell: IntArray
    prior: FloatArray

    @property
    def size(self) -> IntArray:
        """The number of members."""
        return self.members.sum(axis=1)

    @property
    def codes(self) -> dict[str, IntArray]:
        """Their attributes, as the tables of households name them."""
        return composition_codes(self.type, self.members)

    def slots(self, households: np.ndarray, types: int) -> np.ndarray:
        """From households by composition, the places by type and role. Zones may come first."""
        of_type = np.eye(types, dtype=np.int64)[self.type]
        return np.tensordot(households, of_type[:, :, None] * self.members[:, None, :], 1)


def check_types(source: Input) -> Types:
    """Read how many partners, children and other adults each type has."""
    labels = source.labels("type")
    source.refuse_repeats(pd.DataFrame({"type": labels}), "Give each type one row.")
    allowed = np.ones((len(labels), len(ROLES), 2), dtype=np.int64)
    for role, column in enumerate(("partners", "children", "other_adults"), 1):
        codes, _, ends = spans(source, column)
        allowed[:, role] = ends[codes]
    if (many := allowed[:, PARTNER, 1] > 1).any():
        raise InputError(
            f"{source.row(int(many.argmax()))}: a head has one partner at most. "
            'Write "0", "1" or "0-1", and count further partners as other adults.'
        )
    return Types(source, labels.tolist(), allowed)


def list_compositions(types: Types, tables: list[Table], sources: list[Input]) -> Compositions:
    """List them, and refuse a counted row that none of them fits."""
    rows = []
    for code, (_, partners, children, others) in enumerate(types.allowed):
        for size, partner in product(household_sizes(tables), range(partners[0], partners[1] + 1)):
            left = size - 1 - partner
            possible = range(
                max(children[0], left - others[1]), min(children[1], left - others[0]) + 1
            )
            rows += [(code, 1, partner, count, left - count) for count in possible]
    listed = np.array(rows, dtype=np.int64).reshape(-1, 5)
    kept, cells = np.ones(len(listed), dtype=bool), [listed[:, 0]]
    for table, source in zip(tables, sources, strict=True):
        records = grid(1, composition_codes(listed[:, 0], listed[:, 1:]))
        counts, own, found = table.widened(("type", *NUMBERS)).match(records)
        if (unfit := ~np.isin(own, found) & (table.counts > 0)).any():
            raise InputError(_misfit(types, table, source, int(unfit.argmax())))
        cells.append(found)
        if table is tables[-1]:
            kept = counts[found] > 0
    if not 0 < kept.sum() <= _MOST:
        raise InputError(
            f"{sources[-1].name}: its types and sizes allow {kept.sum():,} kinds of household, "
            f"where 1 to {_MOST:,} will do. Count some households, or narrow {types.source.name}."
        )
    listed, cell = listed[kept], combine([column[kept] for column in cells])
    score = pd.Series(listed[:, 1:] @ np.log([1, 1, 0.35, 0.1]))
    prior = np.exp(np.maximum(score - score.groupby(cell).transform("max"), -20).to_numpy())
    return Compositions(listed[:, 0], listed[:, 1:], cell, prior / np.bincount(cell, prior)[cell])


def composition_codes(types: IntArray, members: IntArray) -> dict[str, IntArray]:
    """The attributes that a household's type and members decide."""
    numbers = (members.sum(axis=1), members[:, CHILD], members[:, OTHER])
    return {"type": types, **dict(zip(NUMBERS, numbers, strict=True))}


def household_sizes(tables: list[Table], open_by: int = _OPEN_BY) -> list[int]:
    """The sizes that the tables' classes stand for."""
    labels = [label for t in tables if "size" in t.columns for label in t.columns["size"].labels]
    ends = [*filter(None, map(span, labels))] or [(1, OPEN)]
    sizes = (
        range(low, 1 + (low + open_by if high == OPEN else high))
        for low, high in np.maximum(ends, 1)
    )
    return sorted({size for run in sizes for size in run if size <= LARGEST})


def _misfit(types: Types, table: Table, source: Input, row: int) -> str:
    given = {n: c.labels[c.codes[row]] for n, c in table.columns.items() if n in ("type", *NUMBERS)}
    stated = ", ".join(f'{name} "{label}"' for name, label in given.items())
    if "type" not in given:
        cause = f"no type in {types.source.name} has room for just that many"
    else:
        at = types.labels.index(given["type"])
        roles = (f"{types.source.labels(c)[at]} {c}" for c in ("partners", *NUMBERS[1:]))
        cause = f"{types.source.row(at)} gives that type a head, {', '.join(roles)}"
    return (
        f"{source.row(row)}: a household of {stated} cannot hold its roles: {cause}. "
        "Correct the size, or the type's roles."
    )
