"""A population with a survey's columns, and how well its donors matched."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.display import result_card
from synthdash.core.wording import counted, listing
from synthdash.enrichment.matching.problem import MatchingProblem


@dataclass(frozen=True, eq=False, repr=False)
class MatchingResult:
    """What was matched `on`, and the population's name for each column that was `copied`."""

    problem: MatchingProblem
    on: tuple[str, ...]
    copied: Mapping[str, str]
    warnings: tuple[str, ...]
    _donor: IntArray
    _level: IntArray
    _weights: FloatArray

    @cached_property
    def population(self) -> pd.DataFrame:
        """The input's rows and columns, unchanged and in order, and then its donors' columns."""
        own = self.problem.population
        given = self.problem._survey.cells[list(self.copied)].iloc[self._donor]
        return pd.concat([own, given.rename(columns=self.copied).set_axis(own.index)], axis=1)

    @cached_property
    def levels(self) -> pd.DataFrame:
        """By the number of attributes that matched: which they are, and how many records."""
        depths = np.arange(len(self.on), -1, -1)
        records = np.bincount(self._level, minlength=len(depths))[depths]
        columns = {
            "matched_on": [", ".join(self.on[:depth]) or "nothing" for depth in depths],
            "records": records,
            "share": records / records.sum(),
        }
        return pd.DataFrame(columns, pd.Index(depths, name="attributes"))

    @cached_property
    def donors(self) -> pd.DataFrame:
        """For each row of the survey, its `weight` and its number of `uses`."""
        uses = np.bincount(self._donor, minlength=len(self._weights))
        rows = pd.Index(self.problem.survey.index.to_flat_index(), name="row", tupleize_cols=False)
        return pd.DataFrame({"weight": self._weights, "uses": uses}, rows)

    @property
    def summary(self) -> str:
        """What happened, in three sentences."""
        uses = self.donors["uses"]
        return (
            f"Copied {listing(self.copied.values(), most=6)} to "
            f"{counted(len(self._donor), 'record')}. {self.levels['share'].iloc[0]:.1%} of them "
            f"matched a donor on {listing(self.on, most=6)}. {(uses > 0).sum():,} of "
            f"{counted(len(uses), 'donor')} served, at most {counted(uses.max(), 'time')} each."
        )

    def __repr__(self) -> str:
        return f"<MatchingResult: {self.summary}>"

    def _repr_html_(self) -> str:
        return result_card("Matching result", self.summary, self.warnings, self.levels)
