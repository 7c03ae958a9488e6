"""The step that adds an attribute."""

from collections.abc import Mapping
from typing import Any, ClassVar

import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.enrichment import settings as checks
from synthdash.io.output.files import Files
from synthdash.io.tasks.enrichment import check_against_columns
from synthdash.models.enrichment import EXAMPLES, EnrichmentModel
from synthdash.scenario.settings import known
from synthdash.scenario.step_kinds.kind import Arguments, Columns, Kind, Shape


class Enrich(Kind):
    examples = tuple(EXAMPLES)
    inputs: ClassVar = {
        "population": Shape.TABLE,
        "published": Shape.FILES,
        "zones": Shape.TEXTS,
        "area": Shape.TEXT,
        "columns": Shape.NAMES,
    }
    needed = ("population", "published")

    def saved(self, model: EnrichmentModel) -> tuple[dict[str, Any], Files]:
        problem = model.problem
        population = problem.population
        if problem.decimal_comma:  # which a reader tells from the semicolons
            population = population.to_csv(sep=";", index=False, lineterminator="\n").encode()
        inputs = {"population": "population.csv", "published": "published.csv"}
        places = {"zones": list(problem.zones), "area": problem.area}
        files = {"population.csv": population, "published.csv": problem.published}
        return inputs | {key: value for key, value in places.items() if value}, files

    def check(self, model: EnrichmentModel) -> Columns:
        problem = model.problem
        checks.check_name(problem, model.column)
        checks.household_weights(problem, model.weight)
        checks.fitted_figures(problem, model.held_out)
        checks.check_limits(problem, model.floor, model.ceiling, [])
        return {"population": [*problem.population, model.column.strip()]}

    def foresee(self, arguments: Arguments, settings: Mapping[str, Any]) -> Columns:
        name, columns = arguments["population"]
        population = Input(name, pd.DataFrame("", [1], columns))
        column = settings.get("column", self.model.param.column.default)
        if not column.strip() or find_column(population.cells, column.strip()):
            raise InputError(f'column: "{column}" is blank, or {name} has it. Choose a new name.')
        for wanted in filter(None, [settings.get("weight"), *arguments.get("zones", ())]):
            population.column(wanted)
        published = check_against_columns(
            population, arguments["published"], arguments.get("columns", {})
        )
        choices = dict.fromkeys([*published.rows["attribute"], *published.columns])
        for held_out in settings.get("held_out", ()):
            known(held_out, choices, "held_out")
        return {"population": [*columns, column.strip()]}

    def errors(self, report: Mapping[str, Any]) -> dict[str, float]:
        return {f"mean error, {role}": errors["mean"] for role, errors in report["errors"].items()}
