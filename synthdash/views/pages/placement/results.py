"""The tabs that show a placement: the map beside the distances, the people, and the flows."""

from collections.abc import Callable

import panel as pn

from synthdash.core.labels import Place, natural
from synthdash.core.progress import Progress
from synthdash.crosstabs.people import People
from synthdash.models.placement import PlacementModel
from synthdash.placement import Result
from synthdash.plots.chart import Chart
from synthdash.plots.placement import home_map
from synthdash.plots.placement.colouring import DISTANCE, attributes
from synthdash.plots.placement.distances import NOTE, distances
from synthdash.plots.placement.tables import error_table, largest
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import COMPACT, column, kept, offer, row, share_of_row
from synthdash.views.widgets.live import LiveChart, Paint
from synthdash.views.widgets.pinning import pinned_result
from synthdash.views.widgets.population import PopulationTab
from synthdash.views.widgets.zone_selector import ZoneSelector

_ROWS = 100
_ASKS = {
    "outlines": "To give these people homes, add the outlines of their zones, and buildings if you "
    "have them. To send them to work or school, add a table of destinations with capacities.",
    "destinations": "The homes are on the map. To send people to work or school, add a table of "
    "destinations with capacities.",
}


class Overview:
    """The map, and the distances against those wanted. It asks for the files that are missing."""

    def __init__(
        self, model: PlacementModel, refresh: Callable[..., None], open_files: Callable[..., None]
    ) -> None:
        self._model = model
        self.colour = pn.widgets.Select(label="Colour the homes by", **COMPACT)
        self.colour.param.watch(refresh, "value")
        self._shown: dict[str, tuple[object, ...]] = {}
        self._problem: object = None
        self._plane: tuple[object, home_map.Plane | None] = (None, None)
        self._drawn, self._distances = home_map.draw_map(), LiveChart(NOTE)
        self._pane = pn.pane.Bokeh(self._drawn, sizing_mode="stretch_width", margin=(0, 5))
        self._ask, self._errors = text.pane(align="center"), text.pane()
        button = pn.widgets.Button(label="Add files", color="primary", on_click=open_files)
        self._asking = row(button, self._ask)
        self._map = column(self._pane, text.how_to_read(home_map.NOTE))
        self._trips = column(self._distances, self._errors)
        self.layout = column(
            self._asking, row(share_of_row(self._map, 3), share_of_row(self._trips, 2))
        )

    def prepare(self, result: Result, progress: Progress) -> Paint:
        choices = attributes(result)
        attribute, origins = kept(self.colour, choices), result._origins
        if self._plane[0] is not origins:
            self._plane = origins, home_map.plane_of(result)
        plane, layers, title = self._plane[1], home_map.Layers(), None
        of_trips = result._assignment if attribute in (result.column, DISTANCE) else None
        sources: dict[str, tuple[object, ...]] = {
            "outlines": (id(origins), origins.outlines),
            "homes": (id(origins), result._homes, result.problem, attribute, of_trips),
            "trips": (id(origins), result._assignment),
        }
        stale = [name for name in sources if plane and sources[name] != self._shown.get(name)]
        if plane and "outlines" in stale:
            layers |= home_map.outline_layer(result, plane)
        if plane and "homes" in stale:
            homes, title = home_map.home_layer(result, plane, attribute)
            layers |= homes
        if plane and "trips" in stale:
            layers |= home_map.trip_layers(result, plane)
        paint_distances = self._distances.prepare(distances(result, pinned_result(self._model)))
        errors = text.table(error_table(result), index=False) if len(result.errors) else ""

        def paint() -> None:
            if choices != self.colour.options:
                offer(self.colour, choices)
            if self._problem not in (None, result.problem):
                home_map.fit_anew(self._drawn)
            self._problem = result.problem
            home_map.show_layers(self._drawn, layers, title)
            pn.io.push_notebook(self._pane)
            self._shown = sources if plane else {}
            paint_distances()
            self._ask.object = text.paragraph(_ASKS.get(result._needs, ""))
            self._asking.visible, self._map.visible = bool(result._needs), plane is not None
            self._errors.object, self._trips.visible = errors, result._assignment is not None

        return paint


class Zones(ZoneSelector):
    """A selector of the homes' zones."""

    def places(self, result: Result) -> list[Place]:
        zones = sorted(filter(None, result._origins.zones), key=natural)
        return [(result.zone, zone) for zone in zones]

    def _source(self, result: Result) -> object:
        return result._origins


def people_tab(model: PlacementModel, refresh: Callable[..., None], zones: Zones) -> PopulationTab:
    """The cross-tables and the rows that every page has, above the distances."""

    def people(result: Result) -> People:
        tables = {"households": result.households, "persons": result.persons}
        named = dict.fromkeys(filter(None, [result.zone, *result.problem.geographies]))
        found = People.of_tables(tables, [*named])
        found.id_columns = ("building", *result.activities)
        return found

    def errors(result: Result, pinned: Result | None) -> list[Chart | str]:
        return [distances(result, pinned, height=220)]

    return PopulationTab(model, refresh, people, errors, [NOTE], zones)


class Flows:
    """The largest flows and destinations, and the homes by zone."""

    def __init__(self) -> None:
        self._tables = pn.FlexBox(sizing_mode="stretch_width")
        about = f"Each table has its {_ROWS} largest rows. The Export tab gives them whole."
        self.layout = column(text.pane(text.paragraph(about)), self._tables)

    def prepare(self, result: Result, progress: Progress) -> Paint:
        markups = [
            text.heading(title) + text.table(table, index=False, digits=0)
            for title, table in largest(result, _ROWS).items()
        ]

        def paint() -> None:
            self._tables.objects = [text.pane(markup, sizing_mode=None) for markup in markups]

        return paint
