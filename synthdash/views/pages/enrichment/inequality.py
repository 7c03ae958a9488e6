"""The tab on the mean, the median, the Gini index, poverty and the Lorenz curve of any groups."""

from collections.abc import Callable

import pandas as pd
import panel as pn

from synthdash.core.progress import Progress
from synthdash.enrichment import Result
from synthdash.plots import enrichment as plots
from synthdash.plots.enrichment.distributions import LEVELS
from synthdash.views.pages.enrichment.groups import Groups
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, row
from synthdash.views.widgets.live import LiveChart, Paint

_CATEGORY = (
    "A category has no mean and no inequality. Brackets give numbers if you ask on the left."
)


class Inequality:
    """A table of the groups beside their Lorenz curves."""

    def __init__(self, refresh: Callable[..., None]) -> None:
        self._groups, self._table = Groups(refresh), text.pane()
        self._line = pn.widgets.FloatInput(
            label="Poverty line", value=None, start=0, placeholder="60% of the median", width=170
        )
        self._line.param.watch(refresh, "value")
        self._chart = LiveChart(
            "A point says what share of a group's total its lowest households have. The diagonal "
            "is equality, and the Gini index is twice the area between it and the curve. Without "
            "a published mean, the highest values are an assumption, and so is much of the index."
        )
        self.layout = column(self._groups.layout, row(column(self._line, self._table), self._chart))

    def prepare(self, result: Result, progress: Progress) -> Paint:
        if result.problem.categorical:
            return self._painter("", self._chart.prepare(_CATEGORY))
        line = self._line.value

        def describe(by: list[str]) -> pd.DataFrame:
            return result.inequality(by, line).join(result.lorenz(by, LEVELS).iloc[:, 1:])

        table, paint_groups = self._groups.prepare(result.problem, describe)
        everyone = result.inequality((), line).iloc[0]
        used = result._poverty_line if line is None else line
        sentence = (
            f"Over all groups, the mean is {_amount(everyone['mean'])}, the median is "
            f"{_amount(everyone['median'])} and the Gini index is {everyone['gini']:.3f}. "
            f"{everyone['poverty_rate']:.1%} are below {_amount(used)}."
        )
        shown = table[["households", "mean", "median"]].assign(
            mean=table["mean"].map(_amount),
            median=table["median"].map(_amount),
            Gini=table["gini"],
            poor=table["poverty_rate"].map("{:.1%}".format),
        )
        shown = shown.rename_axis(index=None, columns=table.index.name)
        markup = text.paragraph(sentence) + text.table(shown, digits=3)
        chart = self._chart.prepare(plots.lorenz_curves(table, result.name))
        return self._painter(markup, paint_groups, chart)

    def _painter(self, markup: str, *parts: Paint) -> Paint:
        def paint() -> None:
            self._table.object = markup
            self._groups.layout.visible = self._line.visible = bool(markup)
            for part in parts:
                part()

        return paint


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
