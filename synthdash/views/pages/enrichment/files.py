"""What an enrichment takes on the Files tab, and gives on the Export tab."""

from collections.abc import Sequence
from itertools import chain, count
from typing import ClassVar

import panel as pn

from synthdash.core.labels import find_column
from synthdash.core.wording import counted
from synthdash.enrichment import Problem
from synthdash.io.export import TABLE_FORMATS
from synthdash.io.intake.enrichment import Enrichment
from synthdash.io.intake.uploads import Upload
from synthdash.io.output.files import Files
from synthdash.models.enrichment import EXAMPLES, EnrichmentModel
from synthdash.views.widgets.export_tab import ExportTab
from synthdash.views.widgets.files_tab import FileTab
from synthdash.views.widgets.page_memory import memory_of
from synthdash.views.widgets.transfers import Download
from synthdash.views.widgets.zone_map import MapTab


class Inputs(FileTab):
    """A population, the published figures, and the zones that they share."""

    FRESH: ClassVar = dict.fromkeys(
        ["weight", "consumption_units", "sample_size", "floor", "ceiling"]
    ) | {"numbers": False}
    EXAMPLES = tuple(EXAMPLES)

    def __init__(self, model: EnrichmentModel) -> None:
        zones, area = memory_of(model).kept.get("zones", ("", ""))
        self._zones = pn.widgets.TextInput(
            label="Columns of zones, finest first",
            value=zones,
            placeholder="commune, district",
            width=220,
        )
        self._area = pn.widgets.TextInput(
            label="Or the one zone of everyone", value=area, placeholder="44109", width=220
        )
        super().__init__(model)
        self.asking.append(pn.Row(self._zones, self._area))
        for field in (self._zones, self._area):
            field.param.watch(self._take_zones, "value")

    def _take_zones(self, _event: object) -> None:
        memory_of(self._model).kept["zones"] = self._zones.value, self._area.value
        self._import.refresh()

    def _describe(self) -> str:
        problem = self._model.problem
        rows = counted(len(problem.published), "published row")
        return f"{counted(len(problem.population), problem._unit)}, and {rows}."

    def _templates(self) -> Files:
        problem = EnrichmentModel.example(self._example).problem
        return {"population.csv": problem.population, EXAMPLES[self._example]: problem.published}

    def _task(self, files: Sequence[Upload]) -> Enrichment:
        zones, area = ((field.value or "").strip() for field in (self._zones, self._area))
        return Enrichment([name for name in map(str.strip, zones.split(",")) if name], area or None)

    def _use(self, found: Problem) -> None:
        """A sample often has classes of income, so the new column may need another name."""
        name = self._model.column
        names = chain([name], (f"{name}_{n}" for n in count(2)))
        free = next(one for one in names if not find_column(found.population, one))
        self._model.param.update(problem=found, column=free, **self.FRESH)

    def _open_example(self) -> None:
        problem = EnrichmentModel.example(self._example).problem
        self._model.param.update(problem=problem, column=self._example, **self.FRESH)


def results(model: EnrichmentModel, zone_map: MapTab) -> ExportTab:
    """The population and the residuals, together or on their own."""
    about = (
        "The zip holds the population with its new column, and the residuals. Every household is "
        "in it, whatever the sample size."
    )
    parts = [
        Download("the population", "population.csv", model.files),
        Download("the residuals", "residuals.csv", model.files),
        Download("the JSON report", "report.json", model.files),
    ]
    return ExportTab(model, TABLE_FORMATS, zone_map, about=about, parts=parts)
