"""The tab that shows the population."""

from synthdash.assembly import Result
from synthdash.core.progress import Progress
from synthdash.plots import assembly as plots
from synthdash.plots.chart import Chart
from synthdash.views.pages.assembly.focus import Focus
from synthdash.views.pages.assembly.households import leftover_totals
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, row
from synthdash.views.widgets.live import LiveChart, Paint, showing


class Overview:
    """Ages and roles, couples, and households against their target."""

    def __init__(self, focus: Focus) -> None:
        self._focus = focus
        self._charts = [
            LiveChart(
                "The outline comes from the tables of persons; the method decides the colours. An "
                "age class is spread over its years, so a bar's area is its number of persons. In "
                'a fall-back, everyone but the oldest has the role "other".'
            ),
            LiveChart(
                "The darker a cell, the more couples have these two ages; white is none. Couples "
                "far from the diagonal can mean that the last households took whoever remained."
            ),
            LiveChart(
                "Where blue ends with grey, the target is met. Grey is the table as given, with "
                "any injected inconsistency; where no table has both type and size for the zone "
                'shown, it is the plan that the method settled on. Fall-backs count as "other".'
            ),
        ]
        self._left = text.pane()
        self.layout = column(row(column(*self._charts[:2]), column(self._charts[2], self._left)))

    def prepare(self, result: Result, progress: Progress) -> Paint:
        here = self._focus.narrow(result)
        couples, persons = here.couples(), here.persons
        charts: list[Chart | str] = [
            plots.age_pyramid(here.roles(), here.ages) if persons else "Nobody lives here.",
            plots.couple_map(couples, here.ages, persons)
            if couples.to_numpy().any()
            else "No household here has a couple.",
            plots.type_size_bars(here.type_sizes(), persons)
            if result.problem._coded.tables["households"]
            else "There is no table of households.",
        ]
        left = leftover_totals(here)
        paint_charts = showing(self._charts, charts)

        def paint() -> None:
            paint_charts()
            self._left.object = left

        return paint
