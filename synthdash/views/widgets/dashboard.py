"""What every task's page has: settings, a status line and tabs, kept current by a worker."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Generic, TypeVar, cast

import panel as pn

from synthdash.core.errors import SynthdashError
from synthdash.core.progress import Progress, part, silent
from synthdash.core.warnings import no_warnings
from synthdash.models.stage_cache import kept_result_reader, settings_of
from synthdash.views.hosting import host, served
from synthdash.views.widgets import text
from synthdash.views.widgets.keys import keys
from synthdash.views.widgets.layout import grey, row
from synthdash.views.widgets.live import Paint, Worker
from synthdash.views.widgets.notebook import load_extension
from synthdash.views.widgets.pinning import Pinning
from synthdash.views.widgets.tabs import Tab, lazy_tabs

R = TypeVar("R")

_TALL_SCREENS = "".join(
    f"@media (min-height: {height}px) {{ :host {{ --chart-growth: {(height - 260) / 508:.2f} }} }}"
    for height in range(840, 1441, 80)
)
"""Charts are sized for a window of 768 px, in which 260 go to all else. They share any more."""


class Dashboard(pn.viewable.Viewer, Generic[R]):
    """`controls` on the left, `main` on the right. Only the open tab is updated.

    The model is a `Parameterized` with `solve(progress)`. A subclass builds its parts,
    handing them `refresh` where they have settings of their own, and then calls `_open`.
    `tabs` switches between the tabs, and `zone` is the selector "Zone shown", if there is one.
    A page that draws a pinned result has `pinning.button` among its tools.
    """

    zone: pn.widgets.Select | None = None

    def __init__(self, model: Any) -> None:
        super().__init__()
        load_extension()
        self._model, self._served = model, served()
        host().guard(model)
        self._shown: R | None = None
        self._current: set[Tab[R]] = set()
        self._worker = Worker(self._work, self._show_stopped)
        self.refresh = self._worker.request
        self.pinning = Pinning(model, self.refresh)
        self._status = text.pane(min_height=46)
        self._cures = pn.FlexBox(sizing_mode="stretch_width", visible=False)

    def _open(
        self,
        controls: pn.viewable.Viewer | pn.Column,
        results: Mapping[str, Tab[R] | Callable[[], Tab[R]]],
        inputs: Mapping[str, pn.Column | Callable[[], pn.Column]],
        tools: Sequence[pn.viewable.Viewable] = (),
    ) -> None:
        """Lay out the page and solve. The tabs of `inputs` come last, and are never greyed.

        A tab that is given as a function is built when it is first opened. On a server, the solve
        goes on after this returns.
        """
        self._tabs: dict[int, Tab[R]] = {}

        def build(at: int, tab: Tab[R] | Callable[[], Tab[R]]) -> pn.Column:
            built = tab() if callable(tab) else tab
            self._tabs[at] = built
            return built.layout

        builders = {name: partial(build, at, results[name]) for at, name in enumerate(results)}
        self.tabs = lazy_tabs({**builders, **inputs})
        self.tab_titles = [*builders, *inputs]
        self.controls = controls
        self.main = pn.Column(
            row(self._status, self._worker.indicator, *tools),
            self._cures,
            self.tabs,
            keys(),
            sizing_mode="stretch_width",
            stylesheets=[_TALL_SCREENS] * self._served,
        )
        if self._served:
            self._status.object = text.paragraph("Solving…", "headline")
            self._worker.open()
        else:
            with no_warnings():
                self._work(silent)()
        self._model.param.watch(self.refresh, [n for n in self._model.param if n != "name"])
        self.tabs.param.watch(self.refresh, "active")

    @staticmethod
    def result_reader(model: Any) -> Callable[[], Any]:
        """A function that gives the result for the model's present settings, or None until then.

        It never solves: the dashboard does, under the host's limits and its own Cancel button.
        """
        return kept_result_reader(model)

    def _headline(self, result: R) -> str:
        """The sentence that says what happened. This runs on the worker's thread."""
        return cast(Any, result).summary

    def _warnings(self, result: R) -> Sequence[str]:
        """The notes under the headline. This runs on the worker's thread."""
        return cast(Any, result).warnings

    def _explain(self, failure: SynthdashError, *kept: str) -> tuple[str, list[pn.widgets.Button]]:
        """Markup that explains a failure and ends with `kept`, and buttons that would cure it."""
        return text.problem(*str(failure).split("\n"), *kept), []

    def _scope(self, result: R) -> str:
        """A sentence on the part of the result that the open tab shows, if it is not all of it."""
        return ""

    def _labels(self, result: R) -> dict[str, str]:
        """What the page calls those parameters whose names depend on the data."""
        return {}

    def _report(self, result: R, headline: str, warnings: Sequence[str]) -> str:
        """The status line: what happened, then what the charts show, then the notes."""
        shown = f"{self._scope(result)} {self.pinning.describe(self._labels(result))}".strip()
        markup = text.paragraph(headline, "headline") + text.paragraph(shown) * bool(shown)
        return markup + text.notes(warnings)

    def _follow(self, result: R | None) -> None:
        """Update whatever lies outside the tabs, after each run."""

    def _work(self, progress: Progress) -> Paint:
        """Solve, and prepare the open tab. After a failure it shows the last good result."""
        result, failure, paint_tab = self._shown, None, None
        warnings: Sequence[str] = ()
        settings = settings_of(self._model)
        try:
            host().check(self._model)
            result = host().solve(self._model, part(progress, 0, 0.5))
            warnings = self._warnings(result)
        except SynthdashError as error:
            failure = error
        solved, tab = failure is None, self._tabs.get(self.tabs.active)
        try:
            if tab is not None and result is not None:
                start = 0 if result is self._shown else 0.5
                paint_tab = tab.prepare(result, part(progress, start, 1))
        except SynthdashError as error:
            failure = failure or error
        headline = "" if failure is not None or result is None else self._headline(result)

        def paint() -> None:
            if solved:
                self.pinning.follow(result, settings)
            if result is not self._shown:
                self._shown, self._current = result, set()
            if tab is not None and paint_tab is not None:
                paint_tab()
                self._current.add(tab)
            if failure is not None:
                kept = ["The charts show the last result that could be made."]
                markup, cures = self._explain(failure, *([] if result is None else kept))
                self._show_status(markup, stale=True, cures=cures)
            elif result is not None:
                self._show_status(self._report(result, headline, warnings), stale=False)

        return paint

    def _show_stopped(self, cause: str) -> None:
        kept = "The charts show the last result."
        again = pn.widgets.Button(label="Solve again", on_click=self.refresh)
        self._show_status(text.problem(cause, kept), stale=True, cures=[again])

    def _show_status(
        self, markup: str, stale: bool, cures: Sequence[pn.widgets.Button] = ()
    ) -> None:
        self._status.object = markup
        self.pinning.label_button()
        self._cures.param.update(objects=list(cures), visible=bool(cures))
        for tab in self._tabs.values():
            grey(tab.layout, stale or tab not in self._current)  # a closed tab may lag behind
        self._follow(self._shown)

    def __panel__(self) -> pn.Row:
        return row(self.controls, self.main)
