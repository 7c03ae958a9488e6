"""One step of a scenario, with all the sliders and tabs of its task's page."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from synthdash.scenario import settings
from synthdash.scenario.model import ScenarioModel
from synthdash.scenario.result import Result
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import row
from synthdash.views.widgets.live import in_thread, paint_soon
from synthdash.views.widgets.transfers import cause


class OpenedStep:
    """`show` is given the step's controls and results, and None once it is closed."""

    def __init__(
        self, model: ScenarioModel, show: Callable[[tuple[Any, Any] | None], None]
    ) -> None:
        self._model, self._show = model, show
        self.message = text.pane()

    def open(self, result: Result, id: str) -> None:
        """Read the step's inputs off the event loop, and then show it."""

        async def read() -> None:
            try:
                step = await in_thread(result.model, id)
            except Exception as error:
                paint_soon(partial(self.message.param.update, object=text.problem(*cause(error))))
            else:
                paint_soon(partial(self._lay_out, result, id, step))

        self.message.object = text.paragraph(f"Opening {id}…")
        pn.state.execute(read)

    def _lay_out(self, result: Result, id: str, model: Any) -> None:
        planned, view = result._planned[id], model.view()
        data, before = planned.kind.held(model), settings.values(model)
        line = text.pane(text.paragraph(f"This is the step “{id}”.", "headline"), align="center")

        def close(_event: object = None) -> None:
            view._worker.cancel()
            self._show(None)

        def keep(_event: object) -> None:
            if any(a is not b for a, b in zip(data, planned.kind.held(model), strict=True)):
                line.object = text.problem(
                    "The step's data was changed here, and only settings can be kept. "
                    "Download the data, and load it with the scenario."
                )
                return
            now = settings.values(model)
            changes = {name: value for name, value in now.items() if value != before[name]}
            scenario = self._model.scenario.with_seed(self._model.seed)
            if id in (step.id for step in scenario.steps):
                self._model.scenario = scenario.with_settings(id, changes)
            close()

        banner = row(
            line,
            pn.widgets.Button(label="Keep these settings", color="primary", on_click=keep),
            pn.widgets.Button(label="Back without keeping", on_click=close),
        )
        self.message.object = ""
        self._show((view.controls, pn.Column(banner, view.main, sizing_mode="stretch_width")))
