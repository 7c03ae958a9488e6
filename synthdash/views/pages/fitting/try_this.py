"""What to try on /fitting."""

from functools import cache
from threading import Lock
from typing import Any

import numpy as np

from synthdash.core.wording import counted, listing
from synthdash.datasets.town.example import TRUE
from synthdash.fitting import Problem, Result
from synthdash.fitting.settings import TRUST
from synthdash.models.fitting import FittingModel, example_name, example_problem
from synthdash.views.widgets.try_this import Trial

_PLAIN = {
    "fitter": "entropy",
    "integerizer": "balanced",
    "sample_percent": 100,
    "min_ratio": 0,
    "max_ratio": None,
    "iterations": None,
}
_LOW, _HIGH = 0.5, 2
_BORROW, _DOUBT, _LOW_TRUST = "Borrow from other zones", "Doubt the estimates", 2
_WHY_BORROW = "A zone's own few records are a poor guide, so each zone blends in the whole sample."
_WHY_DOUBT = f"Estimates are noisy, and with φ = {_LOW_TRUST} the fit follows them only loosely."

_solving = Lock()


def trials(problem: Problem) -> list[Trial]:
    """One for each of the sample, the rounding, the bounds and the fitter; then borrowing and φ."""
    return [
        Trial(
            "Use 3% of the sample",
            _PLAIN | {"sample_percent": 3},
            f"A zone can only copy {problem.unit} that were sampled.",
            _small_sample,
        ),
        Trial(
            "Round at random",
            _PLAIN | {"integerizer": "pp"},
            "pp draws every copy at random by weight, and does not look at the controls.",
            _rounding,
        ),
        Trial(
            "Bound the weights",
            _PLAIN | {"min_ratio": _LOW, "max_ratio": _HIGH},
            "No weight may fall under half its prior or pass twice it, whatever the controls need.",
            _bounded,
        ),
        Trial(
            "Stop IPU early",
            _PLAIN | {"fitter": "ipu", "iterations": 2},
            "IPU meets one control at a time, and each step can upset those before it.",
            _early,
        ),
        *(_on_the_survey() if example_name(problem) else _on_own_data(problem)),
    ]


def _on_the_survey() -> list[Trial]:
    survey = _survey_settings() | {"borrow": "auto"}
    return [
        Trial(_BORROW, survey, f"This is the survey example. {_WHY_BORROW}", _gain_from_borrowing),
        Trial(
            _DOUBT,
            survey | {"trust": _LOW_TRUST},
            f"This is the survey example, with borrowing. {_WHY_DOUBT}",
            _against_the_truth,
        ),
    ]


def _on_own_data(problem: Problem) -> list[Trial]:
    """Those that suit the data, which no trial replaces with an example."""
    coded, found = problem._coded, []
    if coded.sample.tier is not None:
        found.append(Trial(_BORROW, _PLAIN | {"borrow": "auto"}, _WHY_BORROW, _borrowed))
    if (coded.controls.margins > 0).any():
        found.append(Trial(_DOUBT, _PLAIN | {"trust": _LOW_TRUST}, _WHY_DOUBT, _doubted))
    return found


def _survey_settings() -> dict[str, Any]:
    usual = {"importance": {}, "scaling": True, "trust": TRUST, "borrow": 0, "seed": 0}
    return _PLAIN | usual | {"problem": example_problem("survey")}


@cache
def _without_borrowing() -> dict[str, float]:
    """The survey example's held-out SAE by level. It is solved once, for every visitor."""
    return _held_out(FittingModel(**_survey_settings()).result)


def _held_out(result: Result) -> dict[str, float]:
    return result.errors_by("level", held_out=True)["sae"].to_dict()


def _gain_from_borrowing(result: Result) -> str:
    with _solving:
        before = _without_borrowing()
    changes = listing(
        f"from {before[level]:.1%} to {sae:.1%} for {level}"
        for level, sae in _held_out(result).items()
    )
    return f"The error on what was held out goes {changes}."


def _against_the_truth(result: Result) -> str:
    rows = result.residuals
    true = rows[rows["attribute"].str.startswith(TRUE)]
    true = true.assign(attribute=true["attribute"].str.removeprefix(TRUE), true=true["wanted"])
    keys = ["zone", "attribute", "category"]
    rows = rows.merge(true[[*keys, "true"]], on=keys)
    estimates, population = (
        (rows[column] - rows["true"]).abs().sum() / rows["true"].sum()
        for column in ("wanted", "obtained")
    )
    return (
        f"On {listing(rows['attribute'].unique())}, the scaled estimates are off the truth by "
        f"{estimates:.1%}, and the population by {population:.1%}. Raise φ to fit their noise."
    )


def _borrowed(result: Result) -> str:
    return f"The population misses the controls {_missed(result, 'obtained')}{_rest(result)}"


def _doubted(result: Result) -> str:
    if (within := result.within_margins) is None:
        return "Every estimate is held out, so φ changes nothing."
    return f"{within:.1%} of them are met within their margins. {_borrowed(result)}"


def _sae(result: Result, column: str, held_out: bool = False) -> str:
    """Over both levels, without the totals."""
    rows = result.residuals
    rows = rows[(rows["category"] != "") & ((rows["importance"] == 0) == held_out)]
    wanted = rows["wanted"].sum()
    return f"{(rows[column] - rows['wanted']).abs().sum() / wanted:.1%}" if wanted else ""


def _missed(result: Result, column: str) -> str:
    sae = _sae(result, column)
    return f"by {sae} overall" if sae else "by no SAE, which leaves totals out"


def _rest(result: Result) -> str:
    held_out = _sae(result, "obtained", held_out=True)
    return (
        f", and what was held out by {held_out}."
        if held_out
        else ". Hold an attribute out to see what else it gets wrong."
    )


def _small_sample(result: Result) -> str:
    records = counted(result.weight_spread["records"].max(), "record")
    return (
        f"With at most {records} to copy in a zone, the population misses the controls "
        f"{_missed(result, 'obtained')}{_rest(result)}"
    )


def _rounding(result: Result) -> str:
    return (
        f"The weights miss the controls {_missed(result, 'fitted')}. "
        f"Once drawn, the population misses them {_missed(result, 'obtained')}."
    )


def _bounded(result: Result) -> str:
    ratios = result.weight_ratios()
    held = np.isclose(ratios[["ratio"]], [_LOW, _HIGH], rtol=1e-3).any(axis=1)
    share = ratios["records"][held].sum() / max(ratios["records"].sum(), 1)
    return (
        f"{share:.0%} of the weights sit on one of those two ratios, and the weights miss the "
        f"controls {_missed(result, 'fitted')}."
    )


def _early(result: Result) -> str:
    start, *passes = result.history["sae"]
    after = "".join(f", {sae:.1%} after pass {at}" for at, sae in enumerate(passes, 1))
    return f"The weights' SAE is {start:.1%} at the start{after}."
