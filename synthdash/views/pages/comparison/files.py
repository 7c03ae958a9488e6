"""What a comparison takes on the Files tab, and gives on the Export tab."""

from collections.abc import Sequence

from synthdash.comparison.known import example_region
from synthdash.comparison.result import Result
from synthdash.comparison.solve import so_far
from synthdash.core.errors import InputError
from synthdash.io.export import TABLE_FORMATS
from synthdash.io.intake.comparison import Benchmark
from synthdash.io.intake.uploads import Upload
from synthdash.io.output.files import Files
from synthdash.io.output.json_report import with_report
from synthdash.models.comparison import ComparisonModel
from synthdash.views.widgets.export_tab import ExportTab
from synthdash.views.widgets.files_tab import FileTab
from synthdash.views.widgets.transfers import Download


class Inputs(FileTab):
    """A known population."""

    ABOUT = "Ages are years, or classes such as 18-39. A column activity is used if it is there."

    def _describe(self) -> str:
        return f"{self._model.problem.description}."

    def _templates(self) -> Files:
        households, persons = example_region().population
        return {"households.csv": households, "persons.csv": persons}

    def _task(self, files: Sequence[Upload]) -> Benchmark:
        return Benchmark()


def results(model: ComparisonModel) -> ExportTab:
    """The runs that are finished."""

    def tables() -> Files:
        return so_far(model.problem, model._design())._tables()

    def finished() -> tuple[Result, Files]:
        result = so_far(model.problem, model._design())
        if result.scores.empty:
            raise InputError("No run with these settings is finished. Wait for the first one.")
        findings, settings = {"summary": result.summary}, model._settings()
        return result, with_report(result._tables(), "compare", settings, findings, result.warnings)

    about = (
        "The zip holds the runs that are finished. The scores have a row for each run, level and "
        "zone, and the curves one for each point."
    )
    parts = [Download(f"the {name}", f"{name}.csv", tables) for name in ("scores", "curves")]
    return ExportTab(model, TABLE_FORMATS, run=finished, about=about, parts=parts)
