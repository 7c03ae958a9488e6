"""The tab on how the input tables disagree, after Barthelemy and Toint's Table 2.1."""

import pandas as pd

from synthdash.assembly import Result
from synthdash.core.progress import Progress
from synthdash.core.wording import counted
from synthdash.plots import assembly as plots
from synthdash.plots.methods import method_colour
from synthdash.views.pages.assembly.focus import Focus
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, row
from synthdash.views.widgets.live import LiveChart, Paint, showing

_NOTE = (
    "The margin is the sum of a table's counts, and Prop. is that over the same count in the "
    "population. A table whose total differs in some area cannot hold as counts there, so only "
    "its frequencies are used. The more reliable a table, the less it gives way. Leftovers and "
    "fall-backs open gaps too. With a zone chosen, tables of a wider geography are left out."
)


class Disagreement:
    """Each table's total against the population's, and what became of the table."""

    def __init__(self, focus: Focus) -> None:
        self._focus = focus
        self._table = text.pane()
        self._charts = [
            LiveChart(
                "Each table's total against the population's. A plus means that the table counts "
                "more. Gaps of opposite signs in two zones cancel out here."
            ),
            LiveChart(
                "The share of each table's count that the population has in another cell or zone. "
                "A gap in the total costs at least half its size here."
            ),
        ]
        self.layout = column(self._table, text.how_to_read(_NOTE), row(*self._charts))

    def prepare(self, result: Result, progress: Progress) -> Paint:
        here, colour = self._focus.narrow(result), method_colour(result.method)
        found = here.disagreements()
        charts = [plots.margin_gaps(found, colour), plots.table_misses(here.errors(), colour)]
        apart, tables = (found["areas_apart"] > 0).sum(), counted(len(found), "table")
        verdict = f"{apart} of {tables} gave way" if apart else "every table's totals hold"
        markup = text.heading(f"In {here.where}, {verdict}") + text.table(
            _margins(found), index=False, digits=2
        )
        paint_charts = showing(self._charts, charts)

        def paint() -> None:
            self._table.object = markup
            paint_charts()

        return paint


def _margins(found: pd.DataFrame) -> pd.DataFrame:
    crossed = zip(found["geography"], found["by"], strict=True)
    gaps = zip(found["worst_gap"], found["worst_area"], strict=True)
    return pd.DataFrame(
        {
            "Source": found.index.str.removesuffix(".csv"),
            "Joint distribution": [" × ".join([geography, *by]) for geography, by in crossed],
            "Reliability": found["reliability"],
            "Margin": found["stated"].round().astype(int),
            "Prop.": found["ratio"].where(found["settled"] > 0),
            "Held as": found["use"],
            "Widest gap": [f"{gap:.0%} in {area}" if area else "" for gap, area in gaps],
        }
    )
