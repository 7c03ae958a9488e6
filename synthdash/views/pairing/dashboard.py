"""Ties the controls, the status line and the tabs to one model."""

from collections.abc import Sequence
from functools import partial

import panel as pn

from synthdash.core.errors import SynthdashError
from synthdash.core.progress import Progress, part, silent
from synthdash.core.wording import listing
from synthdash.models.pairing import PairingModel
from synthdash.pairing import ConflictError, Result
from synthdash.views import text
from synthdash.views.live import Paint, Worker
from synthdash.views.notebook import load_extension
from synthdash.views.pairing import results
from synthdash.views.pairing.controls import Controls
from synthdash.views.pairing.editor import Editor
from synthdash.views.pairing.files import FileTab
from synthdash.views.tabs import lazy_tabs

_GREYED = {"opacity": "0.4", "filter": "grayscale(1)"}
_FRESH = {"opacity": "1", "filter": "none"}


class PairingView(pn.viewable.Viewer):
    """The dashboard: `controls` on the left, `main` on the right. Only the open tab is updated."""

    def __init__(self, model: PairingModel) -> None:
        super().__init__()
        load_extension()
        self._model = model
        self._shown: Result | None = None
        self._worker = Worker(self._work, self._show_stopped)
        refresh = self._worker.request
        self._tabs: dict[str, results.Tab] = {
            "Errors and pairing": results.Overview(model),
            "Populations": results.Populations(model),
            "Free variables": results.FreeVariables(model, refresh),
            "Trade-off": results.TradeOff(model, refresh),
            "Solved tables": results.SolvedTables(model, refresh),
        }
        layouts = {title: tab.layout for title, tab in self._tabs.items()}
        inputs = {"Edit inputs": Editor(model).layout, "Files": FileTab(model).layout}
        self._switch = lazy_tabs(layouts | inputs)
        self._status = text.pane(min_height=46)
        self._cures = pn.FlexBox(sizing_mode="stretch_width", visible=False)
        self._pin = pn.widgets.Button(on_click=self._toggle_pin, width=120)
        self.controls = Controls(model)
        self.main = pn.Column(
            pn.Row(self._status, self._worker.indicator, self._pin, sizing_mode="stretch_width"),
            self._cures,
            self._switch,
            sizing_mode="stretch_width",
        )
        self._work(silent)()
        model.param.watch(refresh, [name for name in model.param if name != "name"])
        self._switch.param.watch(refresh, "active")

    def _work(self, progress: Progress) -> Paint:
        """Solve, and prepare the open tab. After a failure it shows the last good result."""
        result, failure, paint_tab = self._shown, None, None
        warnings: Sequence[str] = ()
        try:
            result = self._model.solve(part(progress, 0, 0.5))
            warnings = self._model.warnings
        except SynthdashError as error:
            failure = error
        tab = dict(enumerate(self._tabs.values())).get(self._switch.active)
        try:
            if tab is not None and result is not None:
                paint_tab = tab.prepare(result, part(progress, 0.5, 1))
        except SynthdashError as error:
            failure = failure or error

        def paint() -> None:
            self._shown = result
            if paint_tab is not None:
                paint_tab()
            if failure is not None:
                self._show_failure(failure)
            elif result is not None:
                self._show_status(self._headline(result) + text.notes(warnings), stale=False)

        return paint

    def _headline(self, result: Result) -> str:
        pinned = self._model.pinned
        against = "" if pinned is None else f" (pinned: {pinned.total_error:.4f})"
        line = f"{result.summary} Total error E = {result.total_error:.4f}{against}."
        return text.paragraph(line, "headline")

    def _show_failure(self, failure: SynthdashError) -> None:
        kept = (
            [] if self._shown is None else ["The charts show the last result that could be made."]
        )
        if not isinstance(failure, ConflictError):
            self._show_status(text.problem(str(failure), *kept), stale=True)
            return
        labels = failure.problem.labels
        named = listing(f"“{labels[name]}”" for name in failure.conflict)
        opening = [f"These cannot all be hard: {named}."] if failure.conflict else []
        markup = text.problem(*opening, failure.reason, *kept)
        if failure.hypotheses is not None:
            tried = results.hypotheses_table(failure.hypotheses)
            markup += f"<details><summary>Why each hypothesis failed</summary>{tried}</details>"
        cures = [
            pn.widgets.Button(
                label=f"Relax {listing(f'“{labels[name]}”' for name in cure)}",
                color="primary",
                on_click=partial(self._relax, cure),
            )
            for cure in failure.cures
        ]
        self._show_status(markup, stale=True, cures=cures)

    def _show_stopped(self, cause: str) -> None:
        kept = "The charts show the last result. Change a setting to solve again."
        self._show_status(text.problem(cause, kept), stale=True)

    def _show_status(
        self, markup: str, stale: bool, cures: Sequence[pn.widgets.Button] = ()
    ) -> None:
        self._status.object = markup
        self._cures.param.update(objects=list(cures), visible=bool(cures))
        for tab in self._tabs.values():
            tab.layout.styles = _GREYED if stale else _FRESH
        self._pin.label = "Pin this result" if self._model.pinned is None else "Unpin"

    def _relax(self, names: Sequence[str], _event: object) -> None:
        self._model.param.update({f"relax_{name}": 1.0 for name in names})

    def _toggle_pin(self, _event: object) -> None:
        self._model.pinned = self._shown if self._model.pinned is None else None

    def __panel__(self) -> pn.Row:
        return pn.Row(self.controls, self.main, sizing_mode="stretch_width")
