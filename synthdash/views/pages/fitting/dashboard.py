"""The view of the page /fitting: its controls, its status line and its tabs."""

from collections.abc import Callable
from functools import cache

from synthdash.core.wording import listing
from synthdash.fitting import Result
from synthdash.models.fitting import FittingModel
from synthdash.views.pages.fitting import files
from synthdash.views.pages.fitting.controls import Controls
from synthdash.views.pages.fitting.focus import Focus
from synthdash.views.pages.fitting.metrics import Metrics
from synthdash.views.pages.fitting.misses import Misses
from synthdash.views.pages.fitting.population import FittedPopulation
from synthdash.views.pages.fitting.results import ErrorCharts, Overview, Weights
from synthdash.views.pages.fitting.studies import Methods
from synthdash.views.pages.fitting.uncertainty import Uncertainty
from synthdash.views.pages.fitting.zones import Zones
from synthdash.views.widgets.tabs import Tab
from synthdash.views.widgets.zoned_dashboard import ZonedDashboard


class FittingView(ZonedDashboard[Result]):
    """The dashboard of a `FittingModel`."""

    _ALL_ZONES = ("Zones", "Methods", "Misses", "Uncertainty")

    def __init__(self, model: FittingModel) -> None:
        super().__init__(model)
        focus = Focus(self.refresh)
        self._misses = cache(lambda: Misses(model, self.refresh))
        tabs: dict[str, Callable[[], Tab[Result]]] = {
            "Population": lambda: FittedPopulation(model, focus, self.refresh, self._explain_miss),
            "Errors": lambda: Overview(model, ErrorCharts(focus, self._explain_miss)),
            "Misses": self._misses,
            "Zones": lambda: Zones(focus, self.refresh, self._explain_miss),
            "Convergence and weights": lambda: Weights(focus),
            "Metrics": lambda: Metrics(focus, self.refresh),
            "Methods": lambda: Methods(model, self.refresh),
            "Uncertainty": lambda: Uncertainty(model, focus, self.refresh),
        }
        self._settings = Controls(model, focus.select)
        self._open_zoned(focus, self._settings, tabs, files.results, files.Inputs)

    def _explain_miss(self, control: int) -> None:
        """Look into one control, which is given by its index among the residuals."""
        if self._shown is not None and control in self._shown.residuals.index:
            self._misses().choose(control)
            self.tabs.active = self.tab_titles.index("Misses")

    def _follow(self, result: Result | None) -> None:
        super()._follow(result)
        if result is not None:
            self._settings.follow(result)

    def _headline(self, result: Result) -> str:
        held_out = result.errors_by("level", held_out=True)["sae"]
        errors = listing(f"{sae:.1%} for {level}" for level, sae in held_out.items())
        unfitted = f" What was not controlled is off by {errors}."
        return result.summary + unfitted * bool(errors)
