"""The step that assembles households from tables."""

from collections.abc import Mapping
from typing import Any

from synthdash.assembly.inputs.coding import NUMBERS
from synthdash.assembly.solve import check_method
from synthdash.assembly.synthesis.kinship import LINKS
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
        check_method(model.problem, model.method)
        coded, zones = model.problem._coded, model.problem.geographies
        coder, own = coded.coder, zones * coded.has_outsiders
        if not coded.tables["households"]:
            return {"persons": ["person_id", *own, *coder.persons]}
        links = LINKS if model.links or coded.families else ()
        attributes = dict.fromkeys(["type", *NUMBERS, *coder.households])
        return {
            "households": ["household_id", *zones, *attributes, "fallback"],
            "persons": ["person_id", "household_id", "role", *own, *coder.persons, *links],
        }

    def errors(self, report: Mapping[str, Any]) -> dict[str, float]:
        return {
            f"1 − PGP, {level}": 1 - errors["pgp"]
            for level, errors in report["zone_errors"].items()
            if errors["pgp"] is not None
        }
