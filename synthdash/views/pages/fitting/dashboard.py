"""The view of the page /fitting: its controls, its status line and its tabs."""

from collections.abc import Callable

from synthdash.core.wording import listing
from synthdash.fitting import Result
from synthdash.models.fitting import FittingModel
from synthdash.views.pages.fitting import files
from synthdash.views.pages.fitting.controls import Controls
from synthdash.views.pages.fitting.focus import Focus
from synthdash.views.pages.fitting.metrics import Metrics
from synthdash.views.pages.fitting.results import Overview, Weights
from synthdash.views.pages.fitting.studies import Methods, Seeds
from synthdash.views.pages.fitting.zones import Zones
from synthdash.views.widgets.tabs import Tab
from synthdash.views.widgets.zoned_dashboard import ZonedDashboard


class FittingView(ZonedDashboard[Result]):
    """The dashboard of a `FittingModel`."""

    def __init__(self, model: FittingModel) -> None:
        super().__init__(model)
        focus = Focus(self.refresh)
        tabs: dict[str, Callable[[], Tab[Result]]] = {
            "Errors": lambda: Overview(focus),
            "Zones": lambda: Zones(focus, self.refresh),
            "Convergence and weights": lambda: Weights(focus),
            "Metrics": lambda: Metrics(focus, self.refresh),
            "Methods": lambda: Methods(model, self.refresh),
            "Seeds": lambda: Seeds(model, self.refresh),
        }
        self._settings = Controls(model, focus.select)
        self._open_zoned(focus, self._settings, tabs, files.results, files.Inputs)

    def _follow(self, result: Result | None) -> None:
        super()._follow(result)
        if result is not None:
            self._settings.follow(result)

    def _headline(self, result: Result) -> str:
        held_out = result.errors_by("level", held_out=True)["sae"]
        errors = listing(f"{sae:.1%} for {level}" for level, sae in held_out.items())
        return result.summary + f" On what was not controlled, SAE is {errors}." * bool(errors)
