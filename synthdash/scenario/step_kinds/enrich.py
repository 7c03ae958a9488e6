"""The step that adds an attribute."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.enrichment import consumption_units as units
from synthdash.enrichment import settings as checks
from synthdash.io.output.files import Files, as_file
from synthdash.io.readers.source import Readable, Source
from synthdash.io.readers.tables import read_table
from synthdash.io.tasks.enrichment import check_against_columns
from synthdash.io.tasks.examples import data_folder
from synthdash.models.enrichment import EXAMPLES, EnrichmentModel
from synthdash.scenario.settings import known
from synthdash.scenario.step_kinds.kind import Arguments, Columns, Kind, Promised, Shape


class Enrich(Kind):
    examples = tuple(EXAMPLES)
    inputs: ClassVar = {
        "population": Shape.TABLE,
        "published": Shape.FILES,
        "zones": Shape.TEXTS,
        "area": Shape.TEXT,
        "columns": Shape.NAMES,
        "persons": Shape.TABLE,
    }
    needed = ("population", "published")
    lacks = "published figures for the new attribute, such as deciles of income or shares of cars"

    def saved(self, model: EnrichmentModel) -> tuple[dict[str, Any], Files]:
        problem = model.problem
        population = saved_table(problem.population, problem.decimal_comma)
        inputs = {"population": "population.csv", "published": "published.csv"}
        places = {"zones": list(problem.zones), "area": problem.area}
        files = {"population.csv": population, "published.csv": problem.published}
        if problem.persons is not None:
            inputs["persons"], files["persons.csv"] = "persons.csv", problem.persons
        return inputs | {key: value for key, value in places.items() if value}, files

    def check(self, model: EnrichmentModel) -> Columns:
        problem = model._posed()
        units.check_names(problem, model.column, model.consumption_units)
        units.household_units(problem, model.consumption_units)
        checks.household_weights(problem, model.weight)
        checks.fitted_figures(problem, model.held_out)
        checks.check_limits(problem._coded, model.floor, model.ceiling, [])
        added = units.added_columns(model.column.strip(), model.consumption_units)
        return {"population": [*problem.population, *added]}

    def foresee(self, arguments: Arguments, settings: Mapping[str, Any]) -> Columns:
        population = header_of(arguments["population"])
        column = settings.get("column", self.model.param.column.default)
        source = settings.get("consumption_units")
        added = units.added_columns(column.strip(), source)
        for new in added if column.strip() else [column]:
            if not new.strip() or find_column(population.cells, new):
                raise InputError(
                    f'column: "{new}" is blank, or {population.name} has it. Choose a new name.'
                )
        if source is not None:
            persons = header_of(arguments["persons"]) if "persons" in arguments else None
            units.source_columns(population, persons, source)
        for wanted in filter(None, [settings.get("weight"), *arguments.get("zones", ())]):
            population.column(wanted)
        renamed, numbers = arguments.get("columns", {}), settings.get("numbers", False)
        published = check_against_columns(population, arguments["published"], renamed, numbers)
        choices = dict.fromkeys([*published.rows["attribute"], *published.columns])
        for held_out in settings.get("held_out", ()):
            known(held_out, choices, "held_out")
        return {"population": [*population.cells, *added]}

    def errors(self, report: Mapping[str, Any]) -> dict[str, float]:
        return {f"mean error, {role}": errors["mean"] for role, errors in report["errors"].items()}

    def tables(self, model: EnrichmentModel) -> list[str]:
        return ["population"]

    def offers(self, tables: Sequence[str]) -> dict[str, dict[str, str | None]]:
        """Households come with their persons, from whom consumption units are counted."""
        members = {"households": {"persons": "persons"}} if "persons" in tables else {}
        return {
            f"Add an attribute to the {table}": {"population": table, **members.get(table, {})}
            for table in tables
        }

    def town_files(self, columns: Sequence[str]) -> dict[str, Source]:
        deciles = read_table(data_folder() / "scenario" / "income_deciles.csv").cells
        rows = deciles[deciles["attribute"].isin(columns)]
        if rows.empty or "income" in columns:
            return {}
        file = Source("income_deciles.csv", as_file(rows).getvalue())
        return {"the example town's income deciles": file}


def saved_table(table: pd.DataFrame, decimal_comma: bool) -> pd.DataFrame | bytes:
    """A table to save. Semicolons tell a reader that it has decimal commas."""
    if decimal_comma:
        return table.to_csv(sep=";", index=False, lineterminator="\n").encode()
    return table


def header_of(table: Promised | Readable) -> Input:
    """The columns of a file or of an earlier step's table, over one empty row."""
    if not isinstance(table, Promised):
        read = read_table(table)
        table = Promised(read.name, list(read.cells))
    return Input(table.name, pd.DataFrame("", [1], table.columns))
