"""What to try on /assembly."""

from synthdash.assembly import Problem, Result
from synthdash.assembly.solve import needs_balanced
from synthdash.core.wording import counted
from synthdash.views.widgets.try_this import Trial

_GARGIULO = {"method": "gargiulo", "inconsistency": 0, "repeats": 1}


def trials(problem: Problem) -> list[Trial]:
    """Tables that disagree, and what each published method gives up."""
    found = [
        Trial(
            "Put the tables 10% off",
            {"method": "balanced", "inconsistency": 10},
            "Where totals disagree, the most reliable table keeps its counts.",
            _disagreement,
        ),
        Trial(
            "Try each household once",
            _GARGIULO | {"trials": 1},
            "gargiulo draws a household's members, and gives up if the zone has no such persons "
            "left.",
            _fallbacks,
        ),
        Trial(
            "Try 1,000 times",
            _GARGIULO | {"trials": 1000},
            "More trials find rarer persons, but the last households must take whoever is left.",
            _fallbacks,
        ),
        Trial(
            "Allow leftovers",
            {"method": "barthelemy-toint", "inconsistency": 0},
            "barthelemy-toint never bends a household's roles: it would sooner leave persons out.",
            _leftovers,
        ),
    ]
    is_classic = problem._coded.tables["households"] and not needs_balanced(problem)
    return found if is_classic else found[:1]


def _disagreement(result: Result) -> str:
    tables = result.disagreements
    worst = (tables["ratio"] - 1).abs().idxmax()
    stated, settled, noun = tables.loc[worst, ["stated", "settled", "counts"]]
    return (
        f"Of the {len(tables)} tables, {(tables['use'] == 'frequencies').sum()} now give only "
        f"their frequencies. The furthest off is {worst}, which states {stated:,.0f} {noun} where "
        f"{settled:,.0f} were settled on."
    )


def _fallbacks(result: Result) -> str:
    fallen, made = result.totals["fallbacks"], result.totals["households"]
    share = fallen / max(made, 1)
    return f'{fallen:,} of {counted(made, "household")} ({share:.1%}) fell back to type "other".'


def _leftovers(result: Result) -> str:
    totals = result.totals
    return (
        f"It placed {counted(totals['persons'], 'person')}, and left over "
        f"{counted(totals['leftover_persons'], 'person')} and "
        f"{counted(totals['leftover_households'], 'household')}."
    )
