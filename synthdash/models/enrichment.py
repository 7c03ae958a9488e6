"""The enrichment model, shared by the page, the notebook and the command line."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any, Self

import pandas as pd
import param

from synthdash.core.checks import choice
from synthdash.core.errors import InputError
from synthdash.core.progress import Progress, part, silent
from synthdash.core.stages import Spread
from synthdash.core.wording import quoted
from synthdash.datasets.income_city import example_population
from synthdash.enrichment import METHODS, Problem, Result, enrich
from synthdash.enrichment.consumption_units import added_columns, check_names, household_units
from synthdash.enrichment.inputs.mixed_figures import MEAN
from synthdash.enrichment.preparation.zone_targets import NothingToFit
from synthdash.enrichment.settings import check_limits, household_weights
from synthdash.enrichment.solve import RELAXATION
from synthdash.io.export import TABLE_FORMATS, Layout, convert, other_names
from synthdash.io.output.checksums import attached_checksum
from synthdash.io.output.files import Files, check_targets
from synthdash.io.output.layouts import is_enriched
from synthdash.io.output.overwriting import Destination
from synthdash.io.readers.source import Readable, Source
from synthdash.io.readers.tables import read_table
from synthdash.io.tasks import enrichment as formats
from synthdash.io.tasks.examples import data_folder
from synthdash.models.base import Model, problem_parameter, seed_parameter, with_parameter_docs

EXAMPLES = {"income": "nantes_deciles.csv", "cars": "car_shares.csv"}
"""The attribute that each example adds, with its published table."""

_OTHER_FORMATS = (".gz", ".zip", ".tsv", ".xls", ".json")


@with_parameter_docs
class EnrichmentModel(Model[Result]):
    """Adds an attribute to a population from published figures. Set parameters, read `result`.

    Parameters
    ----------
    problem : synthdash.enrichment.Problem
        The population and the published figures.
    **params
        Any of the model's parameters.

    Examples
    --------
    >>> import synthdash as sd
    >>> model = sd.EnrichmentModel.example(sample_size=2000)
    >>> model.result.population.columns[-1], len(model.result.population)
    ('income', 2000)
    """

    _VIEW = "synthdash.views.pages.enrichment:EnrichmentView"

    problem = problem_parameter(
        Problem, "The population and the published figures. Setting it resets what is held out."
    )
    column = param.String("income", label="New column", doc="The name of the attribute to add.")
    method: param.Selector[str] = param.Selector(
        objects=list(METHODS),
        label="Method",
        doc="maxent meets the figures where they can all hold. heuristic is the paper's shortcut.",
    )
    numbers = param.Boolean(
        False,
        label="Numbers from brackets",
        doc="Whether brackets give numbers in place of labels. Beside a mean or a quantile they "
        "always do.",
    )
    weight = param.String(
        None,
        allow_None=True,
        label="Households count by",
        doc="The column by which households count in the figures, such as their number of "
        "persons for INSEE's. With None, each counts once.",
    )
    consumption_units = param.String(
        None,
        allow_None=True,
        label="Consumption units",
        doc="For figures per consumption unit, such as INSEE's, this adds the household's whole "
        'income. Name a column of units, or two as in "adults,children" (14 or over, and under '
        '14), or "persons.age" if there is a table of persons.',
    )
    sample_size = param.Integer(
        None,
        bounds=(1, None),
        allow_None=True,
        label="Households in the sample",
        doc="Try the settings on part of the population. What is saved is always the whole.",
    )
    floor = param.Number(
        None,
        allow_None=True,
        label="Floor",
        doc="The least value. With None it is 0, unless some quantile is negative.",
    )
    ceiling = param.Number(
        None,
        allow_None=True,
        label="Ceiling",
        doc="The greatest value. With None it is 5 times the highest quantile or edge for maxent, "
        "or 50 times with a mean, and 1.5 times each row's ninth decile for the heuristic.",
    )
    relaxation = param.Number(
        RELAXATION,
        bounds=(0, None),
        softbounds=(1e-4, 1),
        label="Rows in conflict",
        doc="How far maxent lets rows in conflict give way. At 0 they are held as strictly as "
        "the others, which then share the error.",
    )
    held_out = param.List(
        [],
        item_type=str,
        label="Held out",
        doc="Attributes, quantiles such as D2, or the mean, which are scored but not fitted.",
    )
    decimals = param.Integer(
        None,
        bounds=(0, 15),
        allow_None=True,
        label="Decimals",
        doc="To which values are rounded. With None, a usual quantile keeps seven digits.",
    )
    seed = seed_parameter("Seeds the draw and the sample.")

    def __init__(self, problem: Problem, **params: Any) -> None:
        super().__init__(problem=problem, **params)
        self.numbers = params.get("numbers", problem.numbers)

    @classmethod
    def example(cls, which: str = "income", **params: Any) -> Self:
        """Open a generated city, with figures for an attribute that it lacks.

        Parameters
        ----------
        which : {"income", "cars"}, default "income"
            "income" has the deciles of Nantes, and "cars" has shares.
        **params
            Any of the model's parameters.

        Returns
        -------
        EnrichmentModel
            A model that is not solved yet.

        Examples
        --------
        >>> import synthdash as sd
        >>> sd.EnrichmentModel.example("cars").problem.categorical
        True
        """
        return cls(_example(choice(EXAMPLES, which, "example")), **{"column": which, **params})

    @classmethod
    def from_files(
        cls,
        population: Readable,
        published: Readable | Sequence[Readable],
        *,
        zones: Sequence[str] = (),
        area: str | None = None,
        columns: Mapping[str, str] | None = None,
        persons: Readable | None = None,
        **params: Any,
    ) -> Self:
        r"""Read a population and published figures, laid out as in docs/enrichment.md.

        Parameters
        ----------
        population : path
            A table with one row per household.
        published : path or list of paths
            The tables of figures, in our layout or in INSEE's.
        zones : list of str, optional
            The population's columns of zones, finest first. By default they are detected.
        area : str, optional
            The published zone of a population that has no such column.
        columns : dict, optional
            The population's name for some of the published attributes.
        persons : path, optional
            A table with `household_id` and each person's age, for `consumption_units`.
        **params
            Any of the model's parameters.

        Returns
        -------
        EnrichmentModel
            A model that is not solved yet.

        Examples
        --------
        >>> from pathlib import Path
        >>> from tempfile import TemporaryDirectory
        >>> import synthdash as sd
        >>> with TemporaryDirectory() as folder:
        ...     homes, deciles = Path(folder, "homes.csv"), Path(folder, "deciles.csv")
        ...     _ = homes.write_text("id,tenure\n1,own\n2,own\n")
        ...     _ = deciles.write_text("attribute,modality,D1,D5,D9\ntenure,own,10,20,40\n")
        ...     sd.EnrichmentModel.from_files(homes, deciles).problem.figures
        ('D1', 'D5', 'D9')
        """
        files = [published] if isinstance(published, str | PathLike | Source) else list(published)
        numbers = bool(params.get("numbers"))
        problem = formats.read_problem(population, files, zones, area, columns, persons, numbers)
        return cls._of(problem, [population, *files, *filter(None, [persons])], params)

    @param.depends("problem", watch=True)
    def _adopt_problem(self) -> None:
        self.param.update(held_out=[], numbers=self.numbers or self.problem.numbers)

    def _posed(self) -> Problem:
        """The problem, with its brackets read as `numbers` says."""
        problem, numbers = self.problem, self.numbers
        if problem.numbers == numbers:
            return problem
        return self._stages.get("posed", (problem,), lambda: replace(problem, numbers=numbers))

    def _solve(self, progress: Progress, spread: Spread) -> Result:
        return self._run(self._settings(), progress)

    def compare(self, progress: Progress = silent) -> dict[str, Result]:
        """Solve with each method, with the other settings as they are.

        Parameters
        ----------
        progress : callable, optional
            Called with the share done, from 0 to 1. It cancels the work by raising.

        Returns
        -------
        dict
            The `Result` of each method, by its name.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.EnrichmentModel.example(sample_size=2000)
        >>> list(model.compare())
        ['maxent', 'heuristic']
        """
        settings, count = self._settings(), len(METHODS)
        return {
            method: self._run(
                settings | {"method": method}, part(progress, at / count, (at + 1) / count)
            )
            for at, method in enumerate(METHODS)
        }

    def validate(self, progress: Progress = silent) -> pd.DataFrame:
        """Score each method on figures that it was not given.

        Every second quantile is held out, then each attribute in turn, and then the mean. A test
        that would leave nothing to fit is left out.

        Parameters
        ----------
        progress : callable, optional
            Called with the share done, from 0 to 1. It cancels the work by raising.

        Returns
        -------
        DataFrame
            A row per test and method, with the `mean` and the `worst` error.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.EnrichmentModel.example(sample_size=2000)
        >>> model.validate().index[0]
        ('every second quantile', 'maxent')
        """
        settings = self._settings()
        problem, held_out = settings["problem"], settings["held_out"]
        tests = {name: [name] for name in problem.attributes if name not in held_out}
        amounts = problem._coded.published.amount_columns
        quantiles = [name for name in amounts if name != MEAN]
        if hidden := [name for name in quantiles if name not in held_out][1::2]:
            tests = {"every second quantile": hidden, **tests}
        if MEAN in amounts and MEAN not in held_out:
            tests["the mean"] = [MEAN]

        def run() -> pd.DataFrame:
            rows, cases = [], [(test, method) for test in tests for method in METHODS]
            for at, (test, method) in enumerate(cases):
                report = part(progress, at / len(cases), (at + 1) / len(cases))
                changes = {"method": method, "held_out": (*held_out, *tests[test])}
                try:
                    found = _enrich(settings | changes, report).residuals
                except NothingToFit:
                    continue
                old = found["attribute"].isin(held_out) | found["figure"].isin(held_out)
                if len(errors := found["error"][(found["role"] == "held out") & ~old]):
                    rows.append((test, method, errors.mean(), errors.max()))
            columns = ["held_out", "method", "mean", "worst"]
            return pd.DataFrame(rows, columns=columns).set_index(columns[:2])

        return self._stages.get("validation", (settings | {"method": None},), run).copy()

    def files(self, progress: Progress = silent) -> Files:
        """Give what `export` would write. The population is whole, whatever the sample size.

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
        >>> model = sd.EnrichmentModel.example(sample_size=2000)
        >>> list(model.files())
        ['population.csv', 'residuals.csv', 'report.json']
        """
        files: Any = self._files(progress)
        self._warn_once(files["report.json"]["warnings"])
        return files

    def save(  # type: ignore[override]
        self,
        file: str | PathLike[str] | None = None,
        progress: Progress = silent,
        *,
        folder: str | PathLike[str] | None = None,
        report: bool | str | PathLike[str] = False,
        outlines: Readable | None = None,
        population: bool = False,
        overwrite: bool | None = None,
        **options: Any,
    ) -> list[str]:
        """Write the run to a folder as every model does, or the population alone to one file.

        Parameters
        ----------
        file : path
            A name with an ending, such as x.csv, x.parquet or x.xlsx, is one file, and so is a file
            that exists. With a report, x.csv also gets x.residuals.csv and x.report.json beside it.
            Any other name is a folder.
        progress : callable, optional
            Called with the share done, from 0 to 1. It cancels the work by raising.
        folder : path, optional
            A folder to write to, in place of `file`.
        report : bool or path, default False
            True adds report.html, and a path names another file for it.
        outlines : path, optional
            The zones' outlines, for the maps in the report.
        population : bool, default False
            Ignored, since the population is always written.
        overwrite : bool, optional
            What to do with a file in the way that synthdash did not write. By default it is renamed
            to NAME.bak with a warning. False refuses it, and True replaces it.
        **options
            For a folder, the other arguments of `export`, such as `format`.

        Returns
        -------
        list of str
            The warnings of the run.

        Examples
        --------
        >>> import pandas as pd
        >>> from tempfile import TemporaryDirectory
        >>> import synthdash as sd
        >>> with TemporaryDirectory() as folder:
        ...     warnings = sd.EnrichmentModel.example().save(f"{folder}/homes.csv")
        ...     pd.read_csv(f"{folder}/homes.csv").columns[-1]
        'income'
        """
        place = file if folder is None else folder
        if place is None or not (file is None or folder is None):
            raise InputError("save: give either a file or a folder to write to.")
        path = Path(place)
        shared: dict[str, Any] = {"report": report, "outlines": outlines, "overwrite": overwrite}
        if folder is not None or path.is_dir() or not (path.suffix or path.is_file()):
            return super().save(place, progress, **shared, **options)
        if options:
            raise InputError(
                f"{place}: saving to one file does not take {quoted(options)}. The name's ending "
                "sets the format. Leave that out, or give a folder."
            )
        notes = self._save_file(place, progress, **shared)
        self._warn_once(notes)
        return notes

    def _save_file(
        self,
        file: str | PathLike[str],
        progress: Progress = silent,
        *,
        report: bool | str | PathLike[str] = False,
        outlines: Readable | None = None,
        overwrite: bool | None = None,
    ) -> list[str]:
        """Write the whole population to one CSV, Parquet or xlsx file, and give the warnings."""
        path = Path(file)
        ending = path.suffix.lower()
        if ending in _OTHER_FORMATS or path.is_dir():
            raise InputError(
                f"{file}: the output is one CSV file, or else Parquet or xlsx. "
                "Give a name that ends in .csv, .parquet or .xlsx."
            )
        check_targets([path], path.parent, self._inputs)
        format = ending[1:] if ending[1:] in TABLE_FORMATS else "csv"
        request = self._request(path.parent, format, report, outlines)
        if request.page == path.resolve():
            raise InputError(f"{file}: the report has that name too. Choose another for one.")
        record = f"{path.stem}.report.json"
        is_ours = partial(self._is_own_output, path)
        destination = Destination(path.parent, overwrite, request.inputs, record, is_ours)
        beside = [f"{path.stem}.residuals.{format}", record, *request.pages] if report else []
        try:
            destination.check([path.name, *beside])
        except InputError:  # a wrong setting comes first: --overwrite would not cure it
            check_names(self.problem, self.column, self.consumption_units)
            check_limits(self._posed()._coded, self.floor, self.ceiling, [])
            household_weights(self.problem, self.weight)
            household_units(self._posed(), self.consumption_units)
            raise
        files = self._files(part(progress, 0, 0.8), path.stem)
        if not report:
            files = {name: files[name] for name in (f"{path.stem}.csv", "report.json")}
        made: dict[str, Any] = convert(files, format, self._layout(files))
        findings = made.pop("report.json")
        made = {path.name: made.pop(f"{path.stem}.{format}"), **made}
        findings["files"] = list(made)
        if stale := _leftovers(path, [*made, *beside]):
            findings["warnings"].append(f"{path.parent}: this run did not write {quoted(stale)}.")
        made |= self._page(request, findings)
        if report:
            made[record] = findings
        renamed = destination.write(made, part(progress, 0.8, 1))
        return findings["warnings"] + renamed

    def _is_own_output(self, output: Path, file: Path) -> bool:
        """Whether `file` is an earlier `output` that has neither a report nor a checksum."""
        if file != output or attached_checksum(file):
            return False
        added = added_columns(self.column, self.consumption_units)
        return is_enriched(file, self.problem.population, added)

    def _table_names(self, **options: Any) -> list[str]:
        return ["population.csv", "residuals.csv"]

    def _outputs(self, progress: Progress, **options: Any) -> Files:
        return self._files(progress)

    def _reported(self) -> Result:
        return self._run(self._settings() | {"sample_size": None}, silent)

    def _layout(self, files: Files) -> Layout:
        labels = {*self.problem.attributes, added_columns(self.column, self.consumption_units)[0]}
        return Layout(tuple(self.problem.zones), records=tuple(files)[:1], labels=labels)

    def _files(self, progress: Progress, stem: str | None = None) -> Files:
        settings: dict[str, Any] = self._settings() | {"sample_size": None}
        result, problem = self._run(settings, progress), settings.pop("problem")
        settings |= {"zones": problem.zones, "area": problem.area}
        if settings["consumption_units"] is None:
            del settings["consumption_units"]
        settings |= {"numbers": True} if problem.numbers else {}
        return formats.output_files(result, settings, stem)

    def _settings(self) -> dict[str, Any]:
        """The parameters as they are now, which another thread can no longer change."""
        settings = dict(self.param.values())
        del settings["name"], settings["numbers"]
        return settings | {"problem": self._posed(), "held_out": tuple(settings["held_out"])}

    def _run(self, settings: dict[str, Any], progress: Progress) -> Result:
        stage = f"{settings['method']}, {'whole' if settings['sample_size'] is None else 'sample'}"
        return self._stages.get(stage, (dict(settings),), lambda: _enrich(settings, progress))


def _enrich(settings: dict[str, Any], progress: Progress) -> Result:
    others = {key: value for key, value in settings.items() if key != "column"}
    return enrich(name=settings["column"], progress=progress, **others)


def _leftovers(output: Path, written: list[str]) -> list[str]:
    """An earlier run's residuals and reports beside `output`, which could pass for this one's."""
    folder, record = output.parent.resolve(), f"{output.stem}.report.json"
    names = [*other_names([f"{output.stem}.residuals.csv"]), record]
    if (folder / record).exists():  # else the page is that of some other output
        names.append("report.html")
    fresh = {folder / name for name in written}
    return [name for name in names if (folder / name).exists() and folder / name not in fresh]


@cache
def _example(file: str) -> Problem:
    published = read_table(data_folder() / "enrichment" / file).cells
    return Problem(example_population(), published, names={"published": file})
