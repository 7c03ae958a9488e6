"""An age pyramid, from a cross-table of age and perhaps sex."""

import re

import holoviews as hv
import numpy as np
import pandas as pd
from bokeh.models import CustomJSTickFormatter

from synthdash.core.arrays import FloatArray
from synthdash.core.ranges import parse
from synthdash.core.wording import sentence
from synthdash.crosstabs.table import BLANK, REST, Crosstab, Limits
from synthdash.plots.chart import (
    BOX,
    OBTAINED,
    PINNED,
    SEGMENT,
    WANTED,
    Chart,
    layer,
    overlay,
    plain,
    steady_limit,
    ticks,
)
from synthdash.plots.population.crosstab import SAMPLE

LIMITS = Limits(most=(24, 12), bins=(21, 2), as_published=False)
"""Ages in years go into classes of five."""

_OLDEST = 100
_STAGES = [
    re.compile(words, re.IGNORECASE)
    for words in (
        "baby|infant|toddler|pre.?school",
        "child|kid|minor",
        "teen|adolescent|youth",
        "young",
        "^adult|working",
        "middle",
        "senior|elder|old|retire",
    )
]
"""What classes of age are called where they have no numbers, the youngest first."""

_MARKS = {"sample": (SAMPLE, 1.5), "pinned": (PINNED, 3.0)}


def pyramid(table: Crosstab) -> Chart:
    """The two commonest sexes, from left to right by their labels, in the cross-table's colours.

    Lengths are shares, so that the axes hold still from one zone to the next.
    """
    all_ages, all_sexes = [*table.labels, [""]][:2]
    totals = table.counts.reshape(len(all_ages), -1).sum(axis=0)
    rows = _youngest_first(all_ages)
    columns = sorted(sorted(_named(all_sexes), key=lambda at: -totals[at])[:2])
    ages, sexes = [all_ages[at] for at in rows], [all_sexes[at] for at in columns]
    years = _years(ages)
    low, end = (np.arange(len(ages)) + np.array([[-0.5], [0.5]])) if years is None else years
    side = np.tile([-1, 1][-len(sexes) :], len(ages))
    low, end = low.repeat(len(sexes)), end.repeat(len(sexes))
    unit = side * 100 / (table.counts.sum() or 1) / (end - low)
    series = {"population": table.counts} | {r: own.counts for r, own in table.beside.items()}
    counts = {
        role: own.reshape(len(own), -1)[rows][:, columns].ravel() for role, own in series.items()
    }
    hover = {
        "who": [f"{sex} {age}".strip() for age in ages for sex in sexes],
        "counts": [_counts(table, counts, at) for at in range(len(side))],
    }

    def boxes(role: str, inset: float) -> pd.DataFrame:
        reach, gap = np.nan_to_num(counts.get(role, 0) * unit), inset * (end - low)
        sides = [np.minimum(reach, 0), low + gap, np.maximum(reach, 0), end - gap]
        return pd.DataFrame(dict(zip(BOX, sides, strict=True)) | hover)

    def marks(role: str) -> pd.DataFrame:
        reach = counts.get(role, np.nan) * unit
        return pd.DataFrame(dict(zip(SEGMENT, [reach, low, reach, end], strict=True)))

    back, front = (
        boxes("controls", 0.03),
        boxes("population", 0.2 if "controls" in counts else 0.06),
    )
    lines = [marks(role) for role in _MARKS]
    usual = (2.5 if years is not None else 200 / len(ages)) / len(sexes)
    limit = steady_limit(
        usual, max(np.nan_to_num(own * np.abs(unit)).max() for own in counts.values())
    )
    span = (0 if years is not None else -0.5, max(float(end.max()), _OLDEST * (years is not None)))
    captions = pd.DataFrame({"x": 0.75 * limit * side[: len(sexes)], "text": [*map(plain, sexes)]})
    captions["y"] = span[1] - 0.07 * (span[1] - span[0])
    title = f"{sentence(table.level)} by {' and '.join(table.names)}"

    def draw() -> hv.Overlay:
        tooltips = [("class", "@who"), ("count", "@counts")]
        parts = [
            layer(hv.Rectangles(back, BOX, []), color=WANTED, line_alpha=0),
            layer(
                hv.Rectangles(front, BOX, [*hover]),
                color=OBTAINED,
                line_alpha=0,
                hover_tooltips=tooltips,
            ),
            *(
                layer(hv.Segments(frame, SEGMENT), color=colour, line_width=width)
                for frame, (colour, width) in zip(lines, _MARKS.values(), strict=True)
            ),
            layer(hv.Labels(captions, ["x", "y"], "text"), text_color="#333", text_font_size="9pt"),
        ]
        return overlay(
            parts,
            title,
            height=230,
            xlabel=f"% of {table.level}" + ", per year of age" * (years is not None),
            ylabel=table.names[0],
            xlim=(-limit * (len(sexes) > 1), limit),
            ylim=span,
            xformatter=CustomJSTickFormatter(code="return String(+Math.abs(tick).toFixed(6))"),
            show_legend=False,
            **({"yticks": ticks(ages, 12)} if years is None else {}),
        )

    axes = (title, sexes, limit, span, ages if years is None else len(ages))
    return Chart(axes, [back, front, *lines, captions], draw)


def _named(labels: list[str]) -> list[int]:
    return [at for at, label in enumerate(labels) if label not in (BLANK, REST)] or [0]


def _youngest_first(ages: list[str]) -> list[int]:
    """The positions of the classes. Ranges are in order already, but words are not."""
    rows = _named(ages)
    if any(letter.isdigit() for at in rows for letter in ages[at]):
        return rows
    stages = {at: [n for n, kind in enumerate(_STAGES) if kind.search(ages[at])] for at in rows}
    return sorted(rows, key=stages.__getitem__) if all(stages.values()) else rows


def _years(labels: list[str]) -> FloatArray | None:
    """Where each class starts and ends, if all are ranges of years. 1, 2, 3+ may be codes."""
    ranges = [own.ends for own in map(parse, labels) if own]
    if len(ranges) < len(labels) or all(low == high for low, high in ranges[:-1]):
        return None
    low, high = np.array(ranges, float).T
    low = np.maximum(low, 0)
    end = np.where(np.isinf(high), np.maximum(low + 10, 90), high + 1)
    return np.array([low, end]) if (end > low).all() and end.max() <= 130 else None


def _counts(table: Crosstab, counts: dict[str, FloatArray], at: int) -> str:
    beside = {own.name: counts[role][at] for role, own in table.beside.items()}
    others = (f"{name} {count:,.0f}" for name, count in beside.items() if not np.isnan(count))
    return "; ".join([f"{counts['population'][at]:,.0f}", *others])
