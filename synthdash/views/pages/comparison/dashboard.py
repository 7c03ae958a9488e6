"""The view of the page /compare, which shows the scores while the runs are still being made."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any, cast

import panel as pn

from synthdash.comparison.design import Design
from synthdash.comparison.methods import WITH_SAMPLE, Run
from synthdash.comparison.result import Result
from synthdash.comparison.solve import partial_results, so_far
from synthdash.core.errors import InputError, SynthdashError
from synthdash.core.progress import Progress, silent
from synthdash.models.comparison import ComparisonModel
from synthdash.models.stage_cache import settings_of
from synthdash.views.hosting import host
from synthdash.views.pages.comparison import files
from synthdash.views.pages.comparison.controls import Controls
from synthdash.views.pages.comparison.population import Focus, Rebuilt
from synthdash.views.pages.comparison.results import Experiment, Spread, Times
from synthdash.views.pages.comparison.rules import rules
from synthdash.views.widgets import text
from synthdash.views.widgets.dashboard import Dashboard
from synthdash.views.widgets.live import Paint, paint_soon
from synthdash.views.widgets.zone_selector import alone

PAUSE = 1.5
"""The least seconds of work between two paintings of unfinished curves."""

_Tab = Rebuilt | Experiment | Spread | Times


class ComparisonView(Dashboard[Result]):
    """The dashboard of a `ComparisonModel`. It opens on two runs, and makes the rest once shown."""

    def __init__(self, model: ComparisonModel) -> None:
        super().__init__(model)
        self._focus = focus = Focus(self.refresh)
        self.zone = focus.select
        tabs: dict[str, Callable[[], _Tab]] = {
            "Population": lambda: Rebuilt(model, focus, self.refresh),
            "Sample size": lambda: Experiment("sample_percent", "pgp"),
            "Trials": lambda: Experiment("trials", "pgp"),
            "Inconsistency": lambda: Experiment("inconsistency", "aapd"),
            "Zones and seeds": Spread,
            "Run times": Times,
        }
        self._opened = False
        inputs: dict[str, Callable[[], pn.Column]] = {
            "Who gets what": rules,
            "Export": lambda: files.results(model).layout,
            "Files": lambda: files.Inputs(model).layout,
        }
        self._open(Controls(model), tabs, inputs, [self.pinning.button])
        if not self._served:
            pn.state.onload(self.refresh)

    @staticmethod
    def result_reader(model: ComparisonModel) -> Callable[[], Result | None]:
        """A comparison's result is there once all its runs are."""
        known, design = model.problem, model._design()
        return lambda: None if (made := so_far(known, design))._missing(design.runs()) else made

    def _work(self, progress: Progress) -> Paint:
        """Make the open tab's runs, then those that the headline needs.

        The first new score is painted at once, and so is the one that gives every rival a score.
        As on the other pages, a move leaves the charts as they are until it has an answer.
        """
        known, design = self._model.problem, self._model._design()
        settings = settings_of(self._model)
        tab = cast("_Tab | None", self._tabs.get(self.tabs.active))
        runs = [*(tab.runs(design) if tab else ()), *design.sweep("sample_percent")]
        opened, self._opened = self._opened, True
        shown, painted = runs if opened else first_runs(design), -math.inf
        scorer = host().comparison_scorer
        try:
            host().check(self._model)
            if not design.rivals:
                raise InputError("No rival is chosen. Tick at least one.")
            if self._shown is not None and self._shown._known is not known:
                waiting = text.paragraph(f"Rebuilding {known.description}…", "headline")
                paint_soon(partial(self._show_status, waiting, stale=True))
            present = [run for run in design.runs() if run.seed == design.seeds[0]]
            sampled = [run for run in present if run.rival in WITH_SAMPLE][:1]
            lacking, is_answered = None, False
            for made, result in enumerate(partial_results(known, design, shown, progress, scorer)):
                before, lacking = lacking, result._missing(present)
                if made or not lacking:  # the move has its answer, and the rest can wait
                    host().defer()
                news = made == 1 or (before and not lacking)
                due = opened and (news or time.monotonic() - painted > PAUSE)
                if not made and tab in self._current and result._missing(sampled):
                    continue
                if due and result._missing(runs) and not result.scores.empty:
                    paint_soon(self._painting(result, tab, settings, is_answered))
                    painted, is_answered = time.monotonic(), True
        except SynthdashError as error:
            kept = ["The charts show the last result that could be made."] * bool(self._shown)
            return partial(self._show_status, self._explain(error, *kept)[0], stale=True)
        paint = self._painting(result, tab, settings, is_answered)
        if self._served and not opened and result._missing(runs):
            return lambda: (paint(), self.refresh())
        return paint

    def _painting(
        self, result: Result, tab: _Tab | None, settings: dict[str, Any], is_update: bool
    ) -> Paint:
        """An update of settings that have been left meanwhile would pass for the next answer."""
        paint_tab = tab.prepare(result, silent) if tab else None
        headline = result.summary

        def paint() -> None:
            if is_update and result._design != self._model._design():
                return
            self._shown, self._current = result, {tab} if tab else set()
            if paint_tab is not None:
                paint_tab()
            self.pinning.follow(result, settings)
            self._focus.follow(result)
            self._show_status(self._report(result, headline, result.warnings), stale=False)

        return paint

    def _scope(self, result: Result) -> str:
        return "" if self.tabs.active else alone(self._focus.located(result))

    def _show_stopped(self, cause: str) -> None:
        """Finished points stay in colour, unless they are for other settings."""
        shown, model = self._shown, self._model
        stale = shown is None or (shown._known, shown._design) != (model.problem, model._design())
        headline = "" if stale or shown is None else text.paragraph(shown.summary, "headline")
        again = pn.widgets.Button(label="Carry on", on_click=self.refresh)
        markup = headline + text.problem(f"{cause} The finished points are kept.")
        self._show_status(markup, stale, cures=[again])


def first_tab() -> Rebuilt:
    """The tab that the page opens on, for the example."""
    return Rebuilt(ComparisonModel.example(), Focus(_ignore), _ignore)


def _ignore(*_events: object) -> None:
    """Stands for the refresh of a page that nobody sees."""


def first_runs(design: Design) -> list[Run]:
    """The first run without a sample, and the first with one."""
    return [*{run.rival in WITH_SAMPLE: run for run in reversed(design.runs())}.values()]
