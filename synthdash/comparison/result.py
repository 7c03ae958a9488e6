"""The scores of a comparison, as far as it has got."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from synthdash.comparison.design import SWEEPS, Design
from synthdash.comparison.known import Known
from synthdash.comparison.methods import Run
from synthdash.comparison.verdict import verdict
from synthdash.core.display import result_card

_MEASURES = ["pgp", "aapd", "apd", "passes"]
_NOTHING = pd.DataFrame(columns=["level", "zone", "wanted", "obtained", *_MEASURES, "seconds"])


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Tables of the finished runs. A mean is over zones and seeds, and each zone counts once."""

    _known: Known
    _design: Design
    _finished: dict[Run, pd.DataFrame]

    def __repr__(self) -> str:
        return f"<Result: {self.summary}>"

    def _repr_html_(self) -> str:
        return result_card("Comparison result", self.summary, self.warnings, self.means)

    @cached_property
    def scores(self) -> pd.DataFrame:
        """At the present settings, one row per rival, seed, level and zone."""
        return self._rows(self._design.runs())

    @cached_property
    def means(self) -> pd.DataFrame:
        """Those scores by rival and level. `seconds` is the time of the quickest whole run."""
        return _means(self.scores, ["rival", "level"])

    @cached_property
    def summary(self) -> str:
        """Where the sample starts to win, in one sentence."""
        whole = not self._missing(self._design.sweep("sample_percent"))
        return verdict(self._by_sample, whole)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was assumed in reading the population."""
        return self._known.notes

    @cached_property
    def _by_sample(self) -> pd.DataFrame:
        return self._swept("sample_percent")

    def _curve(self, setting: str) -> pd.DataFrame:
        rows = self._by_sample if setting == "sample_percent" else self._swept(setting)
        return _means(rows, ["value", "rival", "level"]).sort_index(
            level="value", sort_remaining=False
        )

    def _missing(self, runs: Iterable[Run]) -> int:
        return len(set(runs) - self._finished.keys())

    def _swept(self, setting: str) -> pd.DataFrame:
        points = self._design.points(setting)
        runs = [run for point in points.values() for run in point]
        return self._rows(runs, value=[value for value in points for _ in points[value]])

    def _tables(self) -> dict[str, pd.DataFrame]:
        """Every finished run of the three experiments, and the curves' points."""
        runs = dict.fromkeys(run for setting in SWEEPS for run in self._design.sweep(setting))
        curves = {setting: self._curve(setting) for setting in SWEEPS}
        filled = {setting: curve for setting, curve in curves.items() if len(curve)} or curves
        return {
            "scores.csv": self._rows([*runs], Run._fields),
            "curves.csv": pd.concat(filled, names=["setting"]).reset_index(),
        }

    def _rows(
        self, runs: list[Run], keys: Iterable[str] = ("rival", "seed"), **more: list[float]
    ) -> pd.DataFrame:
        """The scores of the finished among `runs`, after some of their settings and `more`."""
        done = [at for at, run in enumerate(runs) if run in self._finished]
        tables = [self._finished[runs[at]] for at in done]
        settings = pd.DataFrame(runs, columns=Run._fields)[list(keys)].assign(**more)
        rows = settings.take(pd.Index(done, dtype=int).repeat([*map(len, tables)]))
        return rows.reset_index(drop=True).join(pd.concat(tables or [_NOTHING], ignore_index=True))


def _means(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    groups = rows.groupby(keys, sort=False)
    means = groups[_MEASURES].mean()
    return means.assign(seconds=groups["seconds"].min(), seeds=groups["seed"].nunique())
