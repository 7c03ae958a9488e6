"""The tab that gives the error measures as numbers."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import panel as pn

from synthdash.core.progress import Progress
from synthdash.fitting import Result
from synthdash.fitting.diagnostics.misses import scored
from synthdash.numerics.measures.controls import agreement
from synthdash.plots.fitting.estimates import adjustments
from synthdash.views.pages.fitting.focus import Focus
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, row
from synthdash.views.widgets.live import Paint

MOST_ROWS = 1000

_GROUPS = {
    "By level": ["level"],
    "By attribute": ["level", "attribute"],
    "By control": ["level", "attribute", "category"],
    "By zone": ["geography", "zone"],
}
_TITLES = {"r2": "R²", "tae": "TAE", "sae": "SAE (%)", "srmse": "SRMSE"}
_NOTE = (
    "R² is the squared correlation of obtained with wanted. TAE is the sum of the misses, and SAE "
    "is that over the sum of what was wanted. SRMSE is the root mean square miss over the mean "
    "count. Bias is the mean miss; lower and upper are the Bland-Altman limits. "
    "Totals are left out. Where a table was scaled to its total, errors are measured from the "
    "scaled counts. “Within margins” is the share of the estimates met within their margins of "
    "error."
)


class Metrics:
    """Every measure, grouped as the user chooses, and the worst zones."""

    def __init__(self, focus: Focus, refresh: Callable[..., None]) -> None:
        self._focus = focus
        self._group = pn.widgets.RadioButtonGroup(options=list(_GROUPS))
        self._counts = pn.widgets.RadioButtonGroup(options=["Controls", "Held out"])
        self._tables = text.pane()
        self.layout = column(row(self._group, self._counts), self._tables, text.how_to_read(_NOTE))
        for widget in (self._group, self._counts):
            widget.param.watch(refresh, "value")

    def prepare(self, result: Result, progress: Progress) -> Paint:
        place, rows = self._focus.narrow(result)
        held_out, group = self._counts.value == "Held out", self._group.value
        rows = scored(rows, held_out=held_out)
        markup = text.heading(f"{group}, in {' '.join(place or ['all zones'])}")
        if rows.empty:
            markup += text.paragraph(f"No category is {'held out' if held_out else 'fitted'} here.")
        else:
            errors = _errors(rows, group)
            if len(errors) > MOST_ROWS:
                markup += text.paragraph(f"The worst {MOST_ROWS:,} of {len(errors):,}.")
                errors = _worst(errors, MOST_ROWS)
            markup += _table(errors)
            if len(adjusted := adjustments(rows, _GROUPS[group])):
                markup += text.heading("Scaled tables and estimates")
                markup += text.table(adjusted.reindex(errors.index).reset_index(), index=False)
            if group == "By level" and len(zones := _errors(rows, "By zone")) > 1:
                worst = _worst(zones[zones["tae"] > 0], 10)
                markup += text.heading("The worst zones")
                markup += _table(worst) if len(worst) else text.paragraph("No zone has a miss.")
        return partial(setattr, self._tables, "object", markup)


def _errors(rows: pd.DataFrame, group: str) -> pd.DataFrame:
    return agreement(rows["wanted"], rows["obtained"], [rows[name] for name in _GROUPS[group]])


def _worst(errors: pd.DataFrame, count: int) -> pd.DataFrame:
    return errors.sort_values("sae", ascending=False, kind="stable").head(count)


def _table(errors: pd.DataFrame) -> str:
    shown = errors.assign(sae=100 * errors["sae"], tae=errors["tae"].map("{:,.1f}".format))
    return text.table(shown.rename(columns=_TITLES).reset_index(), index=False)
