"""The "Try this" buttons, which set a page's sliders and explain what happened."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from html import escape
from typing import Any, NamedTuple

import panel as pn

from synthdash.core.errors import SynthdashError
from synthdash.models.stage_cache import settings_of
from synthdash.views.hosting import watch_closing
from synthdash.views.widgets import text
from synthdash.views.widgets.live import in_thread, paint_soon

_PAUSES = (0.1, 2.0)
"""The first and the longest wait between two looks for the result, in seconds."""

_SMALL: dict[str, Any] = {
    "margin": (0, 3),
    "stylesheets": [".bk-btn { padding: 1px 9px; font-size: 12px; }"],
}
_ONE_LINE = """
:host { flex-wrap: nowrap !important; min-width: 0; max-width: 100%; overflow-x: auto;
  scrollbar-width: thin; }
:host > * { flex: none !important; max-width: none !important; }
"""
_BOX = {"background": "#EEF5FA", "border-left": "4px solid #0072B2", "padding": "0 8px"}


class Trial(NamedTuple):
    """A button. `idea` holds for any data, and `finding` reads its figures from the result."""

    label: str
    settings: dict[str, Any]
    idea: str
    finding: Callable[[Any], str]


class TrialBar(pn.viewable.Viewer):
    """Offers the trials that suit the problem. Each starts from the visitor's own settings.

    `reader` is the `result_reader` of the model's dashboard. The line of `buttons`, and the `words`
    that explain a trial, can be laid out apart.
    """

    def __init__(
        self,
        model: Any,
        trials: Callable[[Any], list[Trial]],
        reader: Callable[[Any], Callable[[], Any]],
    ) -> None:
        super().__init__()
        self._reader = reader
        self._model, self._trials, self._gone = model, trials, watch_closing()
        self._own: dict[str, Any] = {}
        self._applied: dict[str, Any] | None = None
        self._offered: list[Trial] = []
        self._buttons: Any = pn.Row(stylesheets=[_ONE_LINE])
        self._undo = pn.widgets.Button(label="Undo", on_click=self._take_back, **_SMALL)
        self.words = text.pane(styles=_BOX, margin=(3, 10, 0, 10))
        title = text.pane("<b>Try this</b>", sizing_mode=None, align="center", margin=(0, 5, 0, 10))
        self.buttons = pn.Row(title, self._buttons, self._undo, stylesheets=[_ONE_LINE])
        self._offer()
        self._show(None)
        model.param.watch(self._offer, "problem")
        model.param.watch(self._follow, [*settings_of(self._model)])

    def _offer(self, *_events: object) -> None:
        if (trials := self._trials(self._model.problem)) == self._offered:
            return  # new buttons would lose the keyboard's focus
        self._offered = trials
        self._buttons.objects = [
            pn.widgets.Button(label=trial.label, on_click=partial(self._apply, trial), **_SMALL)
            for trial in trials
        ]

    def _set(self, settings: dict[str, Any]) -> None:
        """A new problem resets some settings, so those that come with it are set once more."""
        others = {name: value for name, value in settings.items() if name != "problem"}
        if settings.get("problem", self._model.problem) is not self._model.problem:
            self._model.param.update(settings)
        self._model.param.update(others)

    def _apply(self, trial: Trial, _event: object) -> None:
        earlier = self._own if self._applied is not None else {}
        self._own = {name: getattr(self._model, name) for name in trial.settings} | earlier
        self._applied = None
        self._set(earlier | trial.settings)
        self._applied = applied = settings_of(self._model)
        self._show(trial)
        pn.state.execute(partial(self._explain, trial, applied, self._reader(self._model)))

    async def _explain(self, trial: Trial, applied: object, look: Callable[[], Any]) -> None:
        """Add the figures once there is a result. If there is none, the dashboard says why."""

        def find() -> str | None:
            return None if (result := look()) is None else trial.finding(result)

        def paint(finding: str) -> None:
            if self._applied is applied:
                self._show(trial, finding)

        pause, longest = _PAUSES
        with suppress(SynthdashError):
            while self._applied is applied and not self._gone():
                if (finding := await in_thread(find)) is not None:
                    paint_soon(partial(paint, finding))
                    return
                await asyncio.sleep(pause)
                pause = min(1.2 * pause, longest)

    def _take_back(self, _event: object) -> None:
        if self._applied is not None:
            self._applied = None
            self._show(None)
            self._set(self._own)

    def _follow(self, *_events: object) -> None:
        if self._applied is not None and self._applied != settings_of(self._model):
            self._applied = None
            self._show(None)

    def _show(self, trial: Trial | None, finding: str = "") -> None:
        self._undo.visible = self.words.visible = trial is not None
        found = f' <b class="outcome">{escape(finding)}</b>' * bool(finding)
        self.words.object = f'<p role="status">{escape(trial.idea)}{found}</p>' if trial else ""
        for button in self._buttons:
            button.color = "primary" if trial and button.label == trial.label else "default"

    def __panel__(self) -> pn.Column:
        return pn.Column(self.buttons, self.words, sizing_mode="stretch_width")
