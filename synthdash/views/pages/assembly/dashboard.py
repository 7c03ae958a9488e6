"""The view of the page /assembly: its controls, its status line and its tabs."""

from collections.abc import Callable

from synthdash.assembly import Result
from synthdash.models.assembly import AssemblyModel
from synthdash.views.pages.assembly import files
from synthdash.views.pages.assembly.controls import Controls
from synthdash.views.pages.assembly.focus import Focus
from synthdash.views.pages.assembly.households import Households
from synthdash.views.pages.assembly.metrics import Metrics
from synthdash.views.pages.assembly.overview import Overview
from synthdash.views.pages.assembly.population import population_tab
from synthdash.views.pages.assembly.tables import Disagreement
from synthdash.views.pages.assembly.zones import Zones
from synthdash.views.widgets.tabs import Tab
from synthdash.views.widgets.zoned_dashboard import ZonedDashboard


class AssemblyView(ZonedDashboard[Result]):
    """The dashboard of an `AssemblyModel`."""

    def __init__(self, model: AssemblyModel) -> None:
        super().__init__(model)
        focus = Focus(self.refresh)
        tabs: dict[str, Callable[[], Tab[Result]]] = {
            "Population": lambda: population_tab(model, focus, self.refresh),
            "Families": lambda: Overview(focus),
            "Zones": lambda: Zones(focus, self.refresh),
            "Disagreement": lambda: Disagreement(focus),
            "Metrics": lambda: Metrics(focus),
            "Households and leftovers": lambda: Households(focus, self.refresh),
        }
        self._open_zoned(focus, Controls(model, focus.select), tabs, files.results, files.Inputs)

    def _headline(self, result: Result) -> str:
        pgp = result.errors["pgp"]
        if pgp.min() == 1:
            return f"{result.summary} Every table is met."
        if pgp.min() > 0.999:
            return f"{result.summary} Every table is met to within 0.1%."
        worst = f"{pgp.idxmin()}, with {1 - pgp.min():.1%} in the wrong cell"
        return f"{result.summary} The worst table is {worst}."
