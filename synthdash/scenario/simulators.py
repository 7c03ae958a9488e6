"""Write the population, with every attribute that was added to it, for a simulator or a GIS."""

from collections.abc import Mapping, Sequence
from typing import Any

from synthdash.core.errors import InputError
from synthdash.core.progress import Progress
from synthdash.core.wording import quoted
from synthdash.io.export import MAP_FORMATS, POPULATION_FORMATS, Layout, categories
from synthdash.io.output.files import Files
from synthdash.io.output.json_report import with_report
from synthdash.io.readers.layers import read_layers
from synthdash.models.base import Model
from synthdash.scenario.plan import Planned
from synthdash.scenario.step_inputs import table_cells
from synthdash.scenario.stores import Made


def populations(planned: Mapping[str, Planned], format: str) -> dict[str, Planned]:
    """The last step of each population, by the folder that it is written to.

    A map's format takes only those that are placed.
    """
    if format not in POPULATION_FORMATS:
        return {}
    last = {f"{one.origin}.{format}": one for one in _last_steps(planned)}
    if not last:
        raise InputError(
            f"format: {POPULATION_FORMATS[format]} takes whole households and persons, and no step "
            "fits or assembles any. Write csv, parquet or xlsx."
        )
    if format in MAP_FORMATS:
        last = {folder: one for folder, one in last.items() if _placements(planned, one)}
        if not last:
            raise InputError(
                f"format: {MAP_FORMATS[format]} needs coordinates, and no population here ends up "
                'placed. Add a step with kind = "place" that reads the last step of one.'
            )
    return last


def _last_steps(planned: Mapping[str, Planned]) -> list[Planned]:
    steps = (one for one in planned.values() if one.tables)
    last = {one.origin: one for one in steps if planned[one.origin].kind.makes_population}
    return list(last.values())


def unmapped(planned: Mapping[str, Planned], format: str) -> list[str]:
    """The first step of each population that a map's format cannot take."""
    steps = _last_steps(planned) if format in MAP_FORMATS else []
    return [one.origin for one in steps if not _placements(planned, one)]


def left_out(planned: Mapping[str, Planned], last: Planned) -> list[str]:
    """The steps of a population that are on another branch than its last one."""
    line = {one.step.id for one in _line(planned, last)}
    return [id for id, one in planned.items() if one.origin == last.origin and id not in line]


def _line(planned: Mapping[str, Planned], last: Planned) -> list[Planned]:
    """A step and those that handed its population on to it, the latest first."""
    line = [last]
    while source := line[-1].step.references.get("population"):
        line.append(planned[source.step])
    return line


def _placements(planned: Mapping[str, Planned], last: Planned) -> list[Planned]:
    return [one for one in _line(planned, last) if one.kind.model._PLACES]


class Finished(Model):
    """The tables of the step `last`, which `export` can write in any format.

    It warns of the `unplaced` populations, which have no folder in that format to do so.
    """

    def __init__(
        self,
        planned: Mapping[str, Planned],
        made: Mapping[str, Made],
        last: Planned,
        unplaced: Sequence[str] = (),
    ) -> None:
        super().__init__()
        self._unplaced = unplaced
        self._planned, self._made, self._last = planned, made, last
        self._origin = planned[last.origin]

    def _outputs(self, progress: Progress, **options: Any) -> Files:
        places = {name: (table.step, table.stem) for name, table in self._last.tables.items()}
        tables = {f"{name}.csv": table_cells(self._made, *places[name]) for name in sorted(places)}
        warnings = []
        if others := left_out(self._planned, self._last):
            warnings.append(
                f"The columns that {quoted(others)} added are not in these files. To have them, "
                "let each step read the one before."
            )
        if self._unplaced:
            warnings.append(
                f"The population of {quoted(self._unplaced)} is not placed after its last step, so "
                'it is written as CSV alone. To map it, add a step with kind = "place".'
            )
        findings = {"summary": f"The population as it is after {self._last.step.id}."}
        return with_report(
            tables, "run", {"seed": self._origin.settings["seed"]}, findings, warnings
        )

    def _check_format(self, format: str, outlined: bool) -> None:
        """The format was checked before the first step."""

    def _layout(self, files: Files) -> Layout:
        if self._origin.step.kind == "fit":
            files = {
                **files,
                "residuals.csv": table_cells(self._made, self._last.origin, "residuals"),
            }
        origin, labels = self._origin.model, categories(files)
        zones = origin.problem.geographies if origin else ()  # a placement reports its own
        if not (placements := _placements(self._planned, self._last)):
            return Layout(zones, labels=labels)
        reports = [self._made[one.step.id].report for one in placements]
        given = (one.arguments["outlines"] for one in placements if "outlines" in one.arguments)
        return Layout(
            [*filter(None, dict.fromkeys([*zones, *(report.get("zone") for report in reports)]))],
            labels=labels,
            crs=reports[0]["crs"],
            activities=reports[0]["activities"],
            placed=True,
            outlines=read_layers(outlines) if (outlines := next(given, None)) else (),
        )
