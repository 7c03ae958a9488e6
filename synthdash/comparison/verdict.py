"""Say where the sample starts to win."""

import pandas as pd

from synthdash.comparison.methods import WITH_SAMPLE
from synthdash.core.wording import counted, sentence


def verdict(scores: pd.DataFrame, whole: bool) -> str:
    """Compare the best method with a sample and the best without, by their mean PGP of persons.

    `scores` has each sample size as its `value`, and is `whole` if no run is still to come.
    The sample wins from the size at which it gets ahead and stays there.
    """
    persons = scores[scores["level"] == "persons"]
    sampled, free = (persons[persons["rival"].isin(WITH_SAMPLE) == has] for has in (True, False))
    if sampled.empty or free.empty:
        if whole:
            return "Choose a rival with a sample and one without, to see where the sample wins."
        return "It takes a result with a sample and one without to say where the sample wins."
    free_means = free.groupby("rival", sort=False)["pgp"].mean()
    free_method, free_best = free_means.idxmax(), free_means.max()
    means = sampled.groupby(["value", "rival"])["pgp"].mean().unstack()
    best = means.max(axis=1)
    ahead = best > free_best + 1e-9
    stays = ahead[::-1].cummin()[::-1]
    size = stays.idxmax() if stays.any() else best.idxmax()
    rival = means.loc[size].idxmax()
    if stays.all():
        opening = f"the sample already wins at {size:g}%, the smallest size tried:"
    elif stays.any():
        opening = f"the sample starts to win at {size:g}%:"
    elif ahead.any():
        opening = f"the sample wins at {size:g}%, but not at {best.index[-1]:g}%: at best"
    else:
        opening = f"no sample of up to {best.index[-1]:g}% wins: at best"
    words = (
        f"{opening} {rival} gets {best[size]:.1%} of persons right, against {free_best:.1%} for "
        f"{free_method} with no sample"
    )
    if not ahead.any():
        words += _exceptions(
            sampled[(sampled["rival"] == rival) & (sampled["value"] == size)],
            free[free["rival"] == free_method],
        )
    return f"{sentence(words)}." if whole else f"So far, {words}."


def _exceptions(sampled: pd.DataFrame, free: pd.DataFrame) -> str:
    """The zones in which the sample is ahead all the same."""
    own, theirs = (rows.groupby("zone")[["pgp", "wanted"]].mean() for rows in (sampled, free))
    won = own["wanted"][own["pgp"] > theirs["pgp"] + 1e-9]
    if won.empty:
        return ""
    least = counted(won.min(), "person") + " or more" * (len(won) > 1)
    return f"; the sample leads only in {len(won):,} of the {len(own):,} zones, with {least}"
