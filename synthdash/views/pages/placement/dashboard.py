"""The view of the page /placement: its controls, its status line and its tabs."""

from functools import partial
from typing import Any

from synthdash.models.placement import PlacementModel
from synthdash.placement import Result
from synthdash.views.pages.placement import files
from synthdash.views.pages.placement.controls import Controls
from synthdash.views.pages.placement.results import Flows, Overview, Zones, people_tab
from synthdash.views.widgets.dashboard import Dashboard

_COUNTS = "Cross-tables and rows"


class PlacementView(Dashboard[Result]):
    """The dashboard of a `PlacementModel`."""

    def __init__(self, model: PlacementModel) -> None:
        super().__init__(model)
        overview = Overview(model, self.refresh, self._open_files)
        self._zones, self._colour = Zones(self.refresh), overview.colour
        self.zone = self._zones.select
        self._controls = Controls(model, overview.colour, self.zone)
        people = partial(people_tab, model, self.refresh, self._zones)
        results: dict[str, Any] = {
            "Population": overview,
            _COUNTS: people,
            "Flows and zones": Flows,
        }
        inputs = {
            "Export": lambda: files.results(model).layout,
            "Files": lambda: files.Inputs(model).layout,
        }
        self._open(self._controls, results, inputs, [self.pinning.button])

    def _open_files(self, _event: object) -> None:
        self.tabs.active = self.tab_titles.index("Files")

    def _scope(self, result: Result) -> str:
        place = self._zones.located(result)
        if place is None or self.tab_titles[self.tabs.active] != _COUNTS:
            return ""
        everywhere = " The distances are those of all zones." * (result._assignment is not None)
        return f"The population is that of {' '.join(place)}.{everywhere}"

    def _follow(self, result: Result | None) -> None:
        if result is not None:
            self._controls.follow(result)
            self._zones.follow(result)
            tab = self.tab_titles[self.tabs.active]
            self._zones.select.visible = tab == _COUNTS and bool(result.zone)
            self._colour.visible = tab == "Population" and result._origins.points is not None
