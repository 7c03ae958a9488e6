"""Who lives with whom: the ages of couples, and the types and sizes of households.

The number of `persons` sets each scale, since no setting changes it.
"""

import holoviews as hv
import numpy as np
import pandas as pd
from bokeh.models.formatters import NumeralTickFormatter

from synthdash.assembly.diagnostics.summaries import Target
from synthdash.plots.bars import paired_bars
from synthdash.plots.chart import Chart, steady_limit
from synthdash.plots.heat_map import heat_map

_ADULT = 15
_MOST_CLASSES = 10
"""Age classes up to which a cell has room for its count."""

_MOST_BARS = 38
"""With more types and sizes, their labels would not all be shown."""


def couple_map(couples: pd.DataFrame, ages: pd.DataFrame, persons: int) -> Chart:
    """Couples by the ages of head and partner. Childhood is left out unless a couple is in it.

    Many narrow age classes are joined into bands of about ten years.
    """
    used = (ages["high"] >= _ADULT) | couples.any(axis=0) | couples.any(axis=1)
    first = int(used.to_numpy().argmax())
    table = couples.iloc[first:, first:]
    if len(table) > _MOST_CLASSES:
        bands = _decades(ages.iloc[first:])
        table = table.groupby(bands, sort=False).sum().T.groupby(bands, sort=False).sum().T
    table = table.rename_axis(index="partner's age (years)", columns="head's age (years)")
    most = steady_limit(max(persons / len(table) / 3, 2), table.to_numpy().max())
    marks = table.map(lambda count: f"{count:,}" if count else "").to_numpy()
    chart = heat_map(table, (0, most), title="Couples by age", height=260, marks=marks, sparse=True)

    def draw() -> hv.Overlay:
        plain = {"cformatter": NumeralTickFormatter(format="0,0.[0]")}
        return chart.draw().opts({"Rectangles": plain}, backend="bokeh")

    return chart._replace(draw=draw)


def _decades(ages: pd.DataFrame) -> np.ndarray:
    """Name each age class by the band of all those that start in the same decade."""
    alike = ages.groupby(ages["low"].clip(upper=80) // 10)
    low, high = alike["low"].transform("min"), alike["high"].transform("max")
    return np.where(
        high < high.max(), low.astype(str) + "-" + high.astype(str), low.astype(str) + "+"
    )


def type_size_bars(target: Target, persons: int) -> Chart:
    """Households of each type and size, or of each type if those are many, over the wanted."""
    counts, by_size = target.counts, len(target.counts) <= _MOST_BARS
    labels = [f"{_short(kind)}, {size}" for kind, size in counts.index]
    if not by_size:
        counts = counts.groupby("type", sort=False).sum()
        labels = [_short(kind, 9, 22) for kind in counts.index]
    return paired_bars(
        labels,
        counts["wanted"].to_numpy(),
        counts["obtained"].to_numpy(),
        title="Households by type" + " and size" * by_size,
        measure="households",
        category="type, size" if by_size else "type",
        names=(f"wanted by {target.source}", "built"),
        usual=persons / 5,
    )


def _short(kind: str, start: int = 14, end: int = 10) -> str:
    """Shorten a type, so that the axis does not cut off the size that follows it."""
    return kind if len(kind) <= start + 1 + end else f"{kind[:start]}…{kind[-end:]}"
