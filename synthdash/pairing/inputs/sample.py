"""A weighted sample of one population (Thiriot and Sevenet 2020, section 2.2)."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.random import Generator

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.checks import number
from synthdash.core.display import html_card
from synthdash.core.errors import InputError, located
from synthdash.core.labels import find_column
from synthdash.core.wording import counted, quoted
from synthdash.pairing.inputs import checks
from synthdash.pairing.inputs.classes import classify
from synthdash.pairing.problem import Side


@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """Weighted records to copy entities from.

    Parameters
    ----------
    records : DataFrame
        A row per record, with the columns that the classes name.
    name : str, default "sample"
        What messages call it.
    weight : str, optional
        The column of weights. By default it is the one called "weight". Without one, every record
        counts the same.
    notes : tuple of str, optional
        What was assumed in reading the input. They are passed on among the warnings.

    Examples
    --------
    >>> import pandas as pd
    >>> from synthdash.pairing import Sample
    >>> Sample(pd.DataFrame({"size": [1, 2], "weight": [3, 1]})).weights.tolist()
    [3.0, 1.0]
    """

    records: pd.DataFrame
    name: str = "sample"
    weight: str | None = None
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    weights: FloatArray = field(init=False)

    def __post_init__(self) -> None:
        records = self.records.rename(columns=lambda c: str(c).strip()).reset_index(drop=True)
        with located(self.name):
            checks.distinct(list(records.columns), "header")
            if records.empty:
                raise InputError("below the header: there are no records. Add one row per record.")
            column = find_column(records, self.weight or "weight")
            if column is None and self.weight:
                raise InputError(
                    f'header: there is no column "{self.weight}" to take weights from. '
                    f"Choose among {quoted(records.columns, most=12)}."
                )
            weights = np.ones(len(records)) if column is None else _weights(records[column])
        object.__setattr__(self, "records", records)
        object.__setattr__(self, "weight", column)
        object.__setattr__(self, "weights", weights)

    def __repr__(self) -> str:
        return f"<Sample: {self.name}, {counted(len(self.records), 'record')}>"

    def _repr_html_(self) -> str:
        facts = {"records": f"{len(self.records):,}", "weight": self.weight}
        return html_card("Sample", facts, self.name, self.records.head())


def _weights(column: pd.Series) -> FloatArray:
    weights = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan, copy=True)
    for row in np.flatnonzero(~(np.isfinite(weights) & (weights >= 0))):
        value = None if column.iloc[row] is pd.NA or column.iloc[row] == "" else column.iloc[row]
        weights[row] = number(value, f'record {row + 1}, column "{column.name}"')
    return weights


@dataclass(frozen=True, eq=False)
class Pool:
    """The records of a sample that can be drawn, by class: `members[i]` are rows of the sample."""

    sample: Sample
    members: list[IntArray]
    notes: tuple[str, ...]

    @classmethod
    def of(cls, sample: Sample, side: Side) -> "Pool":
        """Sort a sample into the classes of a side."""
        with located(sample.name):
            found = classify(sample.records, side.classes)
        notes = list(sample.notes)
        if sample.weight is None:
            notes.append(
                f'{sample.name}: it has no "weight" column, so every record counts the same.'
            )
        if (outside := found < 0).any():
            notes.append(
                f"{sample.name}: {counted(outside.sum(), 'record')} in none of the classes, so "
                f"left out. The first is record {outside.argmax() + 1}."
            )
        found[sample.weights == 0] = -1
        ends = np.bincount(found + 1, minlength=len(side.classes) + 1).cumsum()
        return cls(sample, np.split(np.argsort(found, kind="stable"), ends[:-1])[1:], tuple(notes))

    def shrunk(self, share: float, rng: Generator) -> "Pool":
        """Keep a random `share` of the records, and one at least of each class.

        With the same stream, a smaller share keeps a subset of what a larger one keeps.
        """
        ranks = rng.random(len(self.sample.weights))
        kept = [
            rows[(ranks[rows] < share) | (ranks[rows] == ranks[rows].min(initial=1))]
            for rows in self.members
        ]
        return Pool(self.sample, kept, self.notes)

    def require(self, side: Side, wanted: FloatArray | IntArray) -> None:
        """Refuse a sample that lacks a class with `wanted` above 0."""
        rows = zip(side.classes, self.members, wanted, strict=True)
        if lacking := [label for label, members, count in rows if count > 0 and not len(members)]:
            raise InputError(
                f"{self.sample.name}: {side.entity} class {quoted(lacking)} is wanted, but the "
                "sample has no such record with a weight above 0. Add one, merge the class with "
                "another, or set its frequency to 0."
            )

    def frequencies(self) -> FloatArray:
        """The weighted share of each class."""
        totals = np.array([self.sample.weights[rows].sum() for rows in self.members])
        if not totals.any():
            raise InputError(
                f"{self.sample.name}: no record with a weight above 0 is in any class. "
                "Check its values against the class labels."
            )
        return totals / totals.sum()

    def copies(self, counts: IntArray, rng: Generator) -> IntArray:
        """How often to copy each record, for `counts[i]` entities of class i.

        Systematic sampling in random order: a record gets its expected number of copies, rounded
        down or up. Free variables so stay closer to the sample than with independent draws.
        """
        copies = np.zeros(len(self.sample.weights), dtype=np.int64)
        for members, count in zip(self.members, counts, strict=True):
            if count:
                rows = rng.permutation(members)
                ends = np.cumsum(self.sample.weights[rows])
                marks = np.floor(ends / ends[-1] * count + rng.random()).clip(max=count)
                copies[rows] = np.diff(marks, prepend=0)
        return copies
