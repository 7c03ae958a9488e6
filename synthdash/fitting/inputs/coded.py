"""A problem as the numerics read it, with what stays of an earlier population."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.columns import Input
from synthdash.core.frames import as_text
from synthdash.core.labels import find_column
from synthdash.fitting.inputs.controls import KEYS, Controls
from synthdash.fitting.inputs.geography import Geography
from synthdash.fitting.inputs.output_columns import Layout
from synthdash.fitting.inputs.sample import Sample


class Kept(NamedTuple):
    """The `units` and `members` that stay, and what they have `obtained` of each control.

    `chosen` marks the finest zones to make anew, and `open` the controls that count in one of them.
    `last` is the highest number in each column of ids, so that no id is ever used again.
    """

    chosen: BoolArray
    open: BoolArray
    obtained: FloatArray
    units: pd.DataFrame
    members: pd.DataFrame | None
    last: dict[str, int]

    def left(self, wanted: FloatArray) -> FloatArray:
        """What remains of each control for the chosen zones."""
        return np.maximum(wanted - self.obtained, 0)

    def before(self, old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
        """The rows that stay, then the new ones, which are numbered on from `last`."""
        new = new.assign(**{key: new[key] + last for key, last in self.last.items() if key in new})
        new = new.rename(columns=lambda name: find_column(old, name) or name)
        old = old.copy()
        for name in new.columns.intersection(old.columns):
            if old[name].dtype == new[name].dtype:
                continue
            text = as_text(old[name])
            is_whole = text.fillna("").str.fullmatch(r"0|[1-9][0-9]{0,17}")
            if new[name].dtype == np.int64 and is_whole.all():
                old[name] = text.astype(np.int64)
            else:
                old[name], new[name] = text, as_text(new[name])
        return pd.concat([old, new], ignore_index=True)


class Excerpt(NamedTuple):
    """Some finest `zones` of a problem, which are fitted without the others to try a setting.

    `shares` is what these zones are to give of each control that others count towards too, and
    NaN for every other control.
    """

    zones: BoolArray
    shares: FloatArray


class Coded(NamedTuple):
    """A problem as the numerics read it.

    `slots[z, c]` is the control that counts category `c` in the finest zone `z`, or -1.
    `sampled` is the share of its level's records that each category counts. Units of one `kind`
    count the same on every fitted control. `kept` is what stays of an earlier population.
    """

    source: str
    geography: Geography
    controls: Controls
    sample: Sample
    layout: Layout
    incidence: np.ndarray
    memberships: np.ndarray
    amounts: dict[int, np.ndarray]
    sampled: FloatArray
    kind: IntArray
    slots: IntArray
    warnings: tuple[str, ...]
    kept: Kept | None = None
    members_carry_zones: bool = False
    excerpt: Excerpt | None = None

    def with_wanted(self, wanted: FloatArray) -> Self:
        """The same problem with other counts in its controls."""
        table = self.controls.table.assign(wanted=wanted)
        return self._replace(controls=self.controls._replace(table=table))

    def numbers(self) -> Self:
        """All that decides the weights and the copies, without the tables of records."""
        none, controls, sample = pd.DataFrame(), self.controls, self.sample
        units, members = Input(sample.units.name, none), sample.members and Input("", none)
        return self._replace(
            controls=controls._replace(table=controls.table.drop(columns=KEYS, errors="ignore")),
            sample=sample._replace(units=units, ids=pd.Series(), members=members),
            layout=Layout(none, None),
            warnings=(),
            kept=self.kept and self.kept._replace(units=none, members=None),
        )
