"""The assembly model, shared by the page, the notebook and the command line."""

from functools import cache
from typing import Any, Self

import param

from synthdash.assembly import METHODS, Problem, Result, assemble, tabulate, with_noise
from synthdash.assembly.solve import DEFAULTS
from synthdash.core.progress import Progress
from synthdash.core.stages import Spread
from synthdash.datasets.town import example_town
from synthdash.io.export import Layout
from synthdash.io.output.files import Files
from synthdash.io.readers.folders import Folder
from synthdash.io.tasks import assembly as formats
from synthdash.models.base import Model, problem_parameter, seed_parameter, with_parameter_docs
from synthdash.parallel.run import Identity

_SETTINGS = ("seed", "trials", "repeats", "sigma", "tabu_iterations")
_EXTRAS = ("single_years", "links")


def trials_parameter() -> Any:
    """The parameter of every model that runs "gargiulo"."""
    return param.Integer(
        DEFAULTS.trials,
        bounds=(1, 10**6),
        softbounds=(1, 2000),
        label="Trials per household",
        doc='gargiulo: how often a household is tried before it falls back to type "other".',
    )


@with_parameter_docs
class AssemblyModel(Model[Result]):
    """Builds households from aggregate tables. Set parameters, then read `result`.

    Parameters
    ----------
    problem : synthdash.assembly.Problem
        The aggregate tables.
    **params
        Any of the model's parameters.

    Examples
    --------
    >>> import synthdash as sd
    >>> sd.AssemblyModel.example(inconsistency=10).result.totals["leftover_persons"]
    0
    """

    _VIEW = "synthdash.views.pages.assembly:AssemblyView"
    _OUTPUTS = ("households.csv", "persons.csv")

    problem = problem_parameter(Problem, "The aggregate tables.")
    method: param.Selector[str] = param.Selector(
        objects=list(METHODS),
        label="Method",
        doc="balanced settles every count before it forms a household; the two published methods "
        "fill one household after another.",
    )
    inconsistency = param.Number(
        0,
        bounds=(0, 50),
        softbounds=(0, 30),
        step=1,
        label="Injected inconsistency (%)",
        doc="Puts every table but the main one of persons off by about this much, as tables from "
        "different sources are.",
    )
    trials = trials_parameter()
    repeats = param.Integer(
        DEFAULTS.repeats,
        bounds=(1, 10**4),
        softbounds=(1, 100),
        label="Repeats",
        doc="gargiulo: each zone keeps the best of this many runs, by χ².",
    )
    sigma = param.Number(
        DEFAULTS.sigma,
        bounds=(0, None),
        softbounds=(0.1, 1000),
        allow_None=True,
        label="Penalty σ",  # noqa: RUF001
        doc="barthelemy-toint: how hard the less reliable tables pull on the table of households. "
        "With None, several values are tried and the best is kept.",
    )
    tabu_iterations = param.Integer(
        DEFAULTS.tabu_iterations,
        bounds=(0, 10**8),
        softbounds=(0, 10**5),
        label="Tabu iterations",
        doc="barthelemy-toint: steps of the search that improves the rounded table of households.",
    )
    single_years = param.Boolean(
        False,
        label="Ages in single years",
        doc="Give ages in years, within the tables' classes and the age limits.",
    )
    links = param.Boolean(
        False,
        label="Record partners and parents",
        doc="Give each person's partner and parents. Persons with relationships always have them.",
    )
    seed = seed_parameter("Seeds the draws, and the injected inconsistency.")

    def __init__(self, problem: Problem, **params: Any) -> None:
        super().__init__(problem=problem, **params)

    @classmethod
    def example(cls, **params: Any) -> Self:
        """Open the tables of a generated town.

        Parameters
        ----------
        **params
            Any of the model's parameters.

        Returns
        -------
        AssemblyModel
            A model that is not solved yet.

        Examples
        --------
        >>> import synthdash as sd
        >>> sd.AssemblyModel.example(method="gargiulo").problem.geographies
        ('zone', 'district')
        """
        return cls(_town(), **params)

    @classmethod
    def from_files(cls, files: Folder, **params: Any) -> Self:
        """Read aggregate tables.

        Parameters
        ----------
        files : path or list of paths
            A folder, a zip or a list of tables, laid out as in docs/formats.md.
        **params
            Any of the model's parameters.

        Returns
        -------
        AssemblyModel
            A model that is not solved yet.

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> import synthdash as sd
        >>> with TemporaryDirectory() as folder:
        ...     for name, table in sd.AssemblyModel.example().problem.tables.items():
        ...         table.to_csv(f"{folder}/{name}", index=False)
        ...     sd.AssemblyModel.from_files(folder).problem.geographies
        ('zone', 'district')
        """
        return cls._of(*formats.read_problem(files), params)

    @property
    def posed(self) -> Problem:
        """The problem as it is solved: with the injected inconsistency."""
        inputs = (self.problem, self.inconsistency / 100, self.seed)
        return self._stages.get("posed", inputs, lambda: with_noise(*inputs))

    def _solve(self, progress: Progress, spread: Spread) -> Result:
        posed, method = self.posed, self.method
        settings = {name: getattr(self, name) for name in _SETTINGS + _EXTRAS}
        return self._stages.get(
            "result",
            (posed, method, settings),
            lambda: assemble(posed, method, **settings, progress=progress, _spread=spread),
        )

    def files(self) -> Files:
        """Give what `save` would write: the population, the leftovers, the errors and a report.

        Returns
        -------
        dict
            The content of each file, by its name.

        Examples
        --------
        >>> import pandas as pd
        >>> import synthdash as sd
        >>> households = pd.DataFrame({"household_id": [1, 2], "zone": "A", "type": "single"})
        >>> persons = pd.DataFrame(
        ...     {"household_id": [1, 2], "role": "head", "age": [30, 70], "sex": ["f", "m"]}
        ... )
        >>> problem = sd.assembly.tabulate(households, persons)
        >>> len(sd.AssemblyModel(problem).files()["households.csv"])
        2
        """
        return formats.output_files(self.result, self._settings())

    def _settings(self) -> dict[str, Any]:
        """The report names an extra only if it was asked for."""
        return {k: v for k, v in super()._settings().items() if v or k not in _EXTRAS}

    def _table_names(self, **options: Any) -> list[str]:
        if not self.problem._coded.tables["households"]:
            return ["persons.csv", "zone_errors.csv"]
        return [
            *self._OUTPUTS,
            "leftover_households.csv",
            "leftover_persons.csv",
            "zone_errors.csv",
        ]

    def _identity(self) -> Identity:
        inputs = (self.posed._coded, self._settings())
        return Identity(inputs, ("numpy", "pandas", "scipy", "numba"))

    def _streamed(self, progress: Progress, spread: Spread) -> Files:
        return formats.output_files(self._solve(progress, spread), self._settings(), streamed=True)

    def _layout(self, files: Files) -> Layout:
        """Whatever is text here is a category of some table."""
        labels = {
            name for level in ("households", "persons") for name in next(self.result._pieces(level))
        }
        return Layout(self.problem.geographies, labels=labels)


@cache
def _town() -> Problem:
    """The town's tables. Education is by age for the districts alone, as offices often give it."""
    town = example_town()
    homes = town.households[["household_id", "zone", "district", "type", "tenure"]]
    tables = dict(tabulate(homes, town.persons.drop(columns="age_class")).tables)
    fine = tables["persons_by_education.csv"].merge(tables["zones.csv"])
    for name, columns in (
        ("persons_by_education.csv", ["zone", "education"]),
        ("persons_by_age_education.csv", ["district", "age", "sex", "education"]),
    ):
        tables[name] = fine.groupby(columns, sort=False)["count"].sum().reset_index()
    ranks = tables["reliability.csv"].copy()
    ranks.loc[len(ranks)] = ["persons_by_age_education.csv", 0.8]
    return Problem(tables | {"reliability.csv": ranks})
