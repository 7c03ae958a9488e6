"""Fit the problem many times: with every method, or with many seeds."""

from collections.abc import Callable

import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.progress import Progress
from synthdash.models.fitting import FittingModel
from synthdash.plots import fitting as plots
from synthdash.plots.chart import Chart
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import row
from synthdash.views.widgets.live import LiveChart, Paint, showing
from synthdash.views.widgets.on_demand import OnDemand

SEEDS = 10

_NO_CATEGORY = "No category is fitted, so there is no error to compare. Give one some importance."
_TITLES = {"tae": "TAE", "sae": "SAE (%)", "srmse": "SRMSE", "held_out_sae": "held-out SAE (%)"}


class Methods(OnDemand):
    """Table 2 of Yaméogo et al. (2021), for the data at hand."""

    def __init__(self, model: FittingModel, refresh: Callable[..., None]) -> None:
        about = (
            "Runs every fitter with every integerizer on the current settings, as in Table 2 of "
            "Yaméogo et al. (2021). It can take minutes, and leaving this tab stops it."
        )
        super().__init__(model, refresh, "Compare all methods", about, ("fitter", "integerizer"))
        self._model = model
        note = (
            "Paler is better. Where the rows look alike, it is the rounding that sets the error, "
            "not the fitter. linear can give negative weights, which no population can have: "
            "choose it on the left to read about them."
        )
        self._charts, self._table = [LiveChart(note), LiveChart(note)], text.pane()
        self.body.extend([row(*self._charts), self._table])

    def compute(self, progress: Progress) -> Paint:
        table = self._model.compare(progress)
        if table.empty:
            raise InputError(_NO_CATEGORY)
        maps = [plots.method_map(table, level) for level in table.columns.unique(0)]
        charts: list[Chart | str] = [*maps, *[""] * (len(self._charts) - len(maps))]
        shown = _titled(table)
        counts = {title: shown[title].map("{:,.1f}".format) for title in shown.filter(like="TAE")}
        markup = text.table(shown.assign(**counts).reset_index(), index=False)
        paint_charts = showing(self._charts, charts)

        def paint() -> None:
            paint_charts()
            self._table.object = markup

        return paint


class Seeds(OnDemand):
    """How much of the error is luck."""

    def __init__(self, model: FittingModel, refresh: Callable[..., None]) -> None:
        about = (
            "Rounds the same weights with other seeds. This shows the noise of rounding alone, "
            "which is a small part of the uncertainty."
        )
        super().__init__(model, refresh, f"Try {SEEDS} seeds", about)
        self._model = model
        self._chart = LiveChart(
            "A flat curve means that the seed hardly matters. Dashed curves are the counts that "
            "were held out. A curve lies on the floor where its controls are met."
        )
        self._table = text.pane()
        self.body.extend([self._chart, self._table])

    def compute(self, progress: Progress) -> Paint:
        table = self._model.over_seeds(SEEDS, progress)
        if table.empty:
            raise InputError(_NO_CATEGORY)
        chart = plots.seed_curves(table)
        spread = _titled(table).agg(["mean", "std", "min", "max"]).T
        spread = spread.set_axis(["mean", "standard deviation", "least", "greatest"], axis=1)
        markup = text.heading("Spread over the seeds") + text.table(spread)

        def paint() -> None:
            self._chart.update(chart)
            self._table.object = markup

        return paint


def _titled(table: pd.DataFrame) -> pd.DataFrame:
    """Give each pair of level and measure one title, and each SAE in %."""
    return pd.DataFrame(
        {
            f"{level} {_TITLES[measure]}": values * (100 if measure.endswith("sae") else 1)
            for (level, measure), values in table.items()
        }
    )
