"""The comparison model, shared by the page and the notebook."""

from typing import Any, Self

import pandas as pd
import param

from synthdash.comparison.classes import Population
from synthdash.comparison.design import SWEEPS, Design
from synthdash.comparison.known import Known, example_region
from synthdash.comparison.methods import rivals
from synthdash.comparison.result import Result
from synthdash.comparison.solve import compare
from synthdash.core.errors import InputError
from synthdash.core.progress import Progress, silent
from synthdash.core.stages import Spread
from synthdash.io.output.files import Files
from synthdash.io.output.json_report import with_report
from synthdash.io.readers.folders import Folder
from synthdash.io.tasks.assembly import read_population
from synthdash.models.assembly import trials_parameter
from synthdash.models.base import Model, problem_parameter, with_parameter_docs


@with_parameter_docs
class ComparisonModel(Model[Result]):
    """Rebuilds a known population with every method. Set parameters, then read `result`.

    Each run is made once, and kept for whichever experiment needs it next.

    Parameters
    ----------
    population : tuple of two DataFrames
        The known households, and their persons, as `synthdash.assembly.tabulate` takes them.
    **params
        Any of the model's parameters.

    Examples
    --------
    >>> import synthdash as sd
    >>> model = sd.ComparisonModel.example(rivals=["balanced"], seeds=1)
    >>> float(model.result.means.loc[("balanced", "households"), "pgp"])
    1.0
    """

    _VIEW = "synthdash.views.pages.comparison:ComparisonView"

    problem = problem_parameter(Known, "The known population.")
    sample_percent = param.Number(
        25,
        bounds=(0.1, 100),
        softbounds=(5, 50),
        step=1,
        label="Sample size (% of households)",
        doc="The share of each zone's households that the methods with a sample get.",
    )
    pooled = param.Boolean(
        False,
        label="Pool the sample over all zones",
        doc="Lets a zone copy any sampled household. In the papers, it has only its own.",
    )
    trials = trials_parameter()
    repeats = param.Integer(
        20,
        bounds=(1, 10**4),
        softbounds=(1, 100),
        label="Best of",
        doc="gargiulo and ipu: each zone keeps the best of this many populations, by χ². "
        "Lenormand and Deffuant made 100.",
    )
    inconsistency = param.Number(
        0,
        bounds=(0, 50),
        softbounds=(0, 20),
        step=1,
        label="Injected inconsistency (%)",
        doc="Puts every table and margin off by about this much, except that of persons by age.",
    )
    seeds = param.Integer(
        2, bounds=(1, 20), label="Number of seeds", doc="How often each run is repeated."
    )
    seed = param.Integer(
        0,
        bounds=(0, 2**52),
        label="First seed",
        doc="Seeds the sample, the draws and the injected inconsistency.",
    )
    rivals = param.ListSelector(
        list(rivals()),
        objects=list(rivals()),
        instantiate=True,
        label="Rivals",
        doc="The methods that take part.",
    )

    def __init__(self, population: Population | Known, **params: Any) -> None:
        if not isinstance(population, Known):
            if not isinstance(population, tuple | list) or len(population) != 2:
                raise InputError("population: give a pair of DataFrames, (households, persons).")
            population = Known(population[0], population[1], ("households", "persons"))
        super().__init__(problem=population, **params)

    @classmethod
    def example(cls, **params: Any) -> Self:
        """Open a generated region, whose zones hold from 15 to 1,600 households.

        Parameters
        ----------
        **params
            Any of the model's parameters.

        Returns
        -------
        ComparisonModel
            A model that is not solved yet.

        Examples
        --------
        >>> import synthdash as sd
        >>> len(sd.ComparisonModel.example().problem.zones)
        8
        """
        return cls(example_region(), **params)

    @classmethod
    def from_files(cls, files: Folder, **params: Any) -> Self:
        """Read a known population.

        Parameters
        ----------
        files : path or list of paths
            A folder, a zip or a list of files, with households.csv and persons.csv.
        **params
            Any of the model's parameters.

        Returns
        -------
        ComparisonModel
            A model that is not solved yet.

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> import synthdash as sd
        >>> households, persons = sd.ComparisonModel.example().problem.population
        >>> with TemporaryDirectory() as folder:
        ...     households.to_csv(f"{folder}/households.csv", index=False)
        ...     persons.to_csv(f"{folder}/persons.csv", index=False)
        ...     len(sd.ComparisonModel.from_files(folder).problem.zones)
        8
        """
        read = read_population(files)
        known = Known(read.households, read.persons, read.names, read.notes)
        return cls._of(known, read.paths, params)

    def _solve(self, progress: Progress, spread: Spread) -> Result:
        """The scores at the present settings, and where the sample starts to win."""
        design = self._design()
        return compare(self.problem, design, design.sweep("sample_percent"), progress)

    def curve(self, setting: str, progress: Progress = silent) -> pd.DataFrame:
        """Score the methods as one setting varies.

        Parameters
        ----------
        setting : {"sample_percent", "trials", "inconsistency"}
            The setting to vary.
        progress : callable, optional
            Called with the share done, from 0 to 1. It cancels the work by raising.

        Returns
        -------
        DataFrame
            `result.means` for each value of the setting.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.ComparisonModel.example(rivals=["balanced"], seeds=1)
        >>> list(model.curve("trials").index.names)
        ['trials', 'rival', 'level']
        """
        design = self._design()
        means = compare(self.problem, design, design.sweep(setting), progress)._curve(setting)
        return means.rename_axis(index={"value": setting})

    def files(self, progress: Progress = silent) -> Files:
        """Run all three experiments, and give what `save` would write.

        Parameters
        ----------
        progress : callable, optional
            Called with the share done, from 0 to 1. It cancels the work by raising.

        Returns
        -------
        dict
            The content of each file, by its name.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.ComparisonModel.example(rivals=["balanced"], seeds=1)
        >>> list(model.files())
        ['scores.csv', 'curves.csv', 'report.json']
        """
        result = self._reported(progress)
        self._warn_once(result.warnings)
        findings = {"summary": result.summary}
        return with_report(result._tables(), "compare", self._settings(), findings, result.warnings)

    def _table_names(self, **options: Any) -> list[str]:
        return ["scores.csv", "curves.csv"]

    def _outputs(self, progress: Progress, **_options: Any) -> Files:
        return self.files(progress)

    def _reported(self, progress: Progress = silent) -> Any:
        design = self._design()
        runs = (run for setting in SWEEPS for run in design.sweep(setting))
        return compare(self.problem, design, runs, progress)

    def _design(self) -> Design:
        chosen = tuple(rival for rival in self.param.rivals.objects if rival in (self.rivals or ()))
        seeds = range(self.seed, self.seed + self.seeds)
        return Design(chosen, seeds, *(getattr(self, name) for name in Design._fields[2:]))
