"""The files of a fit: the sample, the controls and the zones in; the population or weights out."""

import re
from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.microdata import WEIGHTS
from synthdash.core.wording import quoted
from synthdash.fitting import Problem, Result, limits
from synthdash.fitting.problem import FILE_NAMES
from synthdash.io.output.files import Content, Files, Parts
from synthdash.io.output.json_report import with_report
from synthdash.io.readers.folders import Folder, find_tables
from synthdash.io.readers.frames import with_numbers
from synthdash.io.readers.recoding import pairs
from synthdash.io.readers.source import Source
from synthdash.io.readers.tables import Table, read_table
from synthdash.io.tasks.fitting_controls import read_controls
from synthdash.io.tasks.populationsim.discovery import Paths, Selection, from_folders, locate
from synthdash.io.tasks.populationsim.files import ProjectFiles

if TYPE_CHECKING:
    from synthdash.fitting.replicates.intervals import Replicates

_NUMBERS = {
    **{level: ("weight", *usual) for level, usual in WEIGHTS.items()},
    "controls": ("count", "importance"),
    "zones": (),
}
"""The tables of a problem, each with its columns of numbers."""


def read_problem(
    files: Folder,
    selection: Selection | None = None,
    weight: str | None = None,
    household_id: str | None = None,
) -> tuple[Problem, tuple[Path, ...]]:
    """Read a problem from a folder, a zip or uploads; docs/formats.md gives the layout.

    They may also hold a PopulationSim project, of which `selection` says what to read. Also gives
    the paths that were read, for `write_folder` to protect. `weight` and `household_id` name
    those columns of the sample.
    """
    files = files if isinstance(files, str | PathLike | Source) else list(files)
    repop = bool(selection and selection.repop)
    if project := locate(files, selection):
        if weight or household_id:
            raise InputError(
                "A PopulationSim project's settings name its ids and weights. Name them there."
            )
        return _read_project(project, repop)
    if repop:
        raise InputError(
            "Only a PopulationSim repop project says which zones are made anew. Give both --keep "
            "POPULATION and --zones ZONE ..."
        )
    notes: list[str] = []
    found = find_tables(files, list(_NUMBERS), notes, also=holds_controls)
    among = f" among {quoted(found.others)}" if found.others else ""
    ignored = "".join(f"\n{note}" for note in notes)
    control_files = [found.tables.pop(key) for key in sorted(filter(holds_controls, found.tables))]
    if not control_files:
        raise InputError(
            f"{found.place}: there is no controls.csv{among}. Add it, with the columns "
            "geography, zone, level, attribute, category and count. If it has another name, "
            f"say so: `synthdash check --suggest` prints a draft.{ignored}"
        )
    if not found.tables.keys() & {"households", "persons"}:
        raise InputError(
            f"{found.place}: there is no sample{among}. Add households.csv, persons.csv or both."
            + ignored
        )
    tables = {key: read_table(file) for key, file in found.tables.items()}
    levels = [level for level in WEIGHTS if level in tables]
    tables |= _with_named(tables, levels[:1], weight, "weight", notes)
    tables |= _with_named(tables, levels, household_id, "household_id", notes)
    frames = {key: with_numbers(table, _NUMBERS[key], notes) for key, table in tables.items()}
    names = {key: Path(table.name).name for key, table in tables.items()}
    others = {key: Input.of(names[key], cells) for key, cells in frames.items()}
    names["controls"], frames["controls"] = read_controls(control_files, others, notes)
    return Problem(**frames, names=FILE_NAMES | names, notes=tuple(notes)), found.paths


def _with_named(
    tables: Mapping[str, Table], levels: list[str], given: str | None, ours: str, notes: list[str]
) -> dict[str, Table]:
    """Those of the `levels` that have the column `given`, with that column under our name."""
    if given is None:
        return {}
    found = {level: find_column(tables[level].cells, given) for level in levels}
    if not any(found.values()):
        Input(tables[levels[0]].name, tables[levels[0]].cells).column(given)
    renamed = {}
    for level, column in found.items():
        table = tables[level]
        if column and column != (taken := find_column(table.cells, ours)):
            names = {column: ours} | ({taken: f"source_{taken}"} if taken else {})
            notes.append(f"{table.name}: read the column {pairs(names)}.")
            renamed[level] = table._replace(cells=table.cells.rename(columns=names))
    return renamed


def holds_controls(name: str) -> bool:
    """Such as controls, controls_tract or person-controls, but not a lock file of Excel's."""
    return bool(re.search(r"(?<![a-z])controls?(?![a-z])", name)) and not name.startswith("~$")


def read_populationsim(
    configs: Paths, data: Paths, settings_file: str | None = None, repop: bool = False
) -> tuple[Problem, tuple[Path, ...]]:
    """As `read_problem`, from a PopulationSim project's config folders and data folders."""
    return _read_project(from_folders(configs, data, settings_file), repop)


def _read_project(files: ProjectFiles, repop: bool) -> tuple[Problem, tuple[Path, ...]]:
    from synthdash.io.tasks.populationsim.project import read_project  # other fits need no YAML

    return read_project(files, repop)


def read_population(files: Folder) -> tuple[dict[str, Input], tuple[Path, ...]]:
    """Read the tables of a population that was written earlier, by level, with their paths.

    They may have the names that PopulationSim gives them, such as synthetic_households.csv.
    """
    files = files if isinstance(files, str | PathLike | Source) else list(files)
    found = find_tables(files, ["households", "persons"], [])
    if not found.tables:
        found = find_tables(files, ["synthetic_households", "synthetic_persons"], [])
    if not found.tables:
        raise InputError(
            f"{found.place}: there is no households.csv or persons.csv. Give the folder that a "
            "fit wrote its population to."
        )
    tables = {
        name.removeprefix("synthetic_"): read_table(file, verbatim=True)
        for name, file in found.tables.items()
    }
    return {level: Input.of(t.name, t.cells) for level, t in tables.items()}, found.paths


def problem_files(problem: Problem) -> Files:
    """A problem's tables, as `read_problem` reads them."""
    tables = {f"{key}.csv": getattr(problem, key) for key in _NUMBERS}
    return {name: table for name, table in tables.items() if table is not None}


def weight_files(result: Result) -> Files:
    """The fractional weights, made zone by zone as they are written."""
    limits.WEIGHT_ROWS.check(result.weight_rows, "weights.csv")
    return {"weights.csv": Parts(result.weights, result.weight_rows)}


def output_files(
    result: Result,
    settings: Mapping[str, Any],
    replicates: "Replicates | None" = None,
    streamed: bool = False,
) -> Files:
    """The population, or else the weights; the residuals; any replicates; and the report.

    A `streamed` population is made piece by piece as it is written.
    """
    tables: dict[str, Content] = {}
    if result.integerizer == "none":
        tables |= weight_files(result)
    else:
        for level, rows in result.totals.items():
            parts = Parts(partial(result._pieces, level), rows)
            tables[f"{level}.csv"] = parts if streamed else getattr(result, level)
    tables["residuals.csv"] = result.residuals
    spread = result.weight_spread
    sizes = spread.effective_size[spread.effective_size > 0]
    findings = {
        "summary": result.summary,
        "converged": result.converged,
        **({} if result.within_margins is None else {"within_margins": result.within_margins}),
        "totals": result.totals,
        "errors": result.errors.to_dict("index"),
        "held_out_errors": result.errors_by("level", held_out=True).to_dict("index"),
        "worst_zones": result.worst_zones().reset_index().to_dict("records"),
        "stops": [
            {"reason": reason, "zones": len(stops), "most_iterations": stops.iterations.max()}
            for reason, stops in result.stops.groupby("reason")
        ],
        "effective_sample_size": {"min": sizes.min(), "median": sizes.median(), "max": sizes.max()},
        "weight_ratios": {"min": spread.min_ratio.min(), "max": spread.max_ratio.max()},
        "negative_weights": spread.negative.sum(),
    }
    if replicates:
        tables["intervals.csv"] = replicates.usual_intervals(result)
        tables["replicates.csv"] = Parts(replicates.tables, replicates.rows)
        geographies = [*result.problem.geographies, "all"]
        findings["replicates"] = {
            "count": replicates.count,
            "left_out": replicates.left_out,
            "zone_effects": dict(zip(geographies, replicates.deviations.round(4), strict=True)),
            "note": replicates.caption(result),
        }
    return with_report(tables, "fit", settings, findings, result.warnings)
