"""The model of /learn, shared by the page and the course."""

import pkgutil
from typing import Any

import pandas as pd
import param

from synthdash.core.errors import InputError
from synthdash.core.wording import quoted
from synthdash.fitting import Problem
from synthdash.lessons import hamlet, incomes
from synthdash.lessons.rounding import DRAWS
from synthdash.lessons.steps import METHODS, Frame, frames
from synthdash.lessons.village import CATEGORIES, HOUSEHOLDS, village
from synthdash.models.base import StrictParameters, with_parameter_docs
from synthdash.pairing.problem import CONSTRAINTS

LESSONS = {
    "IPF": "ipf",
    "IPU": "ipu",
    "HIPF": "hipf",
    "Rounding": "rounding",
    "Assembly": "assembly",
    "Enrichment": "enrichment",
    "Pairing": "pairing",
}

SPEEDS = {"slow": 3.0, "medium": 1.0, "fast": 0.2}
"""Seconds for each step."""


def last_step(lesson: str) -> int:
    """The number of a lesson's last step, or 0 if it has draws in place of steps."""
    if lesson in METHODS:
        return len(frames(lesson)) - 1
    others = {"assembly": hamlet.frames, "enrichment": incomes.frames}
    return len(others[lesson]()) - 1 if lesson in others else 0


@with_parameter_docs
class LearnModel(StrictParameters):
    """The solvers at work on problems that are small enough to see whole.

    Parameters
    ----------
    **params
        Any of the model's parameters.

    Examples
    --------
    >>> import synthdash as sd
    >>> model = sd.LearnModel(lesson="ipu")
    >>> model.weights.loc[1, ["A", "C"]].tolist(), model.totals.loc[1, "car"].item()
    ([6.5, 5.0], 26.0)
    """

    lesson: param.Selector[str] = param.Selector(
        objects=LESSONS, label="Lesson", doc="What is shown. A new lesson starts at step 0."
    )
    step = param.Integer(
        0, bounds=(0, None), label="Step", doc="How far a method has got. Past its end, it stays."
    )
    draw = param.Integer(
        1, bounds=(1, DRAWS), label="Draw", doc="The seed of the rounding, and of the links."
    )
    relaxed = param.ListSelector(
        [],
        objects=list(CONSTRAINTS),
        label="May give way",
        doc="The pairing's inputs that are not hard.",
    )
    speed: param.Selector[str] = param.Selector(
        default="medium", objects=list(SPEEDS), label="Speed", doc="How fast the steps are played."
    )

    @param.depends("lesson", watch=True)
    def _rewind(self) -> None:
        self.step = 0

    @property
    def problem(self) -> Problem:
        """The village's sample and controls, for a `FittingModel` or for `fit`."""
        return village()

    @property
    def weights(self) -> pd.DataFrame:
        """Each household's weight after each step of the lesson's fit."""
        rows = [frame.weights for frame in self._frames()]
        return pd.DataFrame(rows, columns=list(HOUSEHOLDS)).rename_axis("step")

    @property
    def totals(self) -> pd.DataFrame:
        """Each step's `pass`, and what the weights then give for each control."""
        steps = self._frames()
        table = pd.DataFrame([frame.totals for frame in steps], columns=CATEGORIES)
        table.insert(0, "pass", [frame.iteration for frame in steps])
        return table.rename_axis("step")

    def view(self) -> Any:
        """Open the live view of this model.

        Returns
        -------
        panel.viewable.Viewer
            It shows in a notebook. Its widgets and the parameters follow each other.

        Examples
        --------
        >>> import synthdash as sd
        >>> view = sd.LearnModel().view()
        """
        return pkgutil.resolve_name("synthdash.views.pages.learn:LearnView")(
            self
        )  # as in `Model.view`

    def _frames(self) -> tuple[Frame, ...]:
        if self.lesson not in METHODS:
            raise InputError(
                f'lesson: "{self.lesson}" has no steps of a fit. '
                f"Those that do are {quoted(METHODS)}."
            )
        return frames(self.lesson)
