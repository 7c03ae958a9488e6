"""The charts of a matching: what was copied, at which level, and from how many donors."""

from itertools import pairwise

import numpy as np
import pandas as pd

from synthdash.core.labels import natural
from synthdash.core.ranges import numbers_of
from synthdash.enrichment.matching.result import MatchingResult
from synthdash.plots.axes import linear_axis
from synthdash.plots.chart import Chart
from synthdash.plots.errors import labelled_bars
from synthdash.plots.population.errors import error_bars

MOST_VALUES = 12
"""With more, numbers are put in classes, and the rarer labels are taken together."""

NOTES = (
    "A bar is a value's share of the population, and a mark its weighted share of the survey. They "
    "differ where the population's mix of attributes is not the survey's.",
    "Each record takes its donor at the first level, from the top, that has enough donors. Below "
    "the top, it may differ from its donor in the attributes that were dropped.",
    "A donor that serves very many records repeats one answer many times. Ask for more donors, or "
    "match on fewer attributes, to spread the records more widely.",
)
"""How to read each of the `charts`."""


def charts(result: MatchingResult, column: str) -> list[Chart]:
    """The values of one copied `column`, the levels, and the donors' uses."""
    return [_values(result, column), _levels(result), _uses(result)]


def donor_charts(result: MatchingResult, pinned: MatchingResult | None) -> list[Chart]:
    """The last two of the `charts`, with the marks of a pinned result."""
    return [_levels(result, pinned), _uses(result, pinned)]


def _values(result: MatchingResult, column: str) -> Chart:
    codes, labels = result.problem._survey.coded(column)
    counts = result.donors.groupby(codes).sum().set_axis([name or "(blank)" for name in labels])
    numbers = numbers_of(np.array(labels, dtype=object))
    if len(labels) <= MOST_VALUES:
        counts = counts.loc[sorted(counts.index, key=natural)]
    elif np.isfinite(numbers).mean() > 0.9:
        known = np.isfinite(numbers)
        starts = np.unique(np.quantile(numbers[known], np.arange(10) / 10, method="lower"))
        names = np.array([*(f"from {start:,.7g}" for start in starts), "other"])
        classes = np.where(known, np.searchsorted(starts, numbers, "right") - 1, len(starts))
        counts = counts.groupby(classes).sum().rename(lambda at: str(names[at]))
    else:
        counts = counts.sort_values("weight", ascending=False, kind="stable")
        rest = counts.iloc[MOST_VALUES:].sum().to_frame("all others").T
        counts = pd.concat([counts.iloc[:MOST_VALUES], rest])
    shares = (100 * counts / counts.sum()).rename_axis(column)
    words = [f"{own:.1f}, survey {theirs:.1f}" for theirs, own in shares.to_numpy()]
    axis = linear_axis("share of records (%)", 50, shares)
    title = f"{column} in the population and in the survey"
    own = shares["uses"].rename(axis.label)
    return labelled_bars(own, words, axis, shares["weight"].to_numpy(), title=title, room=0.55)


def _levels(result: MatchingResult, pinned: MatchingResult | None = None) -> Chart:
    title = "Records by the attributes that matched"
    return _shares(_by_level(result), pinned and _by_level(pinned), "records", title)


def _uses(result: MatchingResult, pinned: MatchingResult | None = None) -> Chart:
    title = "Donors by how often they served"
    return _shares(_by_uses(result), pinned and _by_uses(pinned), "donors", title)


def _shares(counts: pd.Series, pinned: pd.Series | None, noun: str, title: str) -> Chart:
    axis = linear_axis(f"share of {noun} (%)", 100, [0])
    shares = (100 * counts / counts.sum()).rename(axis.label)
    marks = None if pinned is None else 100 * pinned / pinned.sum()
    words = [f"{count:,}" for count in counts]
    return error_bars(shares, words, axis, marks, title=title, room=0.25)


def _by_level(result: MatchingResult) -> pd.Series:
    levels = result.levels
    names = [f"up to {result.on[depth - 1]}" if depth else "nothing" for depth in levels.index]
    return levels["records"].set_axis(pd.Index(names, name="matched on"))


def _by_uses(result: MatchingResult) -> pd.Series:
    uses = result.donors["uses"].to_numpy()
    starts = np.array([0, 1, *(step * 10**power for power in range(9) for step in (2, 5, 10))])
    counts = np.bincount(np.searchsorted(starts, uses, "right") - 1)
    names = [
        f"{low:,}" if high == low + 1 else f"{low:,} to {high - 1:,}"
        for low, high in pairwise(starts[: len(counts) + 1])
    ]
    return pd.Series(counts, pd.Index(names, name="uses"))
