"""Browse a population a page at a time, and see a household with its members."""

from collections.abc import Callable
from functools import partial

import numpy as np
import panel as pn

from synthdash.core.arrays import BoolArray, IntArray
from synthdash.core.labels import Place
from synthdash.core.wording import counted
from synthdash.crosstabs.people import People
from synthdash.crosstabs.table import classes_of
from synthdash.plots.population import rows
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, kept, row, share_of_row
from synthdash.views.widgets.live import Paint
from synthdash.views.widgets.population.choices import Choice, inline_select
from synthdash.views.widgets.population.clickable import Clickable

PAGE = 25
"""Rows that are sent at a time."""

_ANY = "(any)"


class Browser:
    """A page of rows, of one category or of all, beside the household of the row that is chosen."""

    def __init__(self, refresh: Callable[..., None]) -> None:
        self._refresh = refresh
        self._listed: tuple[object, ...] = ()
        self._chosen = 0
        self._only = inline_select("Only", 240, options=[_ANY])
        self._page = pn.widgets.IntInput(value=1, start=1, end=10**9, width=90, margin=(2, 0))
        turners = [
            pn.widgets.Button(label=label, on_click=partial(self._turn, by), margin=(2, 4))
            for label, by in (("Previous", -1), ("Next", 1))
        ]
        self._count = text.pane(align="center")
        self._rows, self._household = Clickable(self._choose), Clickable()
        self._right = share_of_row(column(self._household), 2)
        self.layout = column(
            row(self._only, turners[0], self._page, turners[1], self._count),
            row(share_of_row(column(self._rows), 3), self._right),
        )
        self.layout.margin = 0
        for widget in (self._only, self._page):
            widget.param.watch(refresh, "value")

    def prepare(self, people: People, choice: Choice, place: Place | None) -> Paint:
        """Make the page. Another zone, level or category starts again from the first one."""
        people = people.having(choice.names)
        options, only, chosen = self._narrow(people, choice, place)
        listed, asked = (choice.level, place, only), (self._only.value, self._page.value)
        number = max(self._page.value or 1, 1) if listed == self._listed[:-1] else 1
        page = people.page(choice.level, place, chosen, (number - 1) * PAGE, PAGE)
        if number > (last := max(-(-page.total // PAGE), 1)):
            number = last
            page = people.page(choice.level, place, chosen, (number - 1) * PAGE, PAGE)
        same = (*listed, number) == self._listed and self._chosen < len(page.homes)
        at, housed = self._chosen if same else 0, bool((page.homes >= 0).any())
        household = "<p>This person lives in no household.</p>"
        if housed and page.homes[at] >= 0:
            household = rows.household(*people.household(int(page.homes[at])))
        table = rows.page_of_rows(page.rows, at if housed else None)
        count = f"Page {number:,} of {last:,}, with {counted(page.total, 'row')} in all."
        count += " Click a row to see its household." * housed

        def paint() -> None:
            if asked == (self._only.value, self._page.value):  # or else a newer one is coming
                self._listed = (*listed, number)
                self._chosen *= same
                self._only.param.update(options=options, value=only)
                self._page.value = number
            self._rows.put(table, (*listed, number))
            self._household.put(household)
            self._count.object, self._right.visible = text.paragraph(count), housed

        return paint

    def _narrow(
        self, people: People, choice: Choice, place: Place | None
    ) -> tuple[list[str], str, BoolArray]:
        """The categories of the attributes on offer, the one that is chosen, and its records."""
        found: dict[str, tuple[IntArray, int]] = {}
        for name in choice.names:
            labels, codes = classes_of(people, choice.level, name, place)
            found |= {f"{name}: {label}": (codes, at) for at, label in enumerate(labels)}
        only = kept(self._only, options := [_ANY, *found])
        if only == _ANY:
            return options, only, np.ones(people.levels[choice.level].length, bool)
        return options, only, found[only][0] == found[only][1]

    def _turn(self, by: int, _event: object) -> None:
        self._page.value = max((self._page.value or 1) + by, 1)

    def _choose(self, at: int) -> None:
        self._chosen = max(at, 0)
        self._refresh()
