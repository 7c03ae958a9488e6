"""What an assembly takes on the Files tab, and gives on the Export tab."""

from collections.abc import Sequence
from typing import ClassVar

from synthdash.assembly import Problem
from synthdash.core.wording import counted, listing
from synthdash.io.export import FORMATS
from synthdash.io.intake.assembly import tables_or_population
from synthdash.io.intake.task import Task
from synthdash.io.intake.uploads import Upload
from synthdash.io.output.files import Files
from synthdash.io.tasks.assembly import problem_files
from synthdash.models.assembly import AssemblyModel
from synthdash.views.widgets.export_tab import ExportTab
from synthdash.views.widgets.files_tab import FileTab
from synthdash.views.widgets.transfers import Download
from synthdash.views.widgets.zone_map import MapTab


class Inputs(FileTab):
    """Published tables, or a known population."""

    ABOUT = (
        "You can also drop a known population, to be counted into tables and assembled again: "
        "households (household_id, zone, type) and persons (household_id, role, age, sex)."
    )
    FRESH: ClassVar = {"inconsistency": 0}

    def __init__(self, model: AssemblyModel) -> None:
        tables = Download("the tables in use", "tables.zip", lambda: problem_files(model.posed))
        super().__init__(model, [tables])

    def _describe(self) -> str:
        names = list(self._model.problem.tables)
        return (
            f"{counted(len(names), 'table')}: {listing(names, most=20)}. "
            "The download has any injected inconsistency in it."
        )

    def _templates(self) -> Files:
        return problem_files(AssemblyModel.example().problem)

    def _use(self, found: Problem) -> None:
        switches = self._import.take_switches("single_years", "links")
        self._model.param.update(problem=found, **self.FRESH, **switches)

    def _task(self, files: Sequence[Upload]) -> Task:
        return tables_or_population(files)


def results(model: AssemblyModel, zone_map: MapTab) -> ExportTab:
    """The population."""
    about = "The zip holds the population, its leftovers and each zone's errors."
    return ExportTab(model, FORMATS, zone_map, about=about)
