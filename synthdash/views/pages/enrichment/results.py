"""The tabs that set what was obtained against what is published."""

from synthdash.core.errors import SynthdashError
from synthdash.core.progress import Progress
from synthdash.enrichment import METHODS, Result
from synthdash.models.enrichment import EnrichmentModel
from synthdash.plots import enrichment as plots
from synthdash.plots.chart import Chart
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
        self._chart = LiveChart(
            "Each panel is one published row, and each point one of its quantiles or shares. A "
            "point on the diagonal is met. Hollow points were held out of the fit. All panels "
            "have the same scale, and a point beyond it is drawn on the edge."
        )
        self.layout = column(self._chart)

    def prepare(self, result: Result, progress: Progress) -> Paint:
        try:
            self._results = self._model.compare(progress)
        except SynthdashError:  # the status line says why
            if result not in self._results.values():
                self._results = {result.method: result}
        result = self._results.get(result.method, result)
        residuals = {method: self._focus.rows(own) for method, own in self._results.items()}
        shares = result.problem.categorical
        measure = f"share of {result.name}" if shares else result.name
        names = self._focus.names(residuals[result.method])
        return self._chart.prepare(plots.qq_plots(residuals, names, measure, shares))


class Errors:
    """The paper's Tables 4 and 5, for the chosen method."""

    def __init__(self, focus: Focus) -> None:
        self._focus = focus
        self._charts = [
            LiveChart("Obtained minus published, in the attribute's own unit." + _SIGNS),
            LiveChart("The same miss, as a percentage of the published figure." + _SIGNS),
        ]
        self.layout = column(row(*self._charts))

    def prepare(self, result: Result, progress: Progress) -> Paint:
        rows, problem = self._focus.rows(result), result.problem
        names = self._focus.names(rows)
        charts = plots.error_maps(rows, names, problem.figures, result.method, problem.categorical)
        return showing(self._charts, charts)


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
