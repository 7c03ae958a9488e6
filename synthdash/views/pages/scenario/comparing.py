"""The scenario on the page beside another."""

from collections.abc import Callable

import pandas as pd
import panel as pn

from synthdash.core.errors import SynthdashError
from synthdash.core.progress import Progress
from synthdash.io.readers.source import Source
from synthdash.plots.bars import paired_bars
from synthdash.plots.chart import Chart
from synthdash.scenario import differences
from synthdash.scenario.document import from_uploads
from synthdash.scenario.model import ScenarioModel
from synthdash.scenario.result import Result
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, row
from synthdash.views.widgets.live import LiveChart, Paint
from synthdash.views.widgets.page_memory import memory_of
from synthdash.views.widgets.transfers import TABLES, Transfers

_NOTE = (
    "Blue bars are the errors of A, the scenario on the page. Grey bars are those of B. Steps are "
    "matched by their ids, and one that a scenario lacks has no bar."
)
_SAME = "Nothing yet. Change the seed, a step or the text, and both stand here side by side."


class Comparing:
    """B is the page's first result until another is pinned or loaded."""

    def __init__(self, model: ScenarioModel, refresh: Callable[..., None]) -> None:
        self._model, self._refresh = model, refresh
        self._kept = memory_of(model).kept
        self.other: Result | None = self._kept.get("compared")
        self._loaded: ScenarioModel | None = None
        transfers = Transfers()
        pin = pn.widgets.Button(label="Pin this scenario as B", on_click=self._pin, align="center")
        label = pn.widgets.StaticText(value="or load B:", align="center")
        dropper = transfers.upload(f".toml,.zip,.json,{TABLES}", self._read, multiple=True)
        self._chart = LiveChart(_NOTE)
        self._settings, self._errors = text.pane(), text.pane()
        self.layout = column(
            row(pin, label, dropper, transfers.message),
            self._settings,
            row(self._errors, self._chart),
        )

    def prepare(self, result: Result, progress: Progress) -> Paint:
        if (loaded := self._loaded) is not None:
            try:
                self.other = self._kept["compared"] = loaded.solve(progress)
            except SynthdashError:
                self._loaded = None  # so that it is refused once, and the last B stays
                raise
            self._loaded = None if self._loaded is loaded else self._loaded
        if self._kept.get("compared", result) is None:
            self._kept["compared"] = result
        other = self.other or result
        errors, settings = differences.errors(result, other), differences.settings(result, other)
        errors *= 100
        chart = "Neither scenario has an error to show." if errors.empty else _chart(errors)
        found = text.table(settings, index=False) if len(settings) else text.paragraph(_SAME)

        def paint() -> None:
            self._settings.object = text.heading("What differs between A, this one, and B") + found
            self._errors.object = text.heading("Errors (%)") + text.table(
                errors.reset_index(), index=False, digits=2
            )
            self._chart.update(chart)

        return paint

    def _pin(self, _event: object) -> None:
        self.other = self._loaded = self._kept["compared"] = None
        self._refresh()

    def _read(self, *sources: Source) -> Paint:
        model = self._model._beside(from_uploads([*sources]))
        model.check()

        def use() -> None:
            self._loaded = model
            self._refresh()

        return use


def _chart(errors: pd.DataFrame) -> Chart:
    return paired_bars(
        [f"{step}: {measure}" for step, measure in errors.index],
        *(errors[side].fillna(0).to_numpy() for side in "BA"),
        title="Errors of both scenarios",
        measure="error (%)",
        category="step",
        names=("B", "A"),
    )
