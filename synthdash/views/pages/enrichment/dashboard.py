"""The view of the page /enrichment: its controls, its status line and its tabs."""

from collections.abc import Callable

from synthdash.core.labels import Place
from synthdash.enrichment import Result
from synthdash.models.enrichment import EnrichmentModel
from synthdash.views.pages.enrichment import files
from synthdash.views.pages.enrichment.controls import Controls
from synthdash.views.pages.enrichment.distributions import Distributions
from synthdash.views.pages.enrichment.focus import Focus
from synthdash.views.pages.enrichment.inequality import Inequality
from synthdash.views.pages.enrichment.population import population_tab
from synthdash.views.pages.enrichment.results import Errors, HeldOut, Quantiles
from synthdash.views.widgets.tabs import Tab
from synthdash.views.widgets.zoned_dashboard import ZonedDashboard


class EnrichmentView(ZonedDashboard[Result]):
    """The dashboard of an `EnrichmentModel`."""

    _focus: Focus
    _ALL_ZONES = ("Distributions", "Inequality", "Held out")

    def __init__(self, model: EnrichmentModel) -> None:
        super().__init__(model)
        focus = Focus(self.refresh)
        tabs: dict[str, Callable[[], Tab[Result]]] = {
            "Population": lambda: population_tab(model, focus, self.refresh),
            "Q-Q plots": lambda: Quantiles(model, focus),
            "Errors": lambda: Errors(focus),
            "Distributions": lambda: Distributions(self.refresh),
            "Inequality": lambda: Inequality(self.refresh),
            "Held out": lambda: HeldOut(model),
        }
        self._open_zoned(focus, Controls(model, focus), tabs, files.results, files.Inputs)

    def _zone_shown(self, result: Result, title: str) -> Place | None:
        """The charts of single figures are always about one published zone."""
        if title not in ("Q-Q plots", "Errors"):
            return super()._zone_shown(result, title)
        return ("", self._focus.rows(result)["zone"].iloc[0]) if result.problem.zones else None
