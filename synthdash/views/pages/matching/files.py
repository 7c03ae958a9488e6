"""What a matching takes on the Files tab, and gives on the Export tab."""

from collections.abc import Sequence

from synthdash.core.wording import counted
from synthdash.enrichment import MatchingProblem
from synthdash.io.export import TABLE_FORMATS
from synthdash.io.intake.survey import PopulationAndSurvey
from synthdash.io.intake.uploads import Upload
from synthdash.io.output.files import Files
from synthdash.models.matching import MatchingModel
from synthdash.views.widgets.export_tab import ExportTab
from synthdash.views.widgets.files_tab import FileTab


class Inputs(FileTab):
    """A population and a survey."""

    def _describe(self) -> str:
        records, donors = len(self._model.problem.population), len(self._model.problem.survey)
        return f"{counted(records, 'record')}, and a survey of {counted(donors, 'donor')}."

    def _templates(self) -> Files:
        problem = MatchingModel.example().problem
        return {"population.csv": problem.population, "survey.csv": problem.survey}

    def _task(self, files: Sequence[Upload]) -> PopulationAndSurvey:
        return PopulationAndSurvey()

    def _use(self, found: MatchingProblem) -> None:
        self._model.param.update(problem=found, on=[], copy=[], weight=None)

    def _open_example(self) -> None:
        example = MatchingModel.example()
        self._model.param.update(problem=example.problem, **example._settings())


def results(model: MatchingModel) -> ExportTab:
    """The population, the levels and the donors' uses."""
    about = (
        "The zip holds the population with its new columns, the number of records that matched at "
        "each level, and how often each donor served."
    )
    return ExportTab(model, TABLE_FORMATS, about=about)
