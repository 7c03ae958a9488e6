"""The view of the page /enrichment: its controls, its status line and its tabs."""

from collections.abc import Callable

from synthdash.enrichment import Result
from synthdash.models.enrichment import EnrichmentModel
from synthdash.views.pages.enrichment import files
from synthdash.views.pages.enrichment.controls import Controls
from synthdash.views.pages.enrichment.distributions import Distributions
from synthdash.views.pages.enrichment.focus import Focus
from synthdash.views.pages.enrichment.inequality import Inequality
from synthdash.views.pages.enrichment.results import Errors, HeldOut, Quantiles
from synthdash.views.widgets.tabs import Tab
from synthdash.views.widgets.zoned_dashboard import ZonedDashboard


class EnrichmentView(ZonedDashboard[Result]):
    """The dashboard of an `EnrichmentModel`."""

    def __init__(self, model: EnrichmentModel) -> None:
        super().__init__(model)
        focus = Focus(self.refresh)
        tabs: dict[str, Callable[[], Tab[Result]]] = {
            "Q-Q plots": lambda: Quantiles(model, focus),
            "Errors": lambda: Errors(focus),
            "Distributions": lambda: Distributions(self.refresh),
            "Inequality": lambda: Inequality(self.refresh),
            "Held out": lambda: HeldOut(model),
        }
        self._open_zoned(focus, Controls(model, focus), tabs, files.results, files.Inputs)
