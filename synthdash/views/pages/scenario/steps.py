"""The diagram, and what is known of the step that is chosen in it."""

from typing import Any

import panel as pn

from synthdash.core.progress import Progress
from synthdash.scenario.result import Result
from synthdash.views.pages.scenario.diagram import Diagram, boxes
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column
from synthdash.views.widgets.live import Paint

_NOTE = (
    "Each box is a step, and an arrow leads to a step that reads its output. Errors are shares, "
    "and 0% is perfect; “held out” is the SAE on what was not controlled. "
    "Press a box to see the step, and to open it with its own sliders."
)


class Steps:
    """`chosen` holds the id of a step."""

    def __init__(self, chosen: pn.widgets.Select) -> None:
        self._chosen, self._diagram, self._details = chosen, Diagram(), text.pane()
        self._result: Result | None = None
        self.layout = column(self._diagram, text.how_to_read(_NOTE), self._details)
        self._diagram.param.watch(self._choose, "pressed")
        chosen.param.watch(self._describe, "value")

    def prepare(self, result: Result, progress: Progress) -> Paint:
        drawn = boxes(result)

        def paint() -> None:
            self._result, self._diagram.boxes = result, drawn
            self._describe()

        return paint

    def _choose(self, event: Any) -> None:
        if (id := event.new.get("id")) in self._chosen.values:
            self._chosen.value = id

    def _describe(self, *_events: object) -> None:
        if self._result is None:
            return
        records = self._result._records
        id = self._chosen.value if self._chosen.value in records else next(iter(records))
        self._diagram.chosen = {"id": id}
        self._details.object = (
            text.heading(id)
            + text.paragraph(records[id]["summary"])
            + text.notes(records[id]["warnings"])
            + text.paragraph(f"It writes {', '.join(records[id]['files'])}.")
        )
