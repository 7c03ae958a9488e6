"""What to try on /compare. Two rivals with one seed keep each answer to seconds."""

from synthdash.comparison.known import Known
from synthdash.comparison.result import Result
from synthdash.core.wording import counted, listing
from synthdash.views.widgets.try_this import Trial

_PLAIN = {
    "rivals": ["balanced", "entropy"],
    "seeds": 1,
    "sample_percent": 5,
    "pooled": False,
    "inconsistency": 0,
}


def trials(_known: Known) -> list[Trial]:
    """The default method with a sample against the default without."""
    return [
        Trial(
            "Sample 5%",
            _PLAIN,
            "entropy can only copy a zone's own sampled households. balanced needs none.",
            _scores,
        ),
        Trial(
            "Sample 50%",
            _PLAIN | {"sample_percent": 50},
            "What counts is how many households a zone can copy, and half a hamlet is still few.",
            _scores,
        ),
        Trial(
            "Pool the 5% sample",
            _PLAIN | {"pooled": True},
            "Each zone may now copy any zone's sampled households.",
            _scores,
        ),
        Trial(
            "Put the tables 20% off",
            _PLAIN | {"sample_percent": 50, "inconsistency": 20},
            "With a 50% sample, both methods now get tables that disagree.",
            _scores,
        ),
    ]


def _scores(result: Result) -> str:
    persons = result.scores.query("level == 'persons'")
    zones = persons.pivot_table(index="zone", columns="rival", values="pgp")
    ahead = (zones["entropy"] > zones["balanced"] + 1e-9).sum()
    means = listing(f"{pgp:.1%} for {rival}" for rival, pgp in zones.mean()[::-1].items())
    return (
        f"The mean PGP of persons is {means}. "
        f"The sample leads in {ahead:,} of {counted(len(zones), 'zone')}."
    )
