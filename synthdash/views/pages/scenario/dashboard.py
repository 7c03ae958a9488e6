"""The view of the page /scenario: the diagram, the comparison, the editor and an opened step."""

from collections.abc import Callable, Sequence
from io import BytesIO
from typing import Any

import panel as pn

from synthdash.io.export import FORMATS
from synthdash.io.output.files import as_zip
from synthdash.scenario.document import step_text
from synthdash.scenario.model import ScenarioModel
from synthdash.scenario.result import Result
from synthdash.scenario.state import scenario_files
from synthdash.views.hosting import within_limits
from synthdash.views.pages.scenario.comparing import Comparing
from synthdash.views.pages.scenario.editor import Editor
from synthdash.views.pages.scenario.opened_step import OpenedStep
from synthdash.views.pages.scenario.steps import Steps
from synthdash.views.widgets import text
from synthdash.views.widgets.dashboard import Dashboard
from synthdash.views.widgets.export_tab import zip_download
from synthdash.views.widgets.layout import COMPACT, column, offer, settings_column
from synthdash.views.widgets.transfers import Transfers, check_rows


class ScenarioView(Dashboard[Result]):
    """The dashboard of a `ScenarioModel`.

    A step opens within it, unless `go_to_step` leads elsewhere. `buttons` are for the chosen step.
    """

    def __init__(
        self,
        model: ScenarioModel,
        go_to_step: Callable[[str], None] | None = None,
        buttons: Sequence[pn.widgets.Button] = (),
    ) -> None:
        model._guard = within_limits
        super().__init__(model)
        self._go_to_step = go_to_step
        ids = [step.id for step in model.scenario.steps]
        self.chosen = pn.widgets.Select(label="Step", options=ids, **COMPACT)
        self._step_text = text.pane()
        self._comparing = Comparing(model, self.refresh)
        self._opened = OpenedStep(model, self._swap)
        self._button = pn.widgets.Button(
            label="Open this step in its own page", color="primary", on_click=self._open_step
        )
        settings = settings_column(
            model, [], self.chosen, self._button, *buttons, self._step_text, self._opened.message
        )
        self._side: Any = pn.Column(settings, margin=0)
        self._open(
            self._side,
            {"Steps": Steps(self.chosen), "Compare": self._comparing},
            {"Edit": Editor(model).layout, "Export": self._export_tab()},
        )
        self._own = settings, self.main
        self.main = pn.Column(self.main, sizing_mode="stretch_width")
        self.chosen.param.watch(self._show_step, "value")

    def _warnings(self, result: Result) -> Sequence[str]:
        return ()  # each step shows its own

    def _follow(self, result: Result | None) -> None:
        self._button.disabled = result is None and self._go_to_step is None
        if result is not None:
            self._comparing.other = self._comparing.other or result
            offer(self.chosen, list(result._planned))
            self._show_step()

    def _show_step(self, *_events: object) -> None:
        if self._shown and (planned := self._shown._planned.get(self.chosen.value)):
            self._step_text.object = text.code(step_text(planned.step))

    def _open_step(self, _event: object) -> None:
        if self._go_to_step is not None:
            self._go_to_step(self.chosen.value)
        elif self._shown is not None:
            self._opened.open(self._shown, self.chosen.value)

    def _swap(self, parts: tuple[Any, Any] | None) -> None:
        """Show a step's controls and results, or the scenario's own again."""
        self._side.objects, self.main.objects = ([part] for part in parts or self._own)

    def _export_tab(self) -> pn.Column:
        about = (
            "The zip holds what synthdash run writes: a folder for each step, and report.json. "
            "Beside them is a folder with the scenario and its files, from which the command "
            "makes the same bytes again."
        )
        return column(*zip_download(Transfers(), FORMATS, self._zip, about))

    def _zip(self, format: str) -> BytesIO:
        check_rows(self._model.result._files)  # as CSV, in which rows can be counted
        scenario = self._model.scenario.with_seed(self._model.seed)
        is_taken = any(step.id.casefold() == "scenario" for step in scenario.steps)
        folder = "scenario.files" if is_taken else "scenario"
        inputs = {f"{folder}/{name}": held for name, held in scenario_files(scenario).items()}
        return as_zip({**self._model._files(format), **inputs})
