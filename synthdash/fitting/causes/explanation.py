"""What is said of one missed control."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from synthdash.core.checks import choice
from synthdash.core.display import html_card
from synthdash.core.labels import as_label
from synthdash.fitting.result import Result

NO_RECORD, NO_LOCAL_RECORD = "no record", "no record in the zone"
TOTALS, WIDER_ZONE, BOUNDS = "totals disagree", "wider zone", "bounds"
ITERATIONS, FITTER, ESTIMATE, ROUNDING = "iterations", "fitter", "estimate", "rounding"
KEPT, NOT_MISSED, NOT_FOUND = "kept population", "not missed", "not found"

CLASH_COLUMNS = ["geography", "zone", "level", "attribute", "category", "wanted", "summed_over"]


class Cure(NamedTuple):
    """A change of the model's parameters, and the `effect` that it had when it was tried."""

    label: str
    settings: dict[str, Any]
    effect: str


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """Why a control is missed. Printing it gives the whole account.

    Attributes
    ----------
    control : int
        The control's row in `Result.residuals`.
    miss : str
        What was wanted and obtained, in a sentence.
    cause : str
        One of the causes that docs/misses.md lists, such as "no record" or "rounding".
    reason : str
        The cause in this zone, in a few sentences.
    advice : str
        What data would cure it, if any.
    clash : DataFrame
        Controls that cannot hold together, although they can if any one is left out. It is empty
        if the cause is not a clash. A row with a geography in `summed_over` is the sum of the
        controls of those smaller zones.
    cures : tuple
        Each has a `label`, the `settings` to give to `model.param.update`, and their `effect`.

    Examples
    --------
    >>> import synthdash as sd
    >>> model = sd.FittingModel(sd.LearnModel().problem, integerizer="pp")
    >>> model.explain_miss().cause
    'rounding'
    """

    control: int
    miss: str
    cause: str
    reason: str
    advice: str = ""
    clash: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=CLASH_COLUMNS))
    cures: tuple[Cure, ...] = ()

    def __repr__(self) -> str:
        cures = (f"{cure.label}, with {cure.settings}. {cure.effect}" for cure in self.cures)
        return "\n".join(filter(None, [self.miss, self.reason, self.advice, *cures]))

    def _repr_html_(self) -> str:
        cures = {cure.label: cure.effect for cure in self.cures}
        clash = self.clash if len(self.clash) else None
        return html_card(self.miss, cures, f"{self.reason} {self.advice}", clash)


def worst_control(result: Result, keys: Mapping[str, object]) -> int:
    """The worst miss among the controls that have some `keys`, or else their largest residual."""
    rows = result.residuals
    for key, value in keys.items():
        if value is not None:
            choice(dict.fromkeys(rows[key].unique()), as_label(value), key)
            rows = rows[rows[key] == as_label(value)]
    missed, fitted = result.misses.index, rows[rows["importance"] > 0]
    if len(own := missed[missed.isin(rows.index)]):
        return int(own[0])
    return int((fitted if len(fitted) else rows)["residual"].abs().idxmax())
