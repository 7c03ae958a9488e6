"""Write the population, with every attribute that was added to it, in a simulator's format."""

from collections.abc import Mapping
from typing import Any

from synthdash.core.errors import InputError
from synthdash.core.progress import Progress
from synthdash.core.wording import quoted
from synthdash.io.export import SIMULATORS, Layout, categories
from synthdash.io.output.files import Files
from synthdash.io.output.json_report import with_report
from synthdash.models.base import Model
from synthdash.scenario.plan import Planned
from synthdash.scenario.step_inputs import table_cells
from synthdash.scenario.stores import Made


def populations(planned: Mapping[str, Planned], format: str) -> dict[str, Planned]:
    """The last step of each fitted or assembled population, by the folder that it is written to."""
    if format not in SIMULATORS:
        return {}
    last = {
        f"{one.origin}.{format}": one
        for one in planned.values()
        if one.tables and planned[one.origin].kind.makes_population
    }
    if not last:
        raise InputError(
            f"format: {SIMULATORS[format]} takes whole households and persons, and no step fits "
            "or assembles any. Write csv, parquet or xlsx."
        )
    return last


def left_out(planned: Mapping[str, Planned], last: Planned) -> list[str]:
    """The enrichments of a population that are on another branch than its last step."""
    line, step = {last.step.id}, last.step
    while source := step.references.get("population"):
        line.add((step := planned[source.step].step).id)
    return [id for id, one in planned.items() if one.origin == last.origin and id not in line]


class Finished(Model):
    """The tables of the step `last`, which `export` can write in any format."""

    def __init__(
        self, planned: Mapping[str, Planned], made: Mapping[str, Made], last: Planned
    ) -> None:
        super().__init__()
        self._planned, self._made, self._last = planned, made, last
        self._origin = planned[last.origin]

    def _outputs(self, progress: Progress, **options: Any) -> Files:
        places = {name: (table.step, table.stem) for name, table in self._last.tables.items()}
        tables = {f"{name}.csv": table_cells(self._made, *places[name]) for name in sorted(places)}
        warnings = []
        if others := left_out(self._planned, self._last):
            warnings.append(
                f"The columns that {quoted(others)} added are not in these files. To have them, "
                "let each enrichment read the one before."
            )
        findings = {"summary": f"The population as it is after {self._last.step.id}."}
        return with_report(
            tables, "run", {"seed": self._origin.settings["seed"]}, findings, warnings
        )

    def _layout(self, files: Files) -> Layout:
        if self._origin.step.kind == "fit":
            files = {
                **files,
                "residuals.csv": table_cells(self._made, self._last.origin, "residuals"),
            }
        return Layout(self._origin.model.problem.geographies, labels=categories(files))
