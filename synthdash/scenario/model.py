"""The scenario model, shared by the page, the notebook and the command line."""

import pkgutil
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, Self

import param

from synthdash.core.progress import Progress, silent
from synthdash.io.export import SIMULATORS, check_format, names_in
from synthdash.io.output.files import Files
from synthdash.io.readers.source import Readable, Source
from synthdash.io.tasks.examples import data_folder
from synthdash.models.base import problem_parameter, seed_parameter
from synthdash.models.stage_cache import Stages
from synthdash.parallel.output_lock import claimed
from synthdash.parallel.run import check_place
from synthdash.scenario.document import Scenario, from_uploads, parse, read_scenario
from synthdash.scenario.files import Disk
from synthdash.scenario.plan import Planned, plan
from synthdash.scenario.result import Result
from synthdash.scenario.runner import Runner
from synthdash.scenario.simulators import populations
from synthdash.scenario.stores import REPORT, Memory, OutputFolder

_EXAMPLE_STEPS = Memory()
"""The example's steps as it opens. Every model reads them, and none writes to them but one."""


class ScenarioModel(param.Parameterized):
    """Runs a chain of steps. `result` holds them in memory, and `export` writes them as they go.

    >>> text = 'format_version = 1\\n[[steps]]\\nid = "town"\\nkind = "fit"\\nexample = "town"'
    >>> len(ScenarioModel.from_text(text).result.table("town", "households"))
    12000
    """

    scenario = problem_parameter(Scenario, "The steps. Setting it resets the seed.")
    seed = seed_parameter("Seeds every step that has no seed of its own.")

    def __init__(self, scenario: Scenario, **params: Any) -> None:
        super().__init__(scenario=scenario, **{"seed": scenario.seed, **params})
        self._stages, self._steps = Stages(), Memory(_EXAMPLE_STEPS)
        self._guard: Callable[[Any], object] = lambda _: None

    @classmethod
    def example(cls, **params: Any) -> Self:
        """Open a generated town with income, dwellings, workplaces and friends."""
        return cls(_example(), **params)

    @classmethod
    def from_file(cls, file: Readable, **params: Any) -> Self:
        """Read a TOML file laid out as in docs/scenarios.md, or a zip of one with its files."""
        return cls(read_scenario(file), **params)

    @classmethod
    def from_text(cls, text: str, folder: str | PathLike[str] = ".", **params: Any) -> Self:
        """Read TOML whose paths start from `folder`."""
        return cls(parse(text, Disk(Path(folder).absolute())), **params)

    @param.depends("scenario", watch=True)
    def _adopt_scenario(self) -> None:
        self.seed = self.scenario.seed

    @property
    def text(self) -> str:
        """The scenario as TOML, with the present seed."""
        return self.scenario.with_seed(self.seed).text

    @property
    def result(self) -> Result:
        """Every step's tables and errors."""
        return self.solve()

    def solve(self, progress: Progress = silent) -> Result:
        """Give `result`, telling `progress` the share done. Raising in it cancels the work."""
        scenario, seed = self.scenario, self.seed

        def run() -> Result:
            shared = scenario is _example() and seed == scenario.seed
            self._steps.keep_only([step.id for step in scenario.steps])
            store = _EXAMPLE_STEPS if shared else self._steps
            return self._in_memory(scenario.with_seed(seed), "csv", store, progress)

        return self._stages.get("result", (scenario, seed), run)

    def check(self) -> None:
        """Read every input and check every step, with no solving. One error names all at fault."""
        self._vet(self.scenario)

    def export(
        self,
        folder: str | PathLike[str],
        format: str = "csv",
        *,
        workers: int = 1,
        scheduler: str | None = None,
        progress: Progress = silent,
        overwrite: bool | None = None,
    ) -> Result:
        """Write each step to a folder of its own, reusing what an earlier run left there.

        A file in the way that synthdash did not write is renamed to x.bak with a warning, or
        refused if `overwrite` is False, or replaced if it is True. A file of an earlier run that
        has changed since is written again, unless `overwrite` is False.
        """
        check_format(format)
        check_place(workers, scheduler)
        scenario = self.scenario.with_seed(self.seed)
        planned = plan(scenario, self._guard)
        output = OutputFolder(Path(folder), overwrite, workers=workers, scheduler=scheduler)
        inputs = [
            Path(f) for one in planned.values() for f in one.read if not isinstance(f, Source)
        ]
        output.check([*planned, *populations(planned, format)], inputs)
        with claimed(folder):
            output.check_files(_file_names(planned, format))
            result = Runner(scenario, planned, output, format, self._guard).run(progress)
            return result._moved(*output.finish(result._made, result._report))

    def view(self) -> Any:
        """The live dashboard, bound to this model."""
        return pkgutil.resolve_name("synthdash.views.pages.scenario:ScenarioView")(self)

    def _beside(self, scenario: Scenario) -> "ScenarioModel":
        """A model of another scenario, which reuses the steps that the two have in common."""
        other = ScenarioModel(scenario)
        other._steps, other._guard = Memory(self._steps, _EXAMPLE_STEPS), self._guard
        return other

    def _files(self, format: str) -> Files:
        """What `export` would write."""
        check_format(format)
        store = Memory(self._steps, _EXAMPLE_STEPS)
        return self._in_memory(self.scenario.with_seed(self.seed), format, store)._files

    def _vet(self, scenario: Scenario) -> None:
        plan(scenario, self._guard)

    def _in_memory(
        self, scenario: Scenario, format: str, store: Memory, progress: Progress = silent
    ) -> Result:
        planned = plan(scenario, self._guard)
        return Runner(scenario, planned, store, format, self._guard).run(progress)


def _file_names(planned: Mapping[str, Planned], format: str) -> Iterator[str]:
    """The files that a run will write, as far as is known before its steps are solved."""
    of_steps = "csv" if format in SIMULATORS else format
    for id, one in planned.items():
        tables = [f"{table.stem}.csv" for table in one.tables.values() if table.step == id]
        if one.model is not None:
            tables += one.model._table_names(**one.kind.options)
        yield from (f"{id}/{name}" for name in (*names_in(of_steps, dict.fromkeys(tables)), REPORT))
    for folder, last in populations(planned, format).items():
        tables = [f"{name}.csv" for name in last.tables]
        yield from (f"{folder}/{name}" for name in (*names_in(format, tables), REPORT))


@cache
def _example() -> Scenario:
    paths = sorted((data_folder() / "scenario").iterdir())
    return from_uploads([Source(path.name, path.read_bytes()) for path in paths])
