"""The view of the page /matching: its controls, its status line and its tabs."""

from synthdash.core.labels import Place
from synthdash.crosstabs.people import People, Reference, zone_columns
from synthdash.crosstabs.records import Lookup, Records
from synthdash.enrichment.matching.result import MatchingResult
from synthdash.models.matching import MatchingModel
from synthdash.plots.matching import NOTES, donor_charts
from synthdash.views.pages.matching import files
from synthdash.views.pages.matching.controls import Controls
from synthdash.views.widgets.dashboard import Dashboard
from synthdash.views.widgets.population import PopulationTab
from synthdash.views.widgets.zone_selector import ZoneSelector

_LEVEL = "records"


class MatchingView(Dashboard[MatchingResult]):
    """The dashboard of a `MatchingModel`."""

    def __init__(self, model: MatchingModel) -> None:
        super().__init__(model)
        self._focus = focus = Focus(self.refresh)
        self.zone = focus.select
        tab = PopulationTab(model, self.refresh, Matched, donor_charts, NOTES[1:], focus)
        inputs = {
            "Export": lambda: files.results(model).layout,
            "Files": lambda: files.Inputs(model).layout,
        }
        self._open(
            Controls(model, focus.select), {"Population": tab}, inputs, [self.pinning.button]
        )

    def _scope(self, result: MatchingResult) -> str:
        if self.tabs.active or (place := self._focus.located(result)) is None:
            return ""
        return f"The population is that of {' '.join(place)}. The donors are those of all zones."

    def _follow(self, result: MatchingResult | None) -> None:
        if result is not None:
            self._focus.follow(result)
            self._focus.select.visible = len(self._focus.select.options) > 1


class Focus(ZoneSelector):
    """A selector of the zones in any of the population's columns that are named like zones."""

    def places(self, result: MatchingResult) -> list[Place]:
        population = result.problem._population.cells
        return People.of_tables({_LEVEL: population}, zone_columns(population)).places()


class Matched(People):
    """The population with its donors' columns, beside the weighted survey."""

    def __init__(self, result: MatchingResult) -> None:
        population, survey = result.problem._population, result.problem._survey
        copied = {name: survey.cells[own] for own, name in result.copied.items()}
        columns = Records.of(population.cells).columns
        columns |= {name: Lookup(cells, (result._donor,)) for name, cells in copied.items()}
        records = Records(len(result._donor), columns)
        super().__init__({_LEVEL: records}, geographies=zone_columns(population.cells))
        shared = {population.column(name): survey.cells[survey.column(name)] for name in result.on}
        asked = {name: Lookup(cells) for name, cells in (shared | copied).items()}
        donors = People({_LEVEL: Records(len(survey.cells), asked)})
        self._survey = Reference("sample", "survey", donors, result._weights)
        self.opening = tuple(copied)[:1]

    def references(self, level: str, place: Place | None) -> list[Reference]:
        return [self._survey]
