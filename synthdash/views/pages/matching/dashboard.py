"""The view of the page /matching: its controls, its status line and its tabs."""

from collections.abc import Callable

import panel as pn

from synthdash.core.progress import Progress
from synthdash.enrichment.matching.result import MatchingResult
from synthdash.models.matching import MatchingModel
from synthdash.plots.matching import NOTES, charts
from synthdash.views.pages.matching import files
from synthdash.views.pages.matching.controls import Controls
from synthdash.views.widgets import text
from synthdash.views.widgets.dashboard import Dashboard
from synthdash.views.widgets.layout import COMPACT, column, kept, offer, row
from synthdash.views.widgets.live import LiveChart, Paint, showing

_ROWS, _COLUMNS = 6, 5


class MatchingView(Dashboard[MatchingResult]):
    """The dashboard of a `MatchingModel`."""

    def __init__(self, model: MatchingModel) -> None:
        super().__init__(model)
        overview = Overview(self.refresh)
        inputs = {
            "Export": lambda: files.results(model).layout,
            "Files": lambda: files.Inputs(model).layout,
        }
        self._open(Controls(model, overview.shown), {"Overview": overview}, inputs)


class Overview:
    """The first records, the copied values, and how well the donors matched."""

    def __init__(self, refresh: Callable[..., None]) -> None:
        self.shown = pn.widgets.Select(label="Column shown", **COMPACT)
        self.shown.param.watch(refresh, "value")
        self._records, self._charts = text.pane(), [LiveChart(note) for note in NOTES]
        self.layout = column(row(self._records, self._charts[0]), row(*self._charts[1:]))

    def prepare(self, result: MatchingResult, progress: Progress) -> Paint:
        copied = list(result.copied)
        shown, population = kept(self.shown, copied), result.problem._population
        paint_charts = showing(self._charts, charts(result, shown))
        first = result.population.head(_ROWS).rename(columns=str)
        names = [*map(population.column, result.on[: _COLUMNS - 1]), result.copied[shown]]
        markup = text.heading("The first records") + text.table(first[names], index=False)

        def paint() -> None:
            if copied != self.shown.options:
                offer(self.shown, copied)
            self._records.object = markup
            paint_charts()

        return paint
