"""The fitting model, shared by the page, the notebook and the command line."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from os import PathLike
from threading import Lock
from typing import Any, Self

import pandas as pd
import param

from synthdash.core.checks import choice, whole
from synthdash.core.errors import InputError
from synthdash.core.progress import Progress, part, silent
from synthdash.core.stages import Spread, in_turn
from synthdash.datasets.town import example_tables, survey_tables
from synthdash.fitting import FITTERS, INTEGERIZERS, Problem, Result, fit, populate
from synthdash.fitting.inputs.controls import LEVELS
from synthdash.fitting.problem import FILE_NAMES
from synthdash.fitting.settings import TRUST
from synthdash.fitting.solve import ITERATIONS
from synthdash.io.output.files import Files
from synthdash.io.readers.folders import Folder
from synthdash.io.tasks import fitting as formats
from synthdash.io.tasks.populationsim.discovery import Paths, Selection
from synthdash.models.base import Model, problem_parameter, seed_parameter
from synthdash.parallel.run import Identity

EXAMPLES = {"town": example_tables, "survey": survey_tables}
"""Each example's name, with the function that generates its tables."""

_generating = Lock()
"""An example is known by its identity, so two threads must not each make one."""


class ShareOrAuto(param.Number):
    """A number, or the word "auto"."""

    WORD = "auto"

    def _validate(self, value: object) -> None:
        if not (isinstance(value, str) and value == self.WORD):
            super()._validate(value)


class FittingModel(Model):
    """Fits a sample to zone controls. Set parameters, then read `result`.

    >>> model = FittingModel.example(integerizer="trs")
    >>> len(model.result.households) == model.result.totals["households"]
    True
    """

    _VIEW = "synthdash.views.pages.fitting:FittingView"
    _OUTPUTS = ("households.csv", "persons.csv", "weights.csv")

    problem = problem_parameter(
        Problem,
        "The sample, the controls and the zones. Setting it resets the importances, and "
        "takes on the settings of a PopulationSim project.",
    )
    fitter: param.Selector[str] = param.Selector(
        objects=list(FITTERS),
        label="Fitter",
        doc="How the sample is weighted. entropy always answers; ipu and hipf are the classic "
        "loops; the others are generalized raking's distances.",
    )
    integerizer: param.Selector[str] = param.Selector(
        objects=[*INTEGERIZERS, "none"],
        label="Integerizer",
        doc="How weights become whole households. balanced keeps the controls; trs and pp draw "
        "at random; round takes the largest remainders; none keeps the weights.",
    )
    sample_percent = param.Number(
        100,
        bounds=(1, 100),
        step=1,
        label="Part of the sample used (%)",
        doc="A smaller sample is a subset of a larger one.",
    )
    min_ratio = param.Number(
        0,
        bounds=(0, 1),
        softbounds=(0, 0.95),
        step=0.05,
        label="Lowest weight (× prior)",
        doc="The least that a weight may be, as a ratio to its prior scaled to the zone's total.",
    )
    max_ratio = param.Number(
        None,
        bounds=(1, None),
        softbounds=(1.1, 100),
        allow_None=True,
        label="Highest weight (× prior)",
        doc="The most that a weight may be, as the same ratio. With None there is no bound.",
    )
    iterations = param.Integer(
        None,
        bounds=(1, 10**6),
        softbounds=(1, ITERATIONS),
        allow_None=True,
        label="Iterations at most",
        doc=f"A fit ends sooner once it can gain no more. With None the limit is {ITERATIONS:,}.",
    )
    importance = param.Dict(
        {},
        label="Importance",
        doc="Multiplies the importance of some of problem.attributes. Where controls conflict, "
        "the least important are missed. 0 holds an attribute out of the fit.",
    )
    scaling = param.Boolean(
        True,
        label="Scale tables to their totals",
        doc="A table that covers the whole sample, but does not add up to its zone's total, is "
        "scaled to it and keeps its shares.",
    )
    trust = param.Number(
        TRUST,
        bounds=(1e-3, 10**6),
        softbounds=(0.1, 1000),
        label="Trust in estimates (φ)",
        doc="How closely the fit follows the controls that have a margin of error. A low value "
        "stays near the sample, and a high one fits their noise too.",
    )
    borrow: Any = ShareOrAuto(
        0,
        bounds=(0, 1),
        step=0.05,
        label="Share borrowed from other zones",
        doc="For a sample that is tied to zones: the share of a zone's prior that comes from the "
        'whole sample. With "auto", a zone with fewer records borrows more.',
    )
    seed = seed_parameter("Seeds the rounding, and the choice of a subsample.")

    def __init__(self, problem: Problem, **params: Any) -> None:
        self._adopted = dict(problem._options.settings) if isinstance(problem, Problem) else {}
        super().__init__(problem=problem, **(self._adopted | params))

    @classmethod
    def example(cls, which: str = "town", **params: Any) -> Self:
        """Open a generated town. Its truth is known, so what is not controlled is scored too.

        "town" has a pooled sample and exact controls. "survey" is the same town with a thin sample
        that is tied to its zones, and with estimates that have margins of error.
        """
        return cls(example_problem(which), **params)

    @classmethod
    def from_files(
        cls,
        files: Folder,
        *,
        configs: Sequence[str] | str = (),
        settings_file: str | None = None,
        repop: bool = False,
        **params: Any,
    ) -> Self:
        """Read a folder, a zip or a list of files, laid out as in docs/formats.md.

        They may also hold a PopulationSim project. `params` then win over its settings.
        `configs` names the config folders to read among them, of which the first wins.
        `settings_file` and `repop` are as in `from_populationsim`.
        """
        selection = Selection(
            [configs] if isinstance(configs, str) else configs, settings_file, repop
        )
        return cls._of(*formats.read_problem(files, selection), params)

    @classmethod
    def from_populationsim(
        cls,
        configs: Paths,
        data: Paths,
        *,
        settings_file: str | None = None,
        repop: bool = False,
        **params: Any,
    ) -> Self:
        """Read a PopulationSim project. `params` win over its settings.

        `configs` and `data` are each a folder, or a list of folders of which the first wins.
        `settings_file` takes the place of settings.yaml, as does a YAML file among `configs`.
        With `repop`, a project that has an ordinary run too gives its repop run.
        """
        return cls._of(*formats.read_populationsim(configs, data, settings_file, repop), params)

    def resynthesize(
        self,
        population: Folder,
        zones: Iterable[object] | str | None = None,
        geography: str | None = None,
    ) -> Self:
        """A model that makes some zones anew, and keeps the rest of a saved population as it is.

        `zones` are labels of `geography`, or of the finest one. A PopulationSim repop project
        needs none: the zones of its controls are replaced or added to, as its steps say.
        """
        if zones is None:
            if getattr(self.problem, "_repop", None) is None or geography:
                raise InputError("zones: none is chosen. Name the zones to make anew.")
            zones = self.problem._coded.geography.labels[0]
        tables, paths = formats.read_population(population)
        chosen = zones if isinstance(zones, Iterable) and not isinstance(zones, str) else [zones]
        problem = self.problem._around(tables, chosen, geography)
        return self._of(problem, [*self._inputs, *paths], self._settings())

    @param.depends("problem", watch=True)
    def _adopt_problem(self) -> None:
        undone = {key: self.param[key].default for key in self._adopted}
        self._adopted = dict(self.problem._options.settings)
        self.param.update(undone | self._adopted, importance={})

    @property
    def result(self) -> Result:
        """The population, or the weights with the integerizer "none", and its errors."""
        return self.solve()

    def solve(self, progress: Progress = silent) -> Result:
        """Give `result`, telling `progress` the share done. Raising in it cancels the work."""
        return self._solve(progress, in_turn)

    def _solve(self, progress: Progress, spread: Spread) -> Result:
        integerizer, seed = self.integerizer, self.seed
        if integerizer == "none" and self.problem._coded.kept:
            raise InputError(
                'integerizer: "none" makes no households for the zones. Choose another.'
            )
        if integerizer == "none":
            return self._weights(progress, spread)
        weights = self._weights(part(progress, 0, 0.6), spread)
        return self._stages.get(
            "population",
            (weights, integerizer, seed),
            lambda: populate(weights, integerizer, seed, part(progress, 0.6, 1), _spread=spread),
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """What disagrees in the input, what was left out, and which controls were missed."""
        return self.result.warnings

    def compare(self, progress: Progress = silent) -> pd.DataFrame:
        """TAE, SAE and SRMSE of every fitter with every integerizer: the paper's Table 2."""
        (inputs, weigh), seed = self._fitting(), self.seed

        def run() -> pd.DataFrame:
            rows = {}
            for at, fitter in enumerate(FITTERS):
                report = part(progress, at / len(FITTERS), (at + 1) / len(FITTERS))
                weights = weigh(fitter, part(report, 0, 0.6))
                for done, integerizer in enumerate(INTEGERIZERS):
                    share = part(
                        part(report, 0.6, 1), *(n / len(INTEGERIZERS) for n in (done, done + 1))
                    )
                    errors = populate(weights, integerizer, seed, share).errors
                    rows[fitter, integerizer] = errors[["tae", "sae", "srmse"]]
            return _by_level(rows, ["fitter", "integerizer"])

        return self._stages.get("comparison", (*inputs, seed), run).copy()

    def over_seeds(self, count: int = 10, progress: Progress = silent) -> pd.DataFrame:
        """The SAE of the same weights, rounded with `count` seeds from `seed` on."""
        seeds = range(self.seed, self.seed + whole(count, "count", 1, 10_000))
        weights, integerizer = self._weights(part(progress, 0, 0.1)), self.integerizer

        def run() -> pd.DataFrame:
            rows, result = {}, weights
            for at, seed in enumerate(seeds):
                report = part(part(progress, 0.1, 1), at / len(seeds), (at + 1) / len(seeds))
                if integerizer != "none":
                    result = populate(weights, integerizer, seed, report)
                held_out = result.errors_by("level", held_out=True)["sae"]
                errors = {"sae": result.errors["sae"], "held_out_sae": held_out}
                rows[seed] = pd.DataFrame(errors)
            return _by_level(rows, ["seed"]).dropna(axis=1, how="all")

        return self._stages.get("seeds", (weights, integerizer, seeds), run).copy()

    def files(self) -> Files:
        """What `save` writes, by file name."""
        return formats.output_files(self.result, self._settings())

    def weight_files(self) -> Files:
        """The fractional weights, whatever the integerizer."""
        return formats.weight_files(self._weights(silent))

    def save(
        self,
        folder: str | PathLike[str],
        progress: Progress = silent,
        *,
        overwrite: bool | None = None,
    ) -> list[str]:
        """Write the population or the weights, the residuals and `report.json`. Gives warnings."""
        return self.export(folder, progress=progress, overwrite=overwrite)

    def _table_names(self, **options: Any) -> list[str]:
        if self.integerizer == "none":
            return ["weights.csv", "residuals.csv"]
        levels = [level for level in LEVELS if getattr(self.problem, level) is not None]
        return [*(f"{level}.csv" for level in levels), "residuals.csv"]

    def _identity(self) -> Identity:
        problem, scipy = self.problem, ("scipy",) * (self.fitter == "hipf")
        importance = {name: str(factor) for name, factor in self.importance.items()}
        settings = self._settings() | {"importance": importance}
        bounds = (problem._options.seed_bounds, [*map(str, problem._options.absolute_bounds)])
        inputs = (problem._coded.numbers(), bounds, settings)
        return Identity(inputs, ("numpy", "pandas", *scipy))

    def _streamed(self, progress: Progress, spread: Spread) -> Files:
        return formats.output_files(self._solve(progress, spread), self._settings(), streamed=True)

    def _weights(self, progress: Progress, spread: Spread = in_turn) -> Result:
        (inputs, weigh), fitter = self._fitting(spread), self.fitter
        return self._stages.get("weights", (*inputs, fitter), lambda: weigh(fitter, progress))

    def _fitting(
        self, spread: Spread = in_turn
    ) -> tuple[tuple[object, ...], Callable[[str, Progress], Result]]:
        """The settings of a fit as they are now, and a function that fits with them."""
        problem, share, importance = self.problem, self.sample_percent / 100, dict(self.importance)
        bounds, limit = (self.min_ratio, self.max_ratio), self.iterations or ITERATIONS
        seed = self.seed if share < 1 else 0
        options: dict[str, Any] = {
            key: getattr(self, key) for key in ("scaling", "trust", "borrow")
        }

        def weigh(fitter: str, progress: Progress) -> Result:
            return fit(
                problem.subsample(share, seed) if share < 1 else problem,
                fitter,
                bounds=bounds,
                importance=importance,
                iterations=limit,
                progress=progress,
                _spread=spread,
                **options,
            )

        return (problem, share, seed, bounds, importance, limit, options), weigh


def example_problem(which: str) -> Problem:
    """One of the `EXAMPLES`. Every caller gets the same object."""
    tables = choice(EXAMPLES, which, "example")
    with _generating:
        return _generated(tables)


def example_name(problem: Problem) -> str | None:
    """The example that `problem` is, if any."""
    return next((name for name in EXAMPLES if example_problem(name) is problem), None)


@cache
def _generated(tables: Callable[[], dict[str, Any]]) -> Problem:
    return Problem(**tables(), names=FILE_NAMES)


def _by_level(rows: dict[Any, pd.DataFrame], names: list[str]) -> pd.DataFrame:
    """Lay each table of levels by measures out as one row."""
    table = pd.DataFrame({key: errors.stack() for key, errors in rows.items()}).T
    return table.rename_axis(index=names, columns=["level", "measure"])
