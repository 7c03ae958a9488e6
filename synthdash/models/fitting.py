"""The fitting model, shared by the page, the notebook and the command line."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from threading import Lock
from typing import TYPE_CHECKING, Any, Self

import pandas as pd
import param

from synthdash.core.checks import choice, whole
from synthdash.core.errors import InputError
from synthdash.core.progress import Progress, part, silent
from synthdash.core.stages import Spread, in_turn
from synthdash.datasets.town import example_tables, survey_tables
from synthdash.fitting import FITTERS, INTEGERIZERS, Problem, Result, fit, populate
from synthdash.fitting.causes.cures import cures
from synthdash.fitting.causes.explanation import Cure, Explanation, worst_control
from synthdash.fitting.inputs.coded import Excerpt
from synthdash.fitting.inputs.controls import KEYS, LEVELS
from synthdash.fitting.preparation.zone_sizes import refuse_empty
from synthdash.fitting.problem import FILE_NAMES
from synthdash.fitting.settings import TRUST, check_replicates
from synthdash.fitting.solve import ITERATIONS
from synthdash.io.output.files import Files
from synthdash.io.readers.folders import Folder
from synthdash.io.tasks import fitting as formats
from synthdash.io.tasks.populationsim.discovery import Paths, Selection
from synthdash.models.base import Model, problem_parameter, seed_parameter, with_parameter_docs
from synthdash.parallel.run import Identity

if TYPE_CHECKING:
    from synthdash.fitting.replicates.intervals import Replicates

EXAMPLES = {"town": example_tables, "survey": survey_tables}
"""Each example's name, with the function that generates its tables."""

MOST_REPLICATES = 1000

_REPLICATE_FILES = ("intervals.csv", "replicates.csv")

_generating = Lock()
"""An example is known by its identity, so two threads must not each make one."""


class ShareOrAuto(param.Number):
    """A number, or the word "auto"."""

    WORD = "auto"

    def _validate(self, value: object) -> None:
        if not (isinstance(value, str) and value == self.WORD):
            super()._validate(value)


@with_parameter_docs
class FittingModel(Model[Result]):
    """Fits a sample to zone controls. Set parameters, then read `result`.

    Parameters
    ----------
    problem : synthdash.fitting.Problem
        The sample, the controls and the zones.
    **params
        Any of the model's parameters.

    Examples
    --------
    >>> import synthdash as sd
    >>> model = sd.FittingModel(sd.LearnModel().problem)  # a sample of eight households
    >>> model.integerizer = "trs"
    >>> len(model.result.households)
    40
    """

    _VIEW = "synthdash.views.pages.fitting:FittingView"
    _OUTPUTS = ("households.csv", "persons.csv", "weights.csv", *_REPLICATE_FILES)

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
    replicates = param.Integer(
        0,
        bounds=(0, MOST_REPLICATES),
        label="Replicates",
        doc="How many more populations to draw for intervals, each from a resampled survey and "
        "from controls drawn within their margins of error. 19 or more are needed for a stable "
        "range, and each takes as long as a fit. They do not change the population.",
    )
    seed = seed_parameter("Seeds the rounding, the choice of a subsample, and the replicates.")

    def __init__(self, problem: Problem, **params: Any) -> None:
        self._adopted = dict(problem._options.settings) if isinstance(problem, Problem) else {}
        super().__init__(problem=problem, **(self._adopted | params))

    @classmethod
    def example(cls, which: str = "town", **params: Any) -> Self:
        """Open a generated town. Its truth is known, so what is not controlled is scored too.

        Parameters
        ----------
        which : {"town", "survey"}, default "town"
            "town" has a pooled sample and exact controls. "survey" is the same town with a thin
            sample that is tied to its zones, and with estimates that have margins of error.
        **params
            Any of the model's parameters.

        Returns
        -------
        FittingModel
            A model that is not solved yet.

        Examples
        --------
        >>> import synthdash as sd
        >>> sd.FittingModel.example(fitter="ipu").problem.geographies
        ('zone', 'district')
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
        weight: str | None = None,
        household_id: str | None = None,
        **params: Any,
    ) -> Self:
        r"""Read a sample and its controls, or a PopulationSim project.

        Parameters
        ----------
        files : path or list of paths
            A folder, a zip or a list of files, laid out as in docs/formats.md.
        configs : str or list of str, optional
            The config folders of a project to read among them, of which the first wins.
        settings_file : str, optional
            The file to read in place of settings.yaml.
        repop : bool, default False
            Whether to read the repop run of a project that has an ordinary run too.
        weight, household_id : str, optional
            The sample's columns of weights and of ids, if they do not have a usual name.
        **params
            Any of the model's parameters. They win over a project's settings.

        Returns
        -------
        FittingModel
            A model that is not solved yet.

        Examples
        --------
        >>> from pathlib import Path
        >>> from tempfile import TemporaryDirectory
        >>> import synthdash as sd
        >>> with TemporaryDirectory() as folder:
        ...     _ = Path(folder, "households.csv").write_text("household_id,size\n1,1\n2,2\n")
        ...     _ = Path(folder, "controls.csv").write_text("zone,size_1,size_2\nA,3,4\n")
        ...     model = sd.FittingModel.from_files(folder)
        >>> model.result.totals
        {'households': 7}
        """
        selection = Selection(
            [configs] if isinstance(configs, str) else configs, settings_file, repop
        )
        return cls._of(*formats.read_problem(files, selection, weight, household_id), params)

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
        r"""Read a PopulationSim project.

        Parameters
        ----------
        configs, data : path or list of paths
            Each is a folder, or a list of folders of which the first wins. A YAML file among
            `configs` takes the place of settings.yaml.
        settings_file : str, optional
            The file to read in place of settings.yaml.
        repop : bool, default False
            Whether to read the repop run of a project that has an ordinary run too.
        **params
            Any of the model's parameters. They win over a project's settings.

        Returns
        -------
        FittingModel
            A model that is not solved yet.

        Examples
        --------
        >>> from pathlib import Path
        >>> from tempfile import TemporaryDirectory
        >>> import synthdash as sd
        >>> settings = '''
        ... geographies: [PUMA, TAZ]
        ... seed_geography: PUMA
        ... household_weight_col: WGTP
        ... household_id_col: id
        ... total_hh_control: homes
        ... input_table_list:
        ...   - {tablename: households, filename: seed.csv}
        ...   - {tablename: geo_cross_walk, filename: zones.csv}
        ...   - {tablename: TAZ_control_data, filename: taz.csv}
        ... '''
        >>> project = {
        ...     "settings.yaml": settings,
        ...     "controls.csv": "target,geography,seed_table,importance,control_field,expression\n"
        ...     "homes,TAZ,households,1000,HH,households.WGTP > 0\n",
        ...     "seed.csv": "id,PUMA,WGTP\n1,600,10\n2,600,20\n",
        ...     "zones.csv": "TAZ,PUMA\n1,600\n",
        ...     "taz.csv": "TAZ,HH\n1,30\n",
        ... }
        >>> with TemporaryDirectory() as folder:
        ...     for name, text in project.items():
        ...         _ = Path(folder, name).write_text(text)
        ...     model = sd.FittingModel.from_populationsim(folder, folder)
        >>> model.result.totals
        {'households': 30}
        """
        return cls._of(*formats.read_populationsim(configs, data, settings_file, repop), params)

    def resynthesize(
        self,
        population: Folder,
        zones: Iterable[object] | str | None = None,
        geography: str | None = None,
    ) -> Self:
        """Make some zones anew, and keep the rest of a saved population as it is.

        Parameters
        ----------
        population : path or list of paths
            The folder, the zip or the files of the saved population.
        zones : str or list of str, optional
            The labels of the zones to make anew. A PopulationSim repop project needs none: the
            zones of its controls are replaced or added to, as its steps say.
        geography : str, optional
            The geography of those labels. By default it is the finest.

        Returns
        -------
        FittingModel
            A new model with the same settings.

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> import synthdash as sd
        >>> model = sd.FittingModel(sd.LearnModel().problem)  # a sample of eight households
        >>> with TemporaryDirectory() as folder:
        ...     warnings = model.save(folder)
        ...     again = model.resynthesize(folder, "village")
        >>> again.result.totals["households"]
        40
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

    def compare(self, progress: Progress = silent) -> pd.DataFrame:
        """Score every fitter with every integerizer, with the other settings as they are.

        Parameters
        ----------
        progress : callable, optional
            Called with the share done, from 0 to 1. It cancels the work by raising.

        Returns
        -------
        DataFrame
            A row per fitter and integerizer, with the TAE, SAE and SRMSE of each level.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.FittingModel(sd.LearnModel().problem)  # a sample of eight households
        >>> float(model.compare().loc[("entropy", "balanced"), ("households", "tae")])
        0.0
        """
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
        """Round the same weights with several seeds, to see how much the error is down to chance.

        Parameters
        ----------
        count : int, default 10
            The number of seeds, from `seed` on.
        progress : callable, optional
            Called with the share done, from 0 to 1. It cancels the work by raising.

        Returns
        -------
        DataFrame
            A row per seed, with the SAE of each level.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.FittingModel(sd.LearnModel().problem)  # a sample of eight households
        >>> model.over_seeds(3).index.tolist()
        [0, 1, 2]
        """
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

    def explain_miss(
        self,
        zone: object = None,
        attribute: str | None = None,
        category: object = None,
        *,
        geography: str | None = None,
        level: str | None = None,
        progress: Progress = silent,
    ) -> Explanation:
        """Say why a control is missed, and try the settings that might cure it.

        Parameters
        ----------
        zone, attribute, category : str, optional
            Which control. Of those that match, the worst miss is explained.
        geography, level : str, optional
            They narrow the choice further.
        progress : callable, optional
            Called with the share done, from 0 to 1. It cancels the work by raising.

        Returns
        -------
        synthdash.fitting.Explanation
            The cause, the controls that clash, and the cures that helped.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.FittingModel(sd.LearnModel().problem, integerizer="pp")
        >>> why = model.explain_miss("village")
        >>> why.cause, why.cures[0].settings
        ('rounding', {'integerizer': 'balanced'})
        """
        from synthdash.fitting.causes.diagnosis import diagnose  # a fit starts sooner without scipy

        result = self.solve(part(progress, 0, 0.3))
        given = dict(zip(KEYS, (geography, zone, level, attribute, category), strict=True))
        found = diagnose(result, worst_control(result, given), part(progress, 0.3, 0.4))
        return replace(found, cures=self._cures(result, found, part(progress, 0.4, 1)))

    def intervals(
        self,
        *attributes: str,
        geography: str | None = None,
        zone: object = None,
        level: str | None = None,
        progress: Progress = silent,
    ) -> pd.DataFrame:
        """Give a cross-table with an interval for each count. `replicates` must be set.

        docs/intervals.md says how often the intervals held the truth, and what they leave out.

        Parameters
        ----------
        *attributes : str
            The columns of the sample to cross. With none, the table has the total.
        geography : str, optional
            Gives the table for each of its zones. By default it is for the whole area.
        zone : str, optional
            One zone alone, of `geography` or else of the finest geography.
        level : {"households", "persons"}, optional
            What to count. By default it is persons only if an attribute is theirs.
        progress : callable, optional
            Called with the share done, from 0 to 1. It cancels the work by raising.

        Returns
        -------
        DataFrame
            A row per zone and cell, with the population's `count`, and the `low` and `high` ends
            of the middle 90% of the replicates.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.FittingModel(sd.LearnModel().problem, replicates=19)
        >>> list(model.intervals("car", "tenure"))
        ['car', 'tenure', 'count', 'low', 'high']
        """
        from synthdash.fitting.replicates.cross_tables import cross_table  # as in `explain_miss`

        table = cross_table(self.problem._coded, attributes, level)
        result = self.solve(part(progress, 0, 0.05))
        return self._replicated(part(progress, 0.05, 1)).intervals(result, table, geography, zone)

    def files(self) -> Files:
        """Give what `save` would write: the population or the weights, residuals and a report.

        With `replicates`, it also gives those and the intervals of the usual tables.

        Returns
        -------
        dict
            The content of each file, by its name.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.FittingModel(sd.LearnModel().problem)  # a sample of eight households
        >>> list(model.files())
        ['households.csv', 'persons.csv', 'residuals.csv', 'report.json']
        """
        result, replicates = self.result, self._replicated(silent) if self.replicates else None
        return formats.output_files(result, self._settings(), replicates)

    def weight_files(self) -> Files:
        """Give the file of fractional weights, whatever the integerizer.

        Returns
        -------
        dict
            The content of each file, by its name.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.FittingModel(sd.LearnModel().problem)  # a sample of eight households
        >>> list(model.weight_files())
        ['weights.csv']
        """
        return formats.weight_files(self._weights(silent))

    def _cures(
        self,
        result: Result,
        explanation: Explanation,
        progress: Progress,
        guard: Callable[[Self], None] | None = None,
    ) -> tuple[Cure, ...]:
        """Try cures on copies of this model. A server's `guard` holds each to its limits."""
        problem, settings = self.problem, self._settings()

        def solve(changes: dict[str, Any], excerpt: Excerpt | None, progress: Progress) -> Result:
            tried = problem._with(problem._coded._replace(excerpt=excerpt)) if excerpt else problem
            copy = type(self)(tried, **settings | changes)
            copy._stages.adopt(self._stages)
            if guard:
                guard(copy)
            return copy._solve(progress, in_turn)

        return cures(result, explanation, settings, solve, progress)

    def _table_names(self, **options: Any) -> list[str]:
        others = ["residuals.csv", *_REPLICATE_FILES * bool(self.replicates)]
        if self.integerizer == "none":
            return ["weights.csv", *others]
        levels = [level for level in LEVELS if getattr(self.problem, level) is not None]
        return [*(f"{level}.csv" for level in levels), *others]

    def _identity(self) -> Identity:
        problem, scipy = self.problem, ("scipy",) * (self.fitter == "hipf")
        importance = {name: str(factor) for name, factor in self.importance.items()}
        settings = self._settings() | {"importance": importance}
        bounds = (problem._options.seed_bounds, [*map(str, problem._options.absolute_bounds)])
        inputs = (problem._coded.numbers(), bounds, settings)
        return Identity(inputs, ("numpy", "pandas", *scipy))

    def _streamed(self, progress: Progress, spread: Spread) -> Files:
        share, replicates = self.replicates / (1 + self.replicates), None
        if self.replicates:
            replicates = self._replicated(part(progress, 0, share), spread)
        result = self._solve(part(progress, share, 1), spread)
        return formats.output_files(result, self._settings(), replicates, streamed=True)

    def _replicated(self, progress: Progress, spread: Spread = in_turn) -> "Replicates":
        """The replicates. They do not depend on the fitter, its bounds or the integerizer."""
        from synthdash.fitting.replicates.draw import replicate  # as in `explain_miss`

        problem, share, count, seed = self.problem, self.sample_percent, self.replicates, self.seed
        check_replicates(problem, count)
        options = {key: getattr(self, key) for key in ("scaling", "trust", "borrow")}
        options["importance"] = dict(self.importance)

        def run() -> "Replicates":
            used = problem.subsample(share / 100, seed) if share < 100 else problem
            return replicate(used, count, seed, progress, spread, **options)

        return self._stages.get("replicates", (problem, share, options, count, seed), run)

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
            result = fit(
                problem.subsample(share, seed) if share < 1 else problem,
                fitter,
                bounds=bounds,
                importance=importance,
                iterations=limit,
                progress=progress,
                _spread=spread,
                **options,
            )
            weighting = result._weighting
            refuse_empty(weighting.coded, weighting.importance, weighting.sizes)
            return result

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
