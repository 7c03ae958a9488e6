"""The tabs that set what was obtained against what is published."""

from collections.abc import Sequence
from typing import Any

import panel as pn

from synthdash.core.errors import SynthdashError
from synthdash.core.progress import Progress
from synthdash.enrichment import METHODS, Result
from synthdash.models.enrichment import EnrichmentModel
from synthdash.plots import enrichment as plots
from synthdash.plots.chart import Chart
from synthdash.plots.enrichment.style import row_names, scales
from synthdash.views.pages.enrichment.focus import Focus
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, row
from synthdash.views.widgets.live import LiveChart, Paint, showing

_SIGNS = (
    " Red is too low and blue too high. A grey cell has no published figure. Choose the other "
    "method on the left to see its errors."
)
_HELD_OUT = (
    "Meeting the published figures is not the same as being right. Each bar is a new fit that "
    "was denied some figures, and is scored on those alone."
)
_NO_TEST = "There are too few figures to hold any out and still fit the others."


class Quantiles:
    """The paper's Figure 1, with every method overlaid."""

    def __init__(self, model: EnrichmentModel, focus: Focus) -> None:
        self._model, self._focus = model, focus
        self._results: dict[str, Result] = {}
        note = (
            "Each panel is one published row, and each point one of its quantiles or shares. A "
            "point on the diagonal is met. Hollow points were held out of the fit. All panels "
            "have the same scale, and a point beyond it is drawn on the edge."
        )
        self._charts = [LiveChart(note), LiveChart(note)]
        self.layout = column(self._charts[0])

    def prepare(self, result: Result, progress: Progress) -> Paint:
        try:
            self._results = self._model.compare(progress)
        except SynthdashError:  # the status line says why
            if result not in self._results.values():
                self._results = {result.method: result}
        result = self._results.get(result.method, result)
        residuals = {method: self._focus.rows(own) for method, own in self._results.items()}
        rows = residuals[result.method]
        names, charts = self._focus.names(rows), []
        for scale in scales(result.problem, rows[row_names(rows).isin(names)]):
            parts = {method: scale.of(own) for method, own in residuals.items()}
            measure = scale.measure(result.name)
            charts.append(plots.qq_plots(parts, names, measure, result.problem.categorical))
        return _showing_only(self.layout, self._charts, self._charts, charts)


class Errors:
    """The paper's Tables 4 and 5, for the chosen method."""

    def __init__(self, focus: Focus) -> None:
        self._focus = focus
        notes = (
            "Obtained minus published, in the attribute's own unit or in points of a share.",
            "The same miss, as a percentage of the published figure.",
        )
        self._charts = [LiveChart(note + _SIGNS) for note in notes * 2]
        self._rows = [row(*self._charts[:2]), row(*self._charts[2:])]
        self.layout = column(self._rows[0])

    def prepare(self, result: Result, progress: Progress) -> Paint:
        rows, problem = self._focus.rows(result), result.problem
        names = self._focus.names(rows)
        charts = [
            chart
            for one in scales(problem, rows)
            for chart in plots.error_maps(
                one.of(rows), names, one.figures, result.method, one.shares
            )
        ]
        return _showing_only(self.layout, self._rows, self._charts, charts)


class HeldOut:
    """How far each method is from figures that it never saw."""

    def __init__(self, model: EnrichmentModel) -> None:
        self._model = model
        note = (
            "Errors are over all zones. The bar on quantiles shows how well the gaps between them "
            "are filled. An attribute's bar shows how far off any breakdown may be that is not "
            "published. To see single figures, untick something on the left and open the Q-Q plots."
        )
        self._charts = {method: LiveChart(note) for method in METHODS}
        self.layout = column(text.pane(text.paragraph(_HELD_OUT)), row(*self._charts.values()))

    def prepare(self, result: Result, progress: Progress) -> Paint:
        errors, shares = self._model.validate(progress), result.problem.categorical
        charts: list[Chart | str] = [
            plots.held_out_bars(errors, method, shares) if len(errors) else _NO_TEST * (at == 0)
            for at, method in enumerate(self._charts)
        ]
        return showing(list(self._charts.values()), charts)


def _showing_only(
    layout: pn.Column, parts: Sequence[Any], views: list[LiveChart], charts: Sequence[Chart]
) -> Paint:
    """Show as many of the `parts`, which hold the `views`, as the charts fill."""
    paint_charts = showing(views[: len(charts)], charts)
    count = len(parts) * len(charts) // len(views)

    def paint() -> None:
        paint_charts()
        if len(layout) != count:
            layout.objects = list(parts[:count])

    return paint
