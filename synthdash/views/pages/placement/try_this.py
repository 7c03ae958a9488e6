"""What to try on /placement."""

from synthdash.models.placement import PlacementModel
from synthdash.placement import Problem, Result
from synthdash.views.widgets.try_this import Trial


def trials(problem: Problem) -> list[Trial]:
    """What the mean, the decay and the capacities do. Only the example's means are known ahead."""
    if problem.destinations is None:
        idea = "Each household stays in its zone, and gets another point in it."
        return [Trial("Another seed", {"seed": 1}, idea, lambda _: "")]
    found = []
    if problem is PlacementModel.example().problem:
        found += [
            Trial(
                "Work close to home",
                {"mean_distance": 1.1},
                "Most people take a job nearby, and the largest flows shrink to the neighbourhood.",
                _spread,
            ),
            Trial(
                "Ask for 300 m",
                {"mean_distance": 0.3},
                "Homes and jobs are in different places, so there is a shortest possible mean.",
                _spread,
            ),
        ]
    if problem.flows is None and problem.bands is None:
        found.append(
            Trial(
                "Exponential decay",
                {"decay": "exponential"},
                "At the same mean, fewer trips are very short or very long than with power decay.",
                _spread,
            )
        )
    everyone = Trial(
        "Send everyone",
        {"where": []},
        "No capacity is ever exceeded. With too few places, every zone loses the same share.",
        _left_out,
    )
    return [*found, everyone]


def _spread(result: Result) -> str:
    trips = result._assignment
    if trips is None or trips.mean is None:
        return ""
    short = (trips.lengths < trips.mean / 4).mean()
    return f"The mean is {trips.mean:.2f} km, and {short:.1%} go less than a quarter of that."


def _left_out(result: Result) -> str:
    return f"{result._assignment.without:,} are left without a place." if result._assignment else ""
