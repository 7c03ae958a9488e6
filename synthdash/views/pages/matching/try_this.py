"""What to try on /matching."""

from synthdash.enrichment import MatchingProblem
from synthdash.enrichment.matching.result import MatchingResult
from synthdash.views.widgets.try_this import Trial


def trials(problem: MatchingProblem) -> list[Trial]:
    """The two ends of the trade between close donors and many donors."""
    return [
        Trial(
            "Accept a single donor",
            {"min_donors": 1},
            "More records match on everything, but a whole group may repeat one answer.",
            _outcome,
        ),
        Trial(
            "Ask for 100 donors",
            {"min_donors": 100},
            "Answers vary more within a group, but more attributes are dropped.",
            _outcome,
        ),
    ]


def _outcome(result: MatchingResult) -> str:
    share, most = result.levels["share"].iloc[0], result.donors["uses"].max()
    return f"{share:.1%} match on every attribute, and the most used donor serves {most:,}."
