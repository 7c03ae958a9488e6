"""What to try on /pairing."""

from synthdash.core.wording import listing, plural
from synthdash.pairing import Problem, Result
from synthdash.pairing.problem import CONSTRAINTS
from synthdash.views.widgets.try_this import Trial


def trials(problem: Problem) -> list[Trial]:
    """Where the error goes when some inputs are hard, and when the solver changes."""
    return [
        Trial(
            "Make everything hard",
            _hard(*CONSTRAINTS),
            "Each input says something about the links, and now none may give way. Unless all "
            "seven agree, the solver refuses and names a smallest set that conflicts.",
            lambda result: f"These agree: they allow {result.links:,} links.",
        ),
        Trial(
            "Trust the first population",
            _hard("size_a", "freq_a", "degree_a"),
            f"The number, mix and degrees of the {plural(problem.a.entity)} settle how many links "
            "there are.",
            lambda result: f"They make {result.links:,}. {_cost(result)}",
        ),
        Trial(
            "Trust the pairing",
            _hard("pairing"),
            "Making one input hard removes no disagreement: the other six must bear it all.",
            _cost,
        ),
        Trial(
            "Minimise the total error",
            _hard() | {"solver": "min-error"},
            "squares spreads the error. min-error tends to load it on the few inputs where it "
            "costs least.",
            _cost,
        ),
    ]


def _hard(*names: str) -> dict[str, object]:
    return {"solver": "squares"} | {f"relax_{one}": float(one not in names) for one in CONSTRAINTS}


def _cost(result: Result) -> str:
    """The inputs that moved by more than rounding would move them, the furthest first."""
    moved = {
        name: found.moved / found.totals.sum()
        for name, found in result.comparisons.items()
        if name not in result.problem.hard and abs(found.excess).max() >= 1
    }
    if not moved:
        return "No input had to give way, beyond rounding."
    worst = sorted(moved, key=moved.__getitem__, reverse=True)
    named = (f"{result.problem.labels[name]} ({moved[name]:.1%})" for name in worst)
    return f"Of the seven inputs, {len(moved)} gave way: {listing(named, most=3)}."
