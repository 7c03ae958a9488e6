"""What a fit takes on the Files tab, and gives on the Export tab."""

from collections.abc import Sequence
from typing import ClassVar

from synthdash.core.wording import counted, listing
from synthdash.fitting.settings import TRUST
from synthdash.io.export import FORMATS
from synthdash.io.intake.fitting import Fit
from synthdash.io.intake.uploads import Upload
from synthdash.io.output.files import Files
from synthdash.io.tasks.fitting import problem_files
from synthdash.models.fitting import EXAMPLES, FittingModel, example_name, example_problem
from synthdash.views.widgets.export_tab import ExportTab
from synthdash.views.widgets.files_tab import FileTab
from synthdash.views.widgets.transfers import Download
from synthdash.views.widgets.zone_map import MapTab


class Inputs(FileTab):
    """A sample and its controls."""

    FRESH: ClassVar = {"sample_percent": 100, "borrow": 0, "trust": TRUST}
    EXAMPLES = tuple(EXAMPLES)

    def _describe(self) -> str:
        problem = self._model.problem
        tables = {"household": problem.households, "person": problem.persons}
        sample = listing(counted(len(t), noun) for noun, t in tables.items() if t is not None)
        return f"A sample of {sample}, and {counted(len(problem.controls), 'row')} of controls."

    def _templates(self) -> Files:
        return problem_files(example_problem(example_name(self._model.problem) or self._example))

    def _open_example(self) -> None:
        self._use(example_problem(self._example))

    def _task(self, files: Sequence[Upload]) -> Fit:
        return Fit()


def results(model: FittingModel, zone_map: MapTab) -> ExportTab:
    """The population, and the weights and residuals on their own."""
    about = (
        'The zip holds the population, or the weights if the integerizer is "none", and the '
        "residuals. The weights have a row for each record in each zone."
    )
    cure = "Write it with the command: synthdash fit FOLDER --integerizer none --out DIR"
    parts = [
        Download("the weights", "weights.zip", model.weight_files, cure),
        Download(
            "the residuals", "residuals.csv", lambda: {"residuals.csv": model.result.residuals}
        ),
    ]
    return ExportTab(model, FORMATS, zone_map, about=about, parts=parts)
