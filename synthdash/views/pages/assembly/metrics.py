"""The tab that gives the error measures as numbers."""

from functools import partial

import pandas as pd

from synthdash.assembly import Result
from synthdash.assembly.diagnostics.summaries import SETTLED
from synthdash.core.progress import Progress
from synthdash.numerics.measures.distributions import RISK
from synthdash.views.pages.assembly.focus import Focus
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column
from synthdash.views.widgets.live import Paint

_COLUMNS = {
    "wanted": ("wanted", "{:,.0f}"),
    "obtained": ("obtained", "{:,.0f}"),
    "pgp": ("PGP", "{:.2%}"),
    "chi2": ("χ²", "{:,.1f}"),
    "p_value": ("p", "{:.3f}"),
    "apd": ("APD", "{:.2%}"),
    "aapd": ("AAPD", "{:.2%}"),
    "freeman_tukey": ("Freeman-Tukey", "{:,.1f}"),
    "passes": ("zones that pass", "{:.1%}"),
}
_NOTES = (
    "PGP, the proportion of good predictions, is 1 minus half the sum of the misses over the sum "
    "of what was wanted. A small p-value, p, says that χ² is too large for chance.",
    "APD is the miss on the total, and AAPD the mean miss on the cells where something is wanted, "
    "each as a share of what was wanted.",
    f"A zone passes if its own Freeman-Tukey test finds no difference at the {RISK:.0%} level. A "
    "table is tested in its own geography, and is left out if that is wider than the zone shown.",
    "The settled households, by type and size, and the settled persons are what the method made "
    "of all the tables. Only leftovers and fall-backs miss them.",
)


class Metrics:
    """Every measure against the tables, and against what the method settled on."""

    def __init__(self, focus: Focus) -> None:
        self._focus = focus
        self._tables = text.pane()
        notes = text.heading("The measures") + "".join(map(text.paragraph, _NOTES))
        self.layout = column(self._tables, text.pane(notes))

    def prepare(self, result: Result, progress: Progress) -> Paint:
        here = self._focus.narrow(result)
        zones = {name: here.zone_errors(name).query("here") for name in SETTLED}
        means = pd.DataFrame({name: rows.mean() for name, rows in zones.items()}).T
        markup = text.heading(f"Against the tables as given, in {here.where}")
        markup += _table(here.errors())
        markup += text.heading("Against what was settled on, as a mean over zones") + _table(means)
        return partial(setattr, self._tables, "object", markup)


def _table(errors: pd.DataFrame) -> str:
    shown = {title: errors[name].map(style.format) for name, (title, style) in _COLUMNS.items()}
    return text.table(pd.DataFrame(shown).rename_axis(None))
