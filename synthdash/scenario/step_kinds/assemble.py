"""The step that assembles households from tables."""

from collections.abc import Mapping
from typing import Any

from synthdash.assembly.inputs.coding import NUMBERS
from synthdash.io.output.files import Files
from synthdash.io.tasks.assembly import problem_files
from synthdash.models.assembly import AssemblyModel
from synthdash.scenario.step_kinds.kind import Columns, Kind, in_folder


class Assemble(Kind):
    examples = ("town",)
    makes_population = True

    def saved(self, model: AssemblyModel) -> tuple[dict[str, Any], Files]:
        return in_folder("tables", problem_files(model.problem))

    def check(self, model: AssemblyModel) -> Columns:
        coder, zones = model.problem._coded.coder, model.problem.geographies
        attributes = dict.fromkeys(["type", *NUMBERS, *coder.households])
        return {
            "households": ["household_id", *zones, *attributes, "fallback"],
            "persons": ["person_id", "household_id", "role", *coder.persons],
        }

    def errors(self, report: Mapping[str, Any]) -> dict[str, float]:
        return {
            f"1 − PGP, {level}": 1 - errors["pgp"]
            for level, errors in report["zone_errors"].items()
            if errors["pgp"] is not None
        }
