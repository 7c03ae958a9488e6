"""The step that fits a sample to zones."""

from collections.abc import Mapping
from typing import Any, ClassVar

from synthdash.fitting.settings import check_replicates, checked_bounds, scaled_importance
from synthdash.io.output.files import Files, as_zip
from synthdash.io.tasks.fitting import problem_files
from synthdash.models.fitting import EXAMPLES, FittingModel
from synthdash.scenario.step_kinds.kind import Columns, Kind, Shape, in_folder


class Fit(Kind):
    examples = tuple(EXAMPLES)
    inputs: ClassVar = {
        "files": Shape.FOLDER,
        "configs": Shape.TEXTS,
        "settings_file": Shape.TEXT,
        "weight": Shape.TEXT,
        "household_id": Shape.TEXT,
    }
    makes_population = True

    def saved(self, model: FittingModel) -> tuple[dict[str, Any], Files]:
        if project := getattr(model.problem, "_files", None):
            return {"files": "project.zip"}, {"project.zip": as_zip(project).getvalue()}
        return in_folder("sample", problem_files(model.problem))

    def check(self, model: FittingModel) -> Columns:
        problem = model.problem
        checked_bounds((model.min_ratio, model.max_ratio))
        scaled_importance(problem, model.importance)
        if model.replicates:
            check_replicates(problem, model.replicates)
        if model.integerizer == "none":
            return {}
        units, members = problem._coded.layout
        first = [f"{problem.unit[:-1]}_id", "source_id", *problem.geographies]
        tables = {problem.unit: [*first, *units]}
        if members is not None:
            zones = problem.geographies if problem._coded.members_carry_zones else ()
            tables["persons"] = ["person_id", "household_id", *zones, *members]
        return tables

    def errors(self, report: Mapping[str, Any]) -> dict[str, float]:
        groups = {"SAE": report["errors"], "held out": report["held_out_errors"]}
        return {
            f"{which}, {level}": errors["sae"]
            for which, levels in groups.items()
            for level, errors in levels.items()
        }
