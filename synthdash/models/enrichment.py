"""The enrichment model, shared by the page, the notebook and the command line."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any, Self

import pandas as pd
import param

from synthdash.core.checks import choice
from synthdash.core.errors import InputError
from synthdash.core.progress import Progress, part, silent
from synthdash.datasets.income_city import example_population
from synthdash.enrichment import METHODS, Problem, Result, enrich
from synthdash.enrichment.preparation.zone_targets import NothingToFit
from synthdash.enrichment.settings import check_limits, check_name, household_weights
from synthdash.enrichment.solve import RELAXATION
from synthdash.io.export import TABLE_FORMATS, Layout, convert
from synthdash.io.output.checksums import attached_checksum
from synthdash.io.output.files import Files, check_targets
from synthdash.io.output.layouts import is_enriched
from synthdash.io.output.overwriting import Destination
from synthdash.io.readers.source import Readable, Source
from synthdash.io.readers.tables import read_table
from synthdash.io.tasks import enrichment as formats
from synthdash.io.tasks.examples import data_folder
from synthdash.models.base import Model, problem_parameter, seed_parameter

EXAMPLES = {"income": "nantes_deciles.csv", "cars": "car_shares.csv"}
"""The attribute that each example adds, with its published table."""

_OTHER_FORMATS = (".gz", ".zip", ".tsv", ".xls", ".json")


class EnrichmentModel(Model):
    """Adds an attribute to a population from published figures. Set parameters, read `result`.

    >>> model = EnrichmentModel.example(sample_size=2000)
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
    weight = param.String(
        None,
        allow_None=True,
        label="Households count by",
        doc="The column by which households count in the figures, such as their number of "
        "persons for INSEE's. With None, each counts once.",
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
        doc="The greatest value. With None it is 5 times the highest quantile for maxent, and "
        "1.5 times each row's ninth decile for the heuristic.",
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
        doc="Attributes, or quantiles such as D2, that are scored but not fitted.",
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

    @classmethod
    def example(cls, which: str = "income", **params: Any) -> Self:
        """Give a generated city "income" from the paper's Table 2, or "cars" from shares."""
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
        **params: Any,
    ) -> Self:
        """Read a population, and one or more tables of figures, ours or INSEE's.

        `zones` and `area` are as in `Problem`. `columns` gives the population's name for some of
        the published attributes.
        """
        files = [published] if isinstance(published, str | PathLike | Source) else list(published)
        problem = formats.read_problem(population, files, zones, area, columns)
        return cls._of(problem, [population, *files], params)

    @param.depends("problem", watch=True)
    def _adopt_problem(self) -> None:
        self.held_out = []

    @property
    def result(self) -> Result:
        """The population with its new column, and the errors on the published figures."""
        return self.solve()

    def solve(self, progress: Progress = silent) -> Result:
        """Give `result`, telling `progress` the share done. Raising in it cancels the work."""
        return self._run(self._settings(), progress)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Which rows conflict, what was skipped, and which zones fell back on a wider area."""
        return self.result.warnings

    def compare(self, progress: Progress = silent) -> dict[str, Result]:
        """The result of each method, with the other settings as they are."""
        settings, count = self._settings(), len(METHODS)
        return {
            method: self._run(
                settings | {"method": method}, part(progress, at / count, (at + 1) / count)
            )
            for at, method in enumerate(METHODS)
        }

    def validate(self, progress: Progress = silent) -> pd.DataFrame:
        """Each method's mean and worst error on what it was not given.

        Every second quantile is held out, and then each attribute in turn. A test that would
        leave nothing to fit is left out.
        """
        settings = self._settings()
        problem, held_out = settings["problem"], settings["held_out"]
        tests = {name: [name] for name in problem.attributes if name not in held_out}
        quantiles = [] if problem.categorical else problem.figures
        if hidden := [name for name in quantiles if name not in held_out][1::2]:
            tests = {"every second quantile": hidden, **tests}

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
        """The whole population, its residuals and a report, whatever the sample size."""
        return self._files(progress)

    def save(
        self,
        file: str | PathLike[str],
        progress: Progress = silent,
        *,
        report: bool | str | PathLike[str] = False,
        outlines: Readable | None = None,
        overwrite: bool | None = None,
    ) -> list[str]:
        """Write the whole population to a CSV, Parquet or xlsx file, and give the warnings.

        `report`, `outlines` and `overwrite` are as in `export`. With a report, x.csv also gets
        x.residuals.csv and x.report.json beside it.
        """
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
            check_name(self.problem, self.column)
            check_limits(self.problem, self.floor, self.ceiling, [])
            household_weights(self.problem, self.weight)
            raise
        files = self._files(part(progress, 0, 0.8), path.stem)
        if not report:
            files = {name: files[name] for name in (f"{path.stem}.csv", "report.json")}
        made: dict[str, Any] = convert(files, format, self._layout(files))
        findings = made.pop("report.json")
        made = {path.name: made.pop(f"{path.stem}.{format}"), **made}
        findings["files"] = list(made)
        made |= self._page(request, findings)
        if report:
            made[record] = findings
        renamed = destination.write(made, part(progress, 0.8, 1))
        return findings["warnings"] + renamed

    def _is_own_output(self, output: Path, file: Path) -> bool:
        """Whether `file` is an earlier `output` that has neither a report nor a checksum."""
        if file != output or attached_checksum(file):
            return False
        return is_enriched(file, self.problem.population, self.column)

    def _table_names(self, **options: Any) -> list[str]:
        return ["population.csv", "residuals.csv"]

    def _outputs(self, progress: Progress, **options: Any) -> Files:
        return self.files(progress, **options)

    def _reported(self) -> Result:
        return self._run(self._settings() | {"sample_size": None}, silent)

    def _layout(self, files: Files) -> Layout:
        labels = {*self.problem.attributes, self.column}
        return Layout(tuple(self.problem.zones), records=tuple(files)[:1], labels=labels)

    def _files(self, progress: Progress, stem: str | None = None) -> Files:
        settings: dict[str, Any] = self._settings() | {"sample_size": None}
        result, problem = self._run(settings, progress), settings.pop("problem")
        settings |= {"zones": problem.zones, "area": problem.area}
        return formats.output_files(result, settings, stem)

    def _settings(self) -> dict[str, Any]:
        """The parameters as they are now, which another thread can no longer change."""
        settings = {key: value for key, value in self.param.values().items() if key != "name"}
        return settings | {"held_out": tuple(settings["held_out"])}

    def _run(self, settings: dict[str, Any], progress: Progress) -> Result:
        stage = f"{settings['method']}, {'whole' if settings['sample_size'] is None else 'sample'}"
        return self._stages.get(stage, (dict(settings),), lambda: _enrich(settings, progress))


def _enrich(settings: dict[str, Any], progress: Progress) -> Result:
    others = {key: value for key, value in settings.items() if key != "column"}
    return enrich(name=settings["column"], progress=progress, **others)


@cache
def _example(file: str) -> Problem:
    published = read_table(data_folder() / "enrichment" / file).cells
    return Problem(example_population(), published, names={"published": file})
