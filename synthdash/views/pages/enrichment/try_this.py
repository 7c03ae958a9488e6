"""What to try on /enrichment."""

from synthdash.core.wording import counted, listing
from synthdash.enrichment import Problem, Result
from synthdash.enrichment.inputs.mixed_figures import MEAN
from synthdash.views.widgets.try_this import Trial

_PLAIN: dict[str, object] = {"method": "maxent", "held_out": [], "sample_size": None}
_FEW = 500


def trials(problem: Problem) -> list[Trial]:
    """The first four of those that these figures and this population allow."""
    quantiles = [name for name in problem._coded.published.amount_columns if name != MEAN]
    persons = Trial(
        "Count persons",
        _PLAIN | {"weight": "persons"},
        "Some offices, such as INSEE, rank persons and not households. Counted the other way, "
        "their rows can conflict.",
        _conflicts,
    )
    attribute = Trial(
        "Hold an attribute out",
        _PLAIN | {"held_out": list(problem.attributes[-1:])},
        f"The fit is denied the rows of {listing(problem.attributes[-1:])}, and scored on them.",
        _errors,
    )
    shortcut = Trial(
        "Use the paper's heuristic",
        _PLAIN | {"method": "heuristic"},
        "The heuristic solves each interval or category on its own, so no row is sure to hold.",
        _errors,
    )
    few = Trial(
        f"Use {_FEW} households",
        _PLAIN | {"sample_size": _FEW},
        "A row with few households can only come close to its figures.",
        _rarest,
    )
    between = Trial(
        "Hide every second quantile",
        _PLAIN | {"held_out": quantiles[1::2]},
        "Between the quantiles that it is given, the fit can only assume a shape.",
        _errors,
    )
    allowed = [
        (persons, bool(quantiles) and "persons" in problem.population),
        (attribute, len(problem.attributes) > 1),
        (shortcut, True),
        (few, len(problem.population) > _FEW),
        (between, len(quantiles) > 2),
    ]
    return [trial for trial, suits in allowed if suits][:4]


def _errors(result: Result) -> str:
    unit = " points" if result.problem.categorical else "%"
    means = result.errors["mean"].items()
    errors = listing(f"{100 * mean:.2f}{unit} on the {role} figures" for role, mean in means)
    return f"The mean error is {errors}."


def _conflicts(result: Result) -> str:
    rows = result.conflicts
    given_way = counted(len(rows), "row") if len(rows) else "no row"
    return f"Counted by persons, {given_way} had to give way. {_errors(result)}"


def _rarest(result: Result) -> str:
    rarest = counted(result.residuals["households"].min(), "household")
    return f"The rarest row has {rarest}. {_errors(result)}"
