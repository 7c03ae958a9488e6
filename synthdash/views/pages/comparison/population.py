"""The tab that /compare opens on: the known population or a rival's, and every rival's error."""

from collections.abc import Callable
from functools import lru_cache

import pandas as pd

from synthdash.comparison.design import Design
from synthdash.comparison.known import Known
from synthdash.comparison.methods import Run, rebuild
from synthdash.comparison.result import Result
from synthdash.core.errors import located
from synthdash.core.labels import Place
from synthdash.core.progress import Progress, silent
from synthdash.crosstabs.people import People, Reference
from synthdash.models.comparison import ComparisonModel
from synthdash.plots.axes import linear_axis
from synthdash.plots.chart import Chart
from synthdash.plots.population.errors import error_bars
from synthdash.views.widgets.layout import kept, offer
from synthdash.views.widgets.live import Paint
from synthdash.views.widgets.pinning import pinned_result
from synthdash.views.widgets.population import PopulationTab
from synthdash.views.widgets.population.choices import inline_select
from synthdash.views.widgets.zone_selector import ZoneSelector

_TRUTH = "the truth"
_CLASSES = {"persons": "age class, activity and family status", "households": "type and size"}
_NOTES = [
    f"A bar is the share of {level} that a rival puts in the wrong class of {classes}, which is "
    "100% less its PGP. It is a mean over zones and seeds, at the present settings. To see a "
    "rival's own population beside the truth, choose it above."
    for level, classes in _CLASSES.items()
]


class Focus(ZoneSelector):
    """A selector of the known population's zones."""

    def __init__(self, refresh: Callable[..., None]) -> None:
        super().__init__(refresh, select=inline_select("in", 170))

    def places(self, result: Result) -> list[Place]:
        zones = result._known.zones
        return [("zone", zone) for zone in zones if len(zones) > 1]

    def _source(self, result: Result) -> object:
        return result._known


class Rebuilt:
    """A comparison keeps scores alone, so a rival's population is made again when it is chosen."""

    def __init__(self, model: ComparisonModel, focus: Focus, refresh: Callable[..., None]) -> None:
        self._model, self._focus = model, focus
        self._rival = inline_select("of", 170, options=[_TRUTH])
        self._rival.param.watch(refresh, "value")
        self._progress: Progress = silent
        self._chosen = _TRUTH
        self._made = lru_cache(maxsize=3)(self._make)
        tools = [focus.select, self._rival]
        self._tab = PopulationTab(
            model, refresh, self._people, self._errors, _NOTES, focus, tools=tools
        )
        self.layout = self._tab.layout

    def runs(self, design: Design) -> list[Run]:
        """The runs that the tab shows."""
        return design.runs()

    def prepare(self, result: Result, progress: Progress) -> Paint:
        choices = [_TRUTH, *result._design.rivals]
        self._chosen, self._progress = kept(self._rival, choices), progress
        self._tab.forget()
        paint_tab = self._tab.prepare(result, progress)

        def paint() -> None:
            offer(self._rival, choices)
            paint_tab()

        return paint

    def _people(self, result: Result) -> People:
        """The chosen rival's population with the first seed, if the result has that rival."""
        runs = (run for run in result._design.runs() if run.rival == self._chosen)
        run = next(runs, None)
        if run is None and result is pinned_result(self._model) and self._chosen != _TRUTH:
            return People({})
        return self._made(result._known, run)

    def _make(self, known: Known, run: Run | None) -> People:
        if run is None:
            return _Beside(*known.population)
        with located(run.rival):
            made = rebuild(known, run, self._progress)[0]
        return _Beside(*made, truth=self._made(known, None))

    def _errors(self, result: Result, pinned: Result | None) -> list[Chart | str]:
        place = self._focus.located(result)
        charts: list[Chart | str] = []
        for level in _CLASSES:
            errors = _misplaced(result, level, place)
            marks = pinned and _misplaced(pinned, level, place)
            axis = linear_axis("in the wrong class (%)", 70, pd.concat([errors, marks]))
            words = ["running…" if pd.isna(error) else f"{error:.1f}%" for error in errors]
            title = f"Error of each rival on {level}"
            errors = errors.rename(axis.label)
            charts.append(error_bars(errors, words, axis, marks, title=title, room=0.3))
        return charts


class _Beside(People):
    """A population with the columns that the rivals are given, beside the `truth` if it is not."""

    opening = ("type",)

    def __init__(
        self, households: pd.DataFrame, persons: pd.DataFrame, truth: People | None = None
    ) -> None:
        tables = {"households": households, "persons": persons}
        if truth is not None:
            tables = {k: table.filter([*truth.levels[k].columns]) for k, table in tables.items()}
        own = People.of_tables(tables)
        super().__init__(own.levels, own.home, ["zone"] * ("zone" in tables["households"]))
        self._truth = truth

    def references(self, level: str, place: Place | None) -> list[Reference]:
        truth = self._truth
        return [Reference("controls", "truth", truth, truth.counts(level, place))] if truth else []


def _misplaced(result: Result, level: str, place: Place | None) -> pd.Series:
    scores = result.scores[result.scores["level"] == level]
    if place is not None:
        scores = scores[scores["zone"] == place[1]]
    errors = (100 * (1 - scores["pgp"].astype(float))).groupby(scores["rival"]).mean()
    return errors.reindex(pd.Index(result._design.rivals, name="rival"))
