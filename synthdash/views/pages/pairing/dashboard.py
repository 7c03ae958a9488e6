"""The view of the page /pairing: its controls, its status line and its tabs."""

from collections.abc import Callable, Sequence
from functools import partial

import panel as pn

from synthdash.core.errors import SynthdashError
from synthdash.core.wording import listing, sentence
from synthdash.models.pairing import PairingModel
from synthdash.pairing import ConflictError, Result
from synthdash.views.pages.pairing import files, results
from synthdash.views.pages.pairing.controls import Controls
from synthdash.views.pages.pairing.editor import Editor
from synthdash.views.pages.pairing.population import PairedPopulation
from synthdash.views.pages.pairing.zones import ZoneErrors
from synthdash.views.widgets import text
from synthdash.views.widgets.dashboard import Dashboard
from synthdash.views.widgets.tabs import Tab


class PairingView(Dashboard[Result]):
    """The dashboard of a `PairingModel`."""

    def __init__(self, model: PairingModel) -> None:
        super().__init__(model)
        tabs: dict[str, Callable[[], Tab[Result]]] = {
            "Population": lambda: PairedPopulation(model, self.refresh),
            "Classes": lambda: results.Classes(model),
            "Zones": lambda: ZoneErrors(self.refresh),
            "Free variables": lambda: results.FreeVariables(model, self.refresh),
            "Trade-off": lambda: results.TradeOff(model, self.refresh),
            "Solved tables": lambda: results.SolvedTables(model, self.refresh),
        }
        inputs = {
            "Edit inputs": lambda: Editor(model).layout,
            "Export": lambda: files.results(model).layout,
            "Files": lambda: files.Inputs(model).layout,
        }
        self._open(Controls(model, self._start), tabs, inputs, tools=[self.pinning.button])

    def _start(self) -> None:
        files.start_from_nothing(self._model)
        self.tabs.active = self.tab_titles.index("Edit inputs")

    def _headline(self, result: Result) -> str:
        pinned = self._model.pinned
        against = "" if pinned is None else f" (pinned: {pinned.total_error:.4f})"
        return f"{result.summary} Total error E = {result.total_error:.4f}{against}."

    def _labels(self, result: Result) -> dict[str, str]:
        return {f"relax_{name}": sentence(own) for name, own in result.problem.labels.items()}

    def _warnings(self, result: Result) -> Sequence[str]:
        return self._model.warnings

    def _explain(self, failure: SynthdashError, *kept: str) -> tuple[str, list[pn.widgets.Button]]:
        if not isinstance(failure, ConflictError):
            return super()._explain(failure, *kept)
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
        return markup, cures

    def _relax(self, names: Sequence[str], _event: object) -> None:
        self._model.param.update({f"relax_{name}": 1.0 for name in names})
