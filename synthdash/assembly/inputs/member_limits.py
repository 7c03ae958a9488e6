"""Who may take which place in a household."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.assembly.inputs.ages import Ages
from synthdash.assembly.inputs.coding import Coder
from synthdash.assembly.inputs.compositions import HEAD, PARTNER, ROLES
from synthdash.assembly.inputs.tables import Table
from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.ranges import OPEN, span

PAIRS = (("head", "partner"), ("head", "child"), ("partner", "child"))
HEAD_PARTNER, HEAD_CHILD, PARTNER_CHILD = range(3)

_YOUNGEST_PARTNER = 15

DEFAULT_LIMITS = ((-25, 25), (15, 55), (15, 55))
USUAL_GAPS = ((0, 4.5), (30, 7), (30, 7))
"""For each of `PAIRS`: the limits where there is no table of them, and a gap's mean and spread."""


class Limits(NamedTuple):
    """The age limits, and who can be a head or a partner at all.

    For each of `PAIRS`, `gaps` has the least and the most by which the first is older, and
    `beyond[pair, a, b]` the years by which two age classes miss that at best; 0 is allowed.
    `permitted[type, role, class]` is by class of person, which is age × sexes + sex. `usual`
    has the mean and the standard deviation of each pair's gap.
    """

    gaps: IntArray
    beyond: IntArray
    permitted: BoolArray
    usual: FloatArray

    def chances(self, pair: int, gaps: IntArray) -> FloatArray:
        """The logistic density of a pair's gaps, up to a factor."""
        mean, deviation = self.usual[pair]
        tail = np.exp(-np.abs(gaps - mean) * np.pi / (3**0.5 * deviation))
        return tail / (1 + tail) ** 2


def check_limits(sources: list[Input], coder: Coder, tables: list[Table], default: bool) -> Limits:
    """Read the age limits, and see from the tables who is ever a head or a partner.

    With `default`, a pair that no table lists gets `DEFAULT_LIMITS`.
    """
    usual = np.array(USUAL_GAPS)
    gaps = np.tile([-OPEN, OPEN], (len(PAIRS), 1))
    if default:
        gaps = np.array(DEFAULT_LIMITS)
    for source in sources:
        pairs = pd.DataFrame({name: source.labels(name) for name in ("older", "younger")})
        pairs = pairs.map(str.casefold)
        source.refuse_repeats(pairs, "Keep one.")
        ends = zip(*(source.labels(n, may_be_empty=True) for n in ("min", "max")), strict=True)
        for row, (pair, (low, high)) in enumerate(zip(pairs.to_numpy(), ends, strict=True)):
            if tuple(pair) not in PAIRS:
                raise InputError(
                    f'{source.row(row)}: "{pair[0]}" and "{pair[1]}" can have no limit. '
                    "Write head and child, partner and child, or head and partner."
                )
            given = span(f"{low or -999} to {high or 999}")
            if given is None:
                raise InputError(
                    f'{source.row(row)}: "{low}" to "{high}" is no range. Give whole years with '
                    "min up to max, or leave one empty."
                )
            gaps[PAIRS.index(tuple(pair))] = given
            _read_usual(source, row, usual[PAIRS.index(tuple(pair))])
    return Limits(gaps, years_beyond(coder.ages, gaps), _permitted(coder, tables), usual)


def _read_usual(source: Input, row: int, usual: FloatArray) -> None:
    for at, (name, least) in enumerate((("mean", -100), ("sd", 0.5))):
        if find_column(source.cells, name) and (text := source.labels(name, True)[row]):
            usual[at] = pd.to_numeric(text, errors="coerce")
            if not least <= usual[at] <= 100:
                raise InputError(
                    f'{source.row(row)}, column "{name}": give years from {least} to 100, or '
                    "leave it empty."
                )


def years_beyond(ages: Ages, gaps: IntArray) -> IntArray:
    """Two classes keep to a limit if some two ages in them do."""
    least, most = ages.gaps()
    return np.array([np.maximum(np.maximum(low - most, least - high), 0) for low, high in gaps])


def _permitted(coder: Coder, tables: list[Table]) -> BoolArray:
    """A head is no younger than the tables' youngest, and of a sex that heads of its type have."""
    ages, types, sexes = coder.ages, len(coder.households["type"]), len(coder.persons["sex"])
    permitted = np.ones((types, len(ROLES), len(ages.low), sexes), dtype=bool)

    def youngest(kind: str, name: str) -> list[int]:
        columns = [
            (t.columns[name], t.counts) for t in tables if t.kind == kind and name in t.columns
        ]
        return [a for c, counts in columns for a in ages.low[np.isin(c.of, c.codes[counts > 0])]]

    has_heads = any(table.kind == "heads" for table in tables)
    head = min(youngest("heads", "age"), default=0 if has_heads else _YOUNGEST_PARTNER)
    partner = min(youngest("couples", "partner_age"), default=min(head, _YOUNGEST_PARTNER))
    permitted[:, HEAD, ages.high < head] = permitted[:, PARTNER, ages.high < partner] = False
    seen = np.zeros((types, sexes), dtype=bool)
    for table in tables:
        if table.kind == "heads" and {"type", "sex"} <= table.columns.keys():
            seen[tuple(table.columns[n].codes[table.counts > 0] for n in ("type", "sex"))] = True
    permitted[:, HEAD] &= (seen | ~seen.any(axis=1, keepdims=True))[:, None, :]
    return permitted.reshape(types, len(ROLES), -1)
