"""The step that copies columns from a survey."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from synthdash.core.columns import Input
from synthdash.datasets.travel_survey import town_survey
from synthdash.enrichment.matching.settings import choose_columns, donor_weights
from synthdash.io.output.files import Files, as_file
from synthdash.io.readers.source import Source
from synthdash.models.matching import MatchingModel
from synthdash.scenario.step_kinds.enrich import header_of, saved_table
from synthdash.scenario.step_kinds.kind import Arguments, Columns, Kind, Shape


class Match(Kind):
    examples = ("travel",)
    inputs: ClassVar = {"population": Shape.TABLE, "survey": Shape.TABLE}
    needed = ("population", "survey")
    lacks = "a survey, with the columns to copy and some attributes that the population has too"

    def saved(self, model: MatchingModel) -> tuple[dict[str, Any], Files]:
        problem = model.problem
        survey = saved_table(problem.survey, problem.decimal_comma)
        files = {"population.csv": problem.population, "survey.csv": survey}
        return {key: f"{key}.csv" for key in self.needed}, files

    def check(self, model: MatchingModel) -> Columns:
        donor_weights(model.problem, model.weight)
        return _columns(model.problem._population, model.problem._survey, model.param.values())

    def foresee(self, arguments: Arguments, settings: Mapping[str, Any]) -> Columns:
        return _columns(
            header_of(arguments["population"]), header_of(arguments["survey"]), settings
        )

    def errors(self, report: Mapping[str, Any]) -> dict[str, float]:
        return {"matched on fewer attributes": 1 - report["levels"][0]["share"]}

    def tables(self, model: MatchingModel) -> list[str]:
        return ["population"]

    def offers(self, tables: Sequence[str]) -> dict[str, dict[str, str | None]]:
        return {f"Copy from a survey to the {table}": {"population": table} for table in tables}

    def town_files(self, columns: Sequence[str]) -> dict[str, Source]:
        if "type" not in columns or "main_mode" in columns:
            return {}
        file = Source("travel_survey.csv", as_file(town_survey()).getvalue())
        return {"the example town's travel survey": file}


def _columns(population: Input, survey: Input, settings: Mapping[str, Any]) -> Columns:
    on, copy = settings.get("on", ()), settings.get("copy", ())
    choice = choose_columns(population, survey, on, copy, settings.get("weight"))
    return {"population": [*population.cells, *choice.copied.values()]}
