"""The step that sets the methods against each other on a known population."""

from collections.abc import Mapping
from typing import Any

from synthdash.core.progress import Progress
from synthdash.io.output.files import Files
from synthdash.models.comparison import ComparisonModel
from synthdash.scenario.step_kinds.kind import Columns, Kind, in_folder


class UntimedComparison(ComparisonModel):
    """Writes no running times, which would differ from one run of a scenario to the next."""

    def _outputs(self, progress: Progress, **options: Any) -> Files:
        files: Any = dict(super()._outputs(progress, **options))
        for name in ("scores.csv", "curves.csv"):
            files[name] = files[name].drop(columns="seconds")
        return files


class Compare(Kind):
    model = UntimedComparison
    examples = ("region",)

    def saved(self, model: ComparisonModel) -> tuple[dict[str, Any], Files]:
        households, persons = model.problem.population
        return in_folder("known", {"households.csv": households, "persons.csv": persons})

    def check(self, model: ComparisonModel) -> Columns:
        return {}

    def errors(self, report: Mapping[str, Any]) -> dict[str, float]:
        return {}
