"""The tab on the new attribute within any cross of the population's columns."""

from collections.abc import Callable

from synthdash.core.progress import Progress
from synthdash.enrichment import Result
from synthdash.plots import enrichment as plots
from synthdash.plots.enrichment.distributions import LEVELS
from synthdash.plots.enrichment.style import round_span
from synthdash.views.pages.enrichment.groups import Groups
from synthdash.views.widgets.layout import column, row
from synthdash.views.widgets.live import LiveChart, Paint, showing


class Distributions:
    """Only single attributes are fitted, so a cross shows what the method assumes."""

    def __init__(self, refresh: Callable[..., None]) -> None:
        self._groups = Groups(refresh)
        self._charts = [
            LiveChart(
                "For a number, the box holds the middle half of a group, the white line is its "
                "median, and the whiskers reach its first and ninth deciles. Nothing is published "
                "about a cross of attributes, so there the chart shows what the method assumes."
            ),
            LiveChart("Each curve gives the share of a group that lies below each value."),
        ]
        self.layout = column(self._groups.layout, row(*self._charts))

    def prepare(self, result: Result, progress: Progress) -> Paint:
        problem = result.problem
        table, paint_groups = self._groups.prepare(
            problem, lambda by: result.distribution(by, LEVELS)
        )
        if problem.categorical:
            charts = [plots.share_map(table, result.name)]
        else:
            published = result.residuals["published"]
            if problem._coded.published.brackets is not None:
                published = result.distribution(levels=(0.02, 0.9)).iloc[0, 1:]
            span = round_span(1.5 * published.min(), 1.5 * published.max())
            charts = [f(table, result.name, span) for f in (plots.boxes, plots.cumulative_curves)]
        paint_charts = showing(self._charts[: len(charts)], charts)

        def paint() -> None:
            paint_groups()
            paint_charts()
            self._charts[1].__panel__().visible = len(charts) > 1

        return paint
