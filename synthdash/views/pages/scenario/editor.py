"""The scenario's text, to be changed by hand."""

from dataclasses import replace
from typing import Any

import panel as pn

from synthdash.core.errors import InputError
from synthdash.scenario.document import LONGEST, parse
from synthdash.scenario.files import Disk
from synthdash.scenario.model import ScenarioModel
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, row
from synthdash.views.widgets.page_memory import memory_of
from synthdash.views.widgets.transfers import UNCHANGED

_ABOUT = (
    "Only the steps that a change reaches run again. The text may name the scenario's own files."
)


class Editor:
    """Text that cannot be read changes nothing, and stays in the box.

    Text that is not applied yet outlasts a reload, unless the scenario has changed since.
    """

    def __init__(self, model: ScenarioModel) -> None:
        self._model, self._message = model, text.pane(text.paragraph(_ABOUT), align="center")
        self._kept = memory_of(model).kept
        original, typed = self._kept.get("draft", (None, None))
        self._box = pn.widgets.TextAreaInput(
            label="The scenario, as TOML",
            value=typed if original == model.text else model.text,
            rows=22,
            max_length=LONGEST,
            sizing_mode="stretch_width",
            stylesheets=["textarea { font: 13px monospace; }"],
        )
        self._shown = model.text
        apply = pn.widgets.Button(label="Apply", color="primary", on_click=self._apply)
        self.layout = column(row(apply, self._message), self._box)
        model.param.watch(self._follow, ["scenario", "seed"])
        self._box.param.watch(self._keep_draft, ["value", "value_input"])

    def _keep_draft(self, *events: Any) -> None:
        self._kept["draft"] = self._model.text, events[-1].new

    def _follow(self, *events: Any) -> None:
        """A new seed must not wipe what is being typed."""
        if self._box.value == self._shown or any(event.name == "scenario" for event in events):
            self._box.value = self._shown = self._model.text

    def _apply(self, _event: object) -> None:
        old = self._model.scenario
        files = old.files
        if isinstance(files, Disk) and files.only is None:  # a visitor must name no other file
            files = replace(files, only=old.names)
        try:
            self._model.scenario = parse(self._box.value or "", files, old.place)
            self._message.object = text.paragraph(_ABOUT)
        except InputError as error:
            self._message.object = text.problem(*str(error).split("\n"), UNCHANGED)
