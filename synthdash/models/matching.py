"""The matching model, shared by the page, the notebook and the command line."""

from functools import cache
from typing import Any, Self

import param

from synthdash.core.progress import Progress
from synthdash.core.stages import Spread
from synthdash.datasets.income_city import example_population
from synthdash.datasets.travel_survey import example_survey
from synthdash.enrichment import MatchingProblem
from synthdash.enrichment.matching.result import MatchingResult
from synthdash.enrichment.matching.solve import MIN_DONORS, match
from synthdash.io.export import Layout
from synthdash.io.output.files import Files
from synthdash.io.readers.source import Readable
from synthdash.io.tasks import matching as formats
from synthdash.models.base import Model, problem_parameter, seed_parameter, with_parameter_docs


@with_parameter_docs
class MatchingModel(Model[MatchingResult]):
    """Copies columns from a survey's donors onto a population. Set parameters, read `result`.

    Parameters
    ----------
    problem : synthdash.enrichment.MatchingProblem
        The population and the survey.
    **params
        Any of the model's parameters.

    Examples
    --------
    >>> import synthdash as sd
    >>> sd.MatchingModel.example(copy=["cars"]).result.population.columns[-1]
    'cars'
    """

    _VIEW = "synthdash.views.pages.matching:MatchingView"

    problem = problem_parameter(MatchingProblem, "The population and the survey.")
    on = param.List(
        [],
        item_type=str,
        label="Match on, the most important first",
        doc="The attributes that a record shares with its donor. Where donors are too few, the "
        "last is dropped. With none, all the shared columns are used.",
    )
    copy = param.List(
        [],
        item_type=str,
        label="Columns to copy",
        doc="The survey's columns to copy. With none, all those that the population lacks.",
    )
    weight = param.String(
        None,
        allow_None=True,
        label="Weights",
        doc="The survey's column of weights. With None it is the one called weight, and without "
        "one each donor counts once.",
    )
    min_donors = param.Integer(
        MIN_DONORS,
        bounds=(1, None),
        softbounds=(1, 100),
        label="Fewest donors",
        doc="How many donors must share a record's attributes, or else the last one is dropped.",
    )
    seed = seed_parameter("Seeds the choice of donors.")

    def __init__(self, problem: MatchingProblem, **params: Any) -> None:
        super().__init__(problem=problem, **params)

    @classmethod
    def example(cls, **params: Any) -> Self:
        """Open a generated city of 20,000 households, with a travel survey of 1,000.

        Parameters
        ----------
        **params
            Any of the model's parameters.

        Returns
        -------
        MatchingModel
            A model that is not solved yet.

        Examples
        --------
        >>> import synthdash as sd
        >>> sd.MatchingModel.example().on
        ['tenure', 'size', 'age']
        """
        return cls(_example(), **{"on": ["tenure", "size", "age"], **params})

    @classmethod
    def from_files(cls, population: Readable, survey: Readable, **params: Any) -> Self:
        r"""Read a population and a survey, laid out as in docs/matching.md.

        Parameters
        ----------
        population : path
            A table with one row per person or household.
        survey : path
            A table with one row per donor.
        **params
            Any of the model's parameters.

        Returns
        -------
        MatchingModel
            A model that is not solved yet.

        Examples
        --------
        >>> from pathlib import Path
        >>> from tempfile import TemporaryDirectory
        >>> import synthdash as sd
        >>> with TemporaryDirectory() as folder:
        ...     homes, survey = Path(folder, "homes.csv"), Path(folder, "survey.csv")
        ...     _ = homes.write_text("id,tenure\n1,own\n2,own\n")
        ...     _ = survey.write_text("tenure,cars\nown,1\n")
        ...     sd.MatchingModel.from_files(homes, survey).problem
        <MatchingProblem: 2 records, 1 donors>
        """
        return cls._of(formats.read_problem(population, survey), [population, survey], params)

    def files(self) -> Files:
        """Give what `export` would write.

        Returns
        -------
        dict
            The content of each file, by its name.

        Examples
        --------
        >>> import synthdash as sd
        >>> list(sd.MatchingModel.example().files())
        ['population.csv', 'levels.csv', 'donors.csv', 'report.json']
        """
        return formats.output_files(self.result, self._settings())

    def _solve(self, progress: Progress, spread: Spread) -> MatchingResult:
        on, copy = tuple(self.on), tuple(self.copy)
        given = (self.problem, on, copy, self.weight, self.min_donors, self.seed)
        return self._stages.get("result", given, lambda: match(*given, progress))

    def _table_names(self, **options: Any) -> tuple[str, ...]:
        return formats.TABLES

    def _layout(self, files: Files) -> Layout:
        return Layout(records=formats.TABLES[:1], labels=set(self.result.on))


@cache
def _example() -> MatchingProblem:
    homes = example_population()
    return MatchingProblem(homes, example_survey(homes))
