"""The scenario model, shared by the page, the notebook and the command line."""

import pkgutil
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, Self

import param

from synthdash.core.progress import Progress, silent
from synthdash.core.warnings import no_warnings, warn
from synthdash.io.export import POPULATION_FORMATS, check_format, names_in
from synthdash.io.output.files import Files
from synthdash.io.readers.source import Readable, Source
from synthdash.io.tasks.examples import data_folder
from synthdash.models.base import StrictParameters, problem_parameter, seed_parameter
from synthdash.models.stage_cache import Stages
from synthdash.parallel.output_lock import locked
from synthdash.parallel.run import check_place
from synthdash.scenario.document import Scenario, from_uploads, parse, read_scenario
from synthdash.scenario.files import Disk
from synthdash.scenario.plan import Planned, plan
from synthdash.scenario.result import Result
from synthdash.scenario.runner import Runner
from synthdash.scenario.simulators import populations
from synthdash.scenario.stores import REPORT, Memory, OutputFolder, Store

_EXAMPLE_STEPS = Memory()
"""The example's steps as it opens. Every model reads them, and none writes to them but one."""


class ScenarioModel(StrictParameters):
    """Runs a chain of steps. `result` holds them in memory, and `export` writes them as they go.

    Parameters
    ----------
    scenario : Scenario
        The steps. `from_file`, `from_text` and `example` read them for you.
    seed : int, optional
        Seeds every step that has no seed of its own. The default is the scenario's.
    **params
        The parameters other than `scenario`, by name.

    Examples
    --------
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
        self._warned: set[str] = set()

    @classmethod
    def example(cls, **params: Any) -> Self:
        """Open a generated town with income, dwellings, workplaces and friends.

        Parameters
        ----------
        **params
            Parameters of the model, such as `seed`.

        Returns
        -------
        ScenarioModel

        Examples
        --------
        >>> ScenarioModel.example(seed=3).seed
        3
        """
        return cls(_example(), **params)

    @classmethod
    def from_file(
        cls, file: Readable, *, data: str | PathLike[str] | None = None, **params: Any
    ) -> Self:
        """Read a TOML file laid out as in docs/scenarios.md, or a zip of one with its files.

        Parameters
        ----------
        file : str or path
            The file. The paths in it start from its folder.
        data : str or path, optional
            Another folder for them to start from, as a study needs.
        **params
            Parameters of the model, such as `seed`.

        Returns
        -------
        ScenarioModel

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     _ = (file := Path(folder, "town.toml")).write_text(ScenarioModel.example().text)
        ...     ScenarioModel.from_file(file, seed=2).seed
        2
        """
        return cls(read_scenario(file, data), **params)

    @classmethod
    def from_text(cls, text: str, folder: str | PathLike[str] = ".", **params: Any) -> Self:
        """Read TOML whose paths start from `folder`.

        Parameters
        ----------
        text : str
            The scenario, laid out as in docs/scenarios.md.
        folder : str or path, default "."
            Where the files that it names are.
        **params
            Parameters of the model, such as `seed`.

        Returns
        -------
        ScenarioModel

        Examples
        --------
        >>> text = 'format_version = 1\\n[[steps]]\\nid = "toy"\\nkind = "pair"\\nexample = "toy"'
        >>> ScenarioModel.from_text(text).scenario
        <Scenario: toy>
        """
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

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of every step, each after its id. Reading them runs the scenario."""
        return self.result.warnings

    def solve(self, progress: Progress = silent) -> Result:
        """Run the steps that have changed since the last call, and keep their tables in memory.

        Parameters
        ----------
        progress : callable, optional
            Is told the share that is done. An exception raised in it cancels the work.

        Returns
        -------
        Result
            The same object as `result`.

        Examples
        --------
        >>> text = 'format_version = 1\\n[[steps]]\\nid = "toy"\\nkind = "pair"\\nexample = "toy"'
        >>> model = ScenarioModel.from_text(text)
        >>> model.solve() is model.result
        True
        """
        scenario, seed = self.scenario, self.seed

        def run() -> Result:
            shared = _is_example(scenario) and seed == scenario.seed
            self._steps.keep_only([step.id for step in scenario.steps])
            store = _EXAMPLE_STEPS if shared else self._steps
            return self._in_memory(scenario.with_seed(seed), "csv", store, progress)

        result = self._stages.get("result", (scenario, seed), run)
        warn(self._new_warnings(result))
        return result

    def check(self) -> None:
        """Read every input and check every step, with no solving. One error names all at fault.

        Examples
        --------
        >>> text = 'format_version = 1\\n[[steps]]\\nid = "toy"\\nkind = "pair"\\nexample = "toy"'
        >>> ScenarioModel.from_text(text).check()
        """
        self._plan(self.scenario)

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

        Parameters
        ----------
        folder : str or path
            Where the steps' folders and report.json go.
        format : str, default "csv"
            "csv", "parquet" or "xlsx" for every table. With "activitysim", "matsim", "geopackage"
            or "geoparquet", each finished population also gets a folder in that format.
        workers : int, default 1
            The local cores on which a fit or an assembly runs.
        scheduler : str, optional
            The address of a Dask cluster to run them on instead.
        progress : callable, optional
            Is told the share that is done.
        overwrite : bool, optional
            A file in the way that synthdash did not write is renamed to x.bak with a warning, or
            refused if this is False, or replaced if it is True. A file of an earlier run that has
            changed since is written again, unless this is False.

        Returns
        -------
        Result
            It reads its tables from `folder`, and has the run's `warnings`.

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> text = 'format_version = 1\\n[[steps]]\\nid = "toy"\\nkind = "pair"\\nexample = "toy"'
        >>> with TemporaryDirectory() as folder:
        ...     _ = ScenarioModel.from_text(text).export(folder)
        ...     Path(folder, "toy", "links.csv").exists()
        True
        """
        check_format(format)
        check_place(workers, scheduler)
        scenario = self.scenario.with_seed(self.seed)
        planned = self._plan(scenario)
        output = OutputFolder(Path(folder), overwrite, workers=workers, scheduler=scheduler)
        inputs = [
            Path(f) for one in planned.values() for f in one.read if not isinstance(f, Source)
        ]
        output.check([*planned, *populations(planned, format)], inputs)
        with locked(folder), no_warnings():
            output.check_files(_file_names(planned, format))
            result = Runner(scenario, planned, output, format, self._guard).run(progress)
            result = result._moved(*output.finish(result._made, result._report))
        warn(self._new_warnings(result))
        return result

    def save(
        self,
        folder: str | PathLike[str],
        progress: Progress = silent,
        *,
        overwrite: bool | None = None,
        **options: Any,
    ) -> list[str]:
        """Write every step to a folder, as CSV unless `format` says otherwise.

        Parameters
        ----------
        folder, progress, overwrite
            As for `export`.
        **options
            The other arguments of `export`, such as `format`.

        Returns
        -------
        list of str
            The warnings.

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> text = 'format_version = 1\\n[[steps]]\\nid = "toy"\\nkind = "pair"\\nexample = "toy"'
        >>> with TemporaryDirectory() as folder:
        ...     ScenarioModel.from_text(text).save(folder)
        []
        """
        return list(self.export(folder, progress=progress, overwrite=overwrite, **options).warnings)

    def view(self) -> Any:
        """The live dashboard, bound to this model.

        Returns
        -------
        ScenarioView
            It shows itself in a notebook.

        Examples
        --------
        >>> text = 'format_version = 1\\n[[steps]]\\nid = "toy"\\nkind = "pair"\\nexample = "toy"'
        >>> view = ScenarioModel.from_text(text).view()
        """
        return pkgutil.resolve_name("synthdash.views.pages.scenario:ScenarioView")(self)

    def _beside(self, scenario: Scenario) -> "ScenarioModel":
        """A model of another scenario, which reuses the steps that the two have in common."""
        other = ScenarioModel(scenario)
        other._steps, other._guard = Memory(self._steps, _EXAMPLE_STEPS), self._guard
        return other

    def _twin(self) -> "ScenarioModel":
        """A model of the same scenario and seed, which shares this one's results."""
        twin = ScenarioModel(self.scenario, seed=self.seed)
        twin._steps = self._steps
        twin._stages.share(self._stages)
        return twin

    def _files(self, format: str) -> Files:
        """What `export` would write."""
        check_format(format)
        store = Memory(self._steps, _EXAMPLE_STEPS)
        return self._in_memory(self.scenario.with_seed(self.seed), format, store)._files

    def _new_warnings(self, result: Result) -> Iterator[str]:
        """Those that this model has not issued yet."""
        for note in result.warnings:
            if note not in self._warned:
                yield note
                self._warned.add(note)

    @no_warnings()
    def _plan(self, scenario: Scenario) -> dict[str, Planned]:
        return plan(scenario, self._guard)

    @no_warnings()  # the result has the steps' warnings, each after its step's id
    def _in_memory(
        self, scenario: Scenario, format: str, store: Store, progress: Progress = silent
    ) -> Result:
        return Runner(scenario, self._plan(scenario), store, format, self._guard).run(progress)


def _file_names(planned: Mapping[str, Planned], format: str) -> Iterator[str]:
    """The files that a run will write, as far as is known before its steps are solved."""
    of_steps = "csv" if format in POPULATION_FORMATS else format
    for id, one in planned.items():
        tables = [f"{table.stem}.csv" for table in one.tables.values() if table.step == id]
        if one.model is not None:
            tables += one.model._table_names(**one.kind.options)
        yield from (f"{id}/{name}" for name in (*names_in(of_steps, dict.fromkeys(tables)), REPORT))
    for folder, last in populations(planned, format).items():
        tables = [f"{name}.csv" for name in last.tables]
        yield from (f"{folder}/{name}" for name in (*names_in(format, tables), REPORT))


def _is_example(scenario: Scenario) -> bool:
    """If nobody has opened the example, this is not it, and its files need not be read."""
    return _example.cache_info().currsize > 0 and scenario is _example()


@cache
def _example() -> Scenario:
    paths = sorted((data_folder() / "scenario").iterdir())
    return from_uploads([Source(path.name, path.read_bytes()) for path in paths])
