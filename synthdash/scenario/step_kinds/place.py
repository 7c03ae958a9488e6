"""The steps that give homes and destinations."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, ClassVar

import pandas as pd

from synthdash.datasets.town import example_schools
from synthdash.io.output.files import Files, as_file, as_zip
from synthdash.io.readers.source import Source
from synthdash.io.tasks.placement.problem import problem_files, read_problem
from synthdash.models.placement import PlacementModel
from synthdash.placement import Problem
from synthdash.placement.inputs.selection import conditions
from synthdash.placement.result import added_columns
from synthdash.scenario.step_kinds.kind import Arguments, Columns, Kind, Shape


class Place(Kind):
    """Homes, and destinations too if it names some."""

    examples = ("town",)
    inputs: ClassVar = {
        "population": Shape.POPULATION,
        "outlines": Shape.FOLDER,
        "buildings": Shape.FOLDER,
        "destinations": Shape.FILE,
        "flows": Shape.FILE,
        "bands": Shape.FILE,
    }
    needed: ClassVar[tuple[str, ...]] = ("population",)
    makes_population = True
    lacks = "the outlines of its zones for the homes, and workplaces or schools with capacities"

    def saved(self, model: PlacementModel) -> tuple[dict[str, Any], Files]:
        return problem_files(model.problem)

    def check(self, model: PlacementModel) -> Columns:
        model._means()
        return _columns(model.problem, model.param.values())

    def foresee(self, arguments: Arguments, settings: Mapping[str, Any]) -> Columns:
        own = {key: value for key, value in arguments.items() if key != "population"}
        promised = arguments["population"]
        headers: Any = {key: pd.DataFrame("1", [1], one.columns) for key, one in promised.items()}
        blank = Problem(**headers, names={key: one.name for key, one in promised.items()})
        usual = {name: self.model.param[name].default for name in self.model.param}
        return _columns(
            read_problem(earlier=blank, **own)[0], {**usual, **self.defaults, **settings}
        )

    def errors(self, report: Mapping[str, Any]) -> dict[str, float]:
        rows = report["errors"]
        return {", ".join(filter(None, (r["measure"], r["group"]))): r["error"] for r in rows}

    def offers(self, tables: Sequence[str]) -> dict[str, dict[str, str | None]]:
        return {"Give homes and workplaces": {"population": None}}

    def town_files(self, columns: Sequence[str]) -> dict[str, Source]:
        if "x" in columns:
            schools = Source("schools.csv", as_file(example_schools()).getvalue())
            return {"the example town's schools": schools}
        return {"the example town's outlines, buildings and workplaces": _town_places()}

    def stand_in(self, handed_on: Arguments) -> PlacementModel:
        return PlacementModel.from_files(**handed_on) if handed_on else self.task.example()

    def input_of(self, model: PlacementModel, name: str) -> object:
        problem = model.problem
        return problem.households if problem.persons is None else problem.persons


class Assign(Place):
    """Destinations alone. The homes stay as they are."""

    needed = ("population", "destinations")
    defaults: ClassVar = {"place_homes": False}

    def offers(self, tables: Sequence[str]) -> dict[str, dict[str, str | None]]:
        return {}


def _columns(problem: Problem, settings: Mapping[str, Any]) -> Columns:
    """The columns of the tables that come out. Only the problem's headers are looked at."""
    people = problem._people
    tables = {"households": problem.households, "persons": problem.persons}
    columns = {name: [*map(str, table)] for name, table in tables.items() if table is not None}
    first, last = columns[min(columns)], columns[max(columns)]  # households before persons
    if problem.outlines and settings["place_homes"]:
        added = ["x", "y", *["building"] * (problem.buildings is not None)]
        first += [name for name in added if name not in first]
    if problem.destinations is not None:
        last += added_columns(settings["column"], people.records)
        for condition in conditions(settings["where"]):
            people.require(condition.column, "where")
        if settings["by"]:
            people.require(settings["by"], "by")
    return columns


@cache
def _town_places() -> Source:
    files = problem_files(PlacementModel.example().problem)[1]
    places = {name: content for name, content in files.items() if "/" not in name}
    return Source("town.zip", as_zip(places).getvalue())
