"""The tab on the new attribute within any cross of the population's columns."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import panel as pn

from synthdash.core.progress import Progress
from synthdash.enrichment import Problem, Result
from synthdash.plots import enrichment as plots
from synthdash.plots.enrichment.distributions import LEVELS
from synthdash.plots.enrichment.style import round_span
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, row
from synthdash.views.widgets.live import LiveChart, Paint, showing

MOST_GROUPS = 40

_MOST_LABELS = 100
"""A column with more is an id or a measurement, unless figures are published by it."""


class Distributions:
    """Only single attributes are fitted, so a cross shows what the method assumes."""

    def __init__(self, refresh: Callable[..., None]) -> None:
        self._problem: Problem | None = None
        self._by = pn.widgets.CheckBoxGroup(inline=True, align="center")
        self._by.param.watch(refresh, "value")
        self._omitted = text.pane()
        self._charts = [
            LiveChart(
                "For a number, the box holds the middle half of a group, the white line is its "
                "median, and the whiskers reach its first and ninth deciles. Nothing is published "
                "about a cross of attributes, so there the chart shows what the method assumes."
            ),
            LiveChart("Each curve gives the share of a group that lies below each value."),
        ]
        label = text.pane(text.heading("Cross"), sizing_mode="fixed", width=50, height=28)
        self.layout = column(row(label, self._by), self._omitted, row(*self._charts))

    def prepare(self, result: Result, progress: Progress) -> Paint:
        problem, by = result.problem, list(self._by.value)
        options = None if problem is self._problem else _columns(problem)
        if options is not None:
            by = [name for name in by if name in options] or options[:1]
        table = result.distribution(by, LEVELS)
        labels = [" · ".join(key) if len(by) > 1 else key or "(blank)" for key in table.index]
        table = table.set_axis(pd.Index(labels, name=" · ".join(by) or "households"))
        omitted = f"The {MOST_GROUPS} largest of {len(table):,} groups are shown."
        omitted = text.paragraph(omitted) if len(table) > MOST_GROUPS else ""
        table = table.iloc[np.sort(np.argsort(-table.iloc[:, 0].to_numpy())[:MOST_GROUPS])]
        if problem.categorical:
            charts = [plots.share_map(table, result.name)]
        else:
            published = result.residuals["published"]
            span = round_span(1.5 * published.min(), 1.5 * published.max())
            charts = [f(table, result.name, span) for f in (plots.boxes, plots.cumulative_curves)]
        paint_charts = showing(self._charts[: len(charts)], charts)

        def paint() -> None:
            if options is not None:
                self._problem = problem
                self._by.param.update(options=options, value=by)
            self._omitted.object = omitted
            paint_charts()
            self._charts[1].__panel__().visible = len(charts) > 1

        return paint


def _columns(problem: Problem) -> list[str]:
    counts = problem.population.nunique()
    others = [str(name) for name, count in counts.items() if name and 1 < count <= _MOST_LABELS]
    return list(dict.fromkeys([*problem.attributes, *problem.zones, *others]))
