"""What running a scenario gives."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import version
from typing import Any

import pandas as pd

from synthdash.core.display import html_card
from synthdash.core.wording import counted, listing
from synthdash.io.output.files import Files
from synthdash.io.output.json_report import with_report
from synthdash.io.readers.source import Source, load
from synthdash.parallel import identity
from synthdash.scenario.document import Scenario
from synthdash.scenario.plan import Planned
from synthdash.scenario.settings import known
from synthdash.scenario.step_inputs import fed_model, table_cells
from synthdash.scenario.stores import REPORT, Made

_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "clarabel")


@cache
def versions() -> dict[str, str]:
    """Those of everything that computes a result, without loading what no step may need."""
    return identity.versions(()) | {name: version(name) for name in _LIBRARIES}


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Every step's files and errors, as `ScenarioModel.result` and `export` give them.

    Attributes
    ----------
    reused : tuple of str
        The steps that did not have to run.

    Examples
    --------
    >>> from synthdash.scenario.model import ScenarioModel
    >>> text = 'format_version = 1\\n[[steps]]\\nid = "toy"\\nkind = "pair"\\nexample = "toy"'
    >>> ScenarioModel.from_text(text).result.errors.loc["toy"].index.tolist()
    ['total error E', 'worst NRMSE']
    """

    _scenario: Scenario
    _planned: Mapping[str, Planned]
    _made: Mapping[str, Made]
    _records: Mapping[str, Mapping[str, Any]]
    reused: tuple[str, ...]
    _notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Result: {self.summary}>"

    def _repr_html_(self) -> str:
        steps = {id: record["summary"] for id, record in self._records.items()}
        return html_card("Scenario result", steps, self.summary, self.errors)

    @property
    def summary(self) -> str:
        """What ran, and which steps missed some of their figures."""
        missed = [id for id, record in self._records.items() if record["converged"] is False]
        name = f"{self._scenario.name}: " * bool(self._scenario.name)
        steps = counted(len(self._planned), "step")
        ending = f"some figures are missed in {listing(missed)}" if missed else "none fell short"
        return f"{name}{steps} done, and {ending}."

    @property
    def errors(self) -> pd.DataFrame:
        """Each step's main errors as shares, by step and measure."""
        rows = [
            (id, measure, error)
            for id, record in self._records.items()
            for measure, error in record["errors"].items()
        ]
        table = pd.DataFrame(rows, columns=["step", "measure", "error"])
        return table.astype({"error": float}).set_index(["step", "measure"])

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of every step, each after its id."""
        records = self._records.items()
        return (*(f"{id}: {line}" for id, one in records for line in one["warnings"]), *self._notes)

    def table(self, step: str, name: str | None = None) -> pd.DataFrame:
        """A table of a step, such as "persons" or "links". From CSV, every cell is text.

        Parameters
        ----------
        step : str
            The step's id.
        name : str, optional
            The table's file name without its ending. The default is the step's main table.

        Returns
        -------
        pandas.DataFrame
        """
        planned = self._planned[self._scenario.step(step).id]
        own = [file.partition(".")[0] for file in self._made[step].files if file != REPORT]
        places = {stem: (step, stem) for stem in own}
        places |= {key: (table.step, table.stem) for key, table in planned.tables.items()}
        chosen = known(
            name or next(iter(planned.tables or own)), places, f'step "{step}"', "table "
        )
        return table_cells(self._made, *places[chosen])

    def model(self, step: str) -> Any:
        """A new model of a step, fed as it was. Its `view()` is the step's own page.

        Parameters
        ----------
        step : str
            The step's id.

        Returns
        -------
        Model
            A model of the step's task, such as a `FittingModel`.
        """
        return fed_model(self._made, self._planned[self._scenario.step(step).id])

    def _moved(self, made: Mapping[str, Made], notes: list[str]) -> "Result":
        """The same once its files are in the output folder, with the warnings about that."""
        return replace(self, _made=made, _notes=tuple(notes))

    @property
    def _report(self) -> dict[str, Any]:
        scenario = self._scenario
        settings = {"name": scenario.name, "seed": scenario.seed}
        findings = {
            "summary": self.summary,
            "versions": versions(),
            "steps": list(self._records.values()),
        }
        names = {f"{id}/{file}": b"" for id, made in self._made.items() for file in made.files}
        report: Any = with_report(names, "run", settings, findings, self.warnings)[REPORT]
        return report

    @property
    def _files(self) -> Files:
        """What `synthdash run` writes, by path."""
        steps = {
            f"{id}/{name}": (file if isinstance(file, Source) else load(file)).content
            for id, made in self._made.items()
            for name, file in made.files.items()
        }
        return {**steps, REPORT: self._report}
