"""A population, and a survey that knows more about similar persons or households."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.display import html_card


@dataclass(frozen=True, eq=False, repr=False)
class MatchingProblem:
    """A population, and a survey from which to copy columns. Give it to `MatchingModel`.

    Parameters
    ----------
    population : DataFrame
        A row per person or household.
    survey : DataFrame
        A row per donor, with the attributes to match on and the columns to copy.
    decimal_comma : bool, default False
        Whether a donor's weight may be text such as 1,5.
    names : dict, optional
        What messages call each table, if not by its argument.
    notes : tuple of str, optional
        What was assumed in reading the input. They are passed on among the warnings.

    Examples
    --------
    >>> import pandas as pd
    >>> import synthdash as sd
    >>> persons = pd.DataFrame({"age": ["young", "old", "old"]})
    >>> survey = pd.DataFrame({"age": ["young", "old"], "mode": ["bike", "bus"]})
    >>> sd.enrichment.MatchingProblem(persons, survey)
    <MatchingProblem: 3 records, 2 donors>
    """

    population: pd.DataFrame
    survey: pd.DataFrame
    _: KW_ONLY
    decimal_comma: bool = False
    names: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    _population: Input = field(init=False)
    _survey: Input = field(init=False)

    def __post_init__(self) -> None:
        for key in ("population", "survey"):
            table = Input.of(self.names.get(key, key), getattr(self, key))
            object.__setattr__(self, f"_{key}", table)
            object.__setattr__(self, key, getattr(self, key).copy(deep=False))

    def __repr__(self) -> str:
        return f"<MatchingProblem: {len(self.population):,} records, {len(self.survey):,} donors>"

    def _repr_html_(self) -> str:
        sizes = {"records": f"{len(self.population):,}", "donors": f"{len(self.survey):,}"}
        return html_card("Matching problem", sizes)
