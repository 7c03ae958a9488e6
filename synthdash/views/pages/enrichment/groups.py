"""The choice of columns whose cross gives the groups that a tab describes."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import panel as pn

from synthdash.enrichment import Problem
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, row
from synthdash.views.widgets.live import Paint

MOST_GROUPS = 40

_MOST_LABELS = 100
"""A column with more is an id or a measurement, unless figures are published by it."""


class Groups:
    """A box for each column, and a line that says when some groups are left out."""

    def __init__(self, refresh: Callable[..., None]) -> None:
        self._problem: Problem | None = None
        self._by = pn.widgets.CheckBoxGroup(inline=True, align="center")
        self._by.param.watch(refresh, "value")
        self._omitted = text.pane()
        label = text.pane(text.heading("Cross"), sizing_mode="fixed", width=50, height=28)
        self.layout = column(row(label, self._by), self._omitted)

    def prepare(
        self, problem: Problem, describe: Callable[[list[str]], pd.DataFrame]
    ) -> tuple[pd.DataFrame, Paint]:
        """The largest groups of `describe(columns)`, with one label each, and how to show that."""
        by = list(self._by.value)
        options = None if problem is self._problem else _columns(problem)
        if options is not None:
            by = [name for name in by if name in options] or options[:1]
        table = describe(by)
        labels = [" · ".join(key) if len(by) > 1 else key or "(blank)" for key in table.index]
        table = table.set_axis(pd.Index(labels, name=" · ".join(by) or "households"))
        omitted = f"The {MOST_GROUPS} largest of {len(table):,} groups are shown."
        omitted = text.paragraph(omitted) if len(table) > MOST_GROUPS else ""

        def paint() -> None:
            if options is not None:
                self._problem = problem
                self._by.param.update(options=options, value=by)
            self._omitted.object = omitted

        return table.iloc[np.sort(np.argsort(-table.iloc[:, 0].to_numpy())[:MOST_GROUPS])], paint


def _columns(problem: Problem) -> list[str]:
    counts = problem.population.nunique()
    others = [str(name) for name, count in counts.items() if name and 1 < count <= _MOST_LABELS]
    return list(dict.fromkeys([*problem.attributes, *problem.zones, *others]))
