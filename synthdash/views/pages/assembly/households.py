"""The tab that shows a few households, and whatever was left over."""

from collections.abc import Callable

import pandas as pd
import panel as pn

from synthdash.assembly import Result
from synthdash.assembly.diagnostics.summaries import LEFT_OVER, Summary
from synthdash.assembly.inputs.coding import NUMBERS
from synthdash.core.progress import Progress
from synthdash.views.pages.assembly.focus import Focus
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, kept, offer, row
from synthdash.views.widgets.live import Paint

SHOWN, MOST_ROWS = 6, 5
"""Households at a time, and rows in each table of leftovers."""

_ANY, _FALLBACKS, _TYPE = "Any household", "Fall-backs", "Type: "
_TITLES = {
    "persons": "persons left over",
    "households": "households left over",
    "fallbacks": "fall-backs",
}


class Households:
    """Households drawn at random, beside the counts of leftovers and fall-backs."""

    def __init__(self, focus: Focus, refresh: Callable[..., None]) -> None:
        self._focus = focus
        self._kind = pn.widgets.Select(options=[_ANY], width=260)
        self._again = pn.widgets.Button(label="Draw others", on_click=refresh)
        self._kind.param.watch(refresh, "value")
        self._members = text.pane()
        self._left = text.pane(sizing_mode=None, width=430)
        self.layout = column(row(column(row(self._kind, self._again), self._members), self._left))

    def prepare(self, result: Result, progress: Progress) -> Paint:
        here = self._focus.narrow(result)
        types, leftovers = {_TYPE + kind: kind for kind in here.types}, here.leftovers()
        choices = [_ANY, *types, *[_FALLBACKS] * bool(leftovers["fallbacks"].any())]
        choice = kept(self._kind, choices)
        drawn = here.sample(SHOWN, self._again.clicks, types.get(choice), choice == _FALLBACKS)
        members, left = _members(*drawn), _leftovers(here, leftovers)

        def paint() -> None:
            offer(self._kind, choices)
            self._members.object, self._left.object = members, left

        return paint


def leftover_totals(here: Summary) -> str:
    """A small table of how many were left over, or fell back."""
    totals = here.leftovers().sum().rename(_TITLES).to_frame().T
    return text.heading(f"Leftovers in {here.where}") + text.table(totals, index=False)


def _members(households: pd.DataFrame, persons: pd.DataFrame) -> str:
    parts = []
    for home in households.to_dict("records"):
        number, kind, fallback = (home.pop(name) for name in ("household_id", "type", "fallback"))
        about = (f"{name}: {value}" for name, value in home.items() if name not in NUMBERS)
        own = persons[persons["household_id"] == number].drop(columns="household_id")
        parts += [
            text.heading(f"Household {number}: {kind}" + " (a fall-back)" * fallback),
            text.paragraph(" · ".join(about)),
            text.table(own, index=False),
        ]
    return "".join(parts) or text.paragraph("No household was built here.")


def _leftovers(here: Summary, zones: pd.DataFrame) -> str:
    markup = leftover_totals(here)
    if zones.empty:
        return markup + text.paragraph(
            "Everyone has a place, and every household keeps its roles and the age limits."
        )
    markup += text.paragraph(
        "A fall-back keeps its size, but not its type, its roles or the age limits. The download "
        "marks each fall-back, and lists all that is left over."
    )
    lists = {
        "Zones with the most": zones.rename(columns={"fallbacks": "fall-backs"}),
        "Persons most often left over": here.roles()[LEFT_OVER].to_frame("persons"),
        "Households most often left over": here.unbuilt().to_frame(),
    }
    for title, counts in lists.items():
        total = counts.sum(axis=1)
        if len(most := total[total > 0].nlargest(MOST_ROWS)):
            markup += text.heading(title)
            markup += text.table(
                counts.loc[most.index].reset_index(allow_duplicates=True), index=False
            )
    return markup
