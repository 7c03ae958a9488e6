"""The step that links two populations, or one with itself."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd

from synthdash.core.errors import InputError, located
from synthdash.core.labels import find_column
from synthdash.io.output.files import Content, Files
from synthdash.io.readers.source import Source
from synthdash.io.tasks import pairing as formats
from synthdash.io.tasks.examples import PAIRING_EXAMPLES, data_folder
from synthdash.models.pairing import PairingModel
from synthdash.pairing import Side
from synthdash.pairing.inputs.classes import class_columns
from synthdash.pairing.inputs.existing_zones import zone_column, zone_names
from synthdash.pairing.inputs.sample import Pool
from synthdash.scenario.settings import plain
from synthdash.scenario.step_kinds.kind import Arguments, Columns, Kind, Promised, Shape

_BY_SIDE = {
    "sample": Shape.FILE,
    "weight": Shape.TEXT,
    "existing": Shape.TABLE,
    "id": Shape.TEXT,
    "where": Shape.CHOICES,
}


class Pair(Kind):
    examples = tuple(PAIRING_EXAMPLES)
    inputs: ClassVar = {"problem": Shape.FOLDER} | {
        f"{name}_{key}": shape for name, shape in _BY_SIDE.items() for key in "ab"
    }
    needed = ("problem",)
    options: ClassVar = {"population": True}
    lacks = "the figures of the other population, and of how the two link"

    def offers(self, tables: Sequence[str]) -> dict[str, dict[str, str | None]]:
        return {f"Pair the {table} with others": {"existing_a": table} for table in tables}

    def town_files(self, columns: Sequence[str]) -> dict[str, Source]:
        needs = {"dwellings": {"dwelling", "type"}, "friends": {"age_class"}}
        paths = {
            n: data_folder() / "scenario" / f"{n}.json" for n in needs if needs[n] <= {*columns}
        }
        return {f"the example town's {n}": Source(p.name, p.read_bytes()) for n, p in paths.items()}

    def stand_in(self, handed_on: Arguments) -> PairingModel:
        model = self.task.example()
        rows = {key: formats.read_existing(table) for key, table in handed_on.items()}
        model.param.update(sample_a=None, sample_b=None, **rows)
        return model

    def paths(self, arguments: Arguments) -> Sequence[Path]:
        return formats.find_problem(arguments["problem"]).paths if "problem" in arguments else ()

    def held(self, model: PairingModel) -> list[object]:
        return [model.problem, model.sample_a, model.sample_b, model.existing_a, model.existing_b]

    def saved(self, model: PairingModel) -> tuple[dict[str, Any], Files]:
        inputs: dict[str, Any] = {"problem": "problem.json"}
        files: dict[str, Content] = {"problem.json": formats.problem_document(model.problem)}
        for key in "ab":
            for role, details in (("sample", ["weight"]), ("existing", ["id", "where"])):
                if (table := getattr(model, name := f"{role}_{key}")) is not None:
                    inputs[name], files[f"{name}.csv"] = f"{name}.csv", table.records
                    given = {f"{detail}_{key}": getattr(table, detail) for detail in details}
                    inputs |= {detail: plain(value) for detail, value in given.items() if value}
        return inputs, files

    def check(self, model: PairingModel) -> Columns:
        tables = {}
        for key, side in model.posed.populations.items():
            model._pool(model.problem, key)
            given = getattr(model, f"existing_{key}") or getattr(model, f"sample_{key}")
            tables[key] = _carried(side, given and [*given.records])
        names = zone_names(model.problem.zones, model.zone, model.zone_b)
        return _with_zones(
            tables, {key: name for key, name in names.items() if not model._rows(key)}
        )

    def foresee(self, arguments: Arguments, settings: Mapping[str, Any]) -> Columns:
        headers = {key: _header(arguments, key) for key in "ab"}
        picks = {name: arguments.get(name) for name in ("id_a", "id_b", "where_a", "where_b")}
        problem, _ = formats.check_problem(arguments["problem"], *headers.values(), **picks)
        tables = {key: _carried(side, headers[key]) for key, side in problem.populations.items()}
        for key, side in problem.sides.items():
            if (file := arguments.get(f"sample_{key}")) is not None:
                if headers[key] or key not in tables:
                    raise InputError(f"sample_{key}: that side exists already. Remove the sample.")
                sample = formats.read_sample(file, arguments.get(f"weight_{key}"))
                tables[key] = _carried(side, [*Pool.of(sample, side).sample.records])
        names = zone_names(problem.zones, settings.get("zone", ""), settings.get("zone_b", ""))
        for key, name in names.items():
            if header := headers[key]:
                with located(f"existing_{key}"):
                    zone_column(pd.DataFrame(columns=header), name)
        return _with_zones(tables, {key: name for key, name in names.items() if not headers[key]})

    def errors(self, report: Mapping[str, Any]) -> dict[str, float]:
        worst = max(errors["nrmse"] for errors in report["errors"].values())
        return {"total error E": report["E"], "worst NRMSE": worst}


def _header(arguments: Arguments, key: str) -> list[str] | None:
    given = arguments.get(f"existing_{key}")
    if given is None or isinstance(given, Promised):
        return given and given.columns
    picks = (arguments.get(f"{name}_{key}") for name in ("id", "where"))
    return [*formats.read_existing(given, *picks).records]


def _with_zones(tables: Columns, drawn: Mapping[str, str]) -> Columns:
    """Put its zone column after the id and the class of each side that is `drawn`."""
    zoned = dict(tables)
    for key in drawn.keys() & tables.keys():
        own = tables[key]
        taken = find_column(pd.DataFrame(columns=own), drawn[key])
        zoned[key] = [*own[:2], drawn[key], *(f"source_{c}" if c == taken else c for c in own[2:])]
    return zoned


def _carried(side: Side, given: list[str] | None) -> list[str]:
    """All the columns that a side's entities may have, if they come from a table of `given`."""
    own = given or class_columns(side.classes)
    return ["id", "class", *(f"source_{c}" if c in ("id", "class") else c for c in own)]
