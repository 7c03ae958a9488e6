"""The choice of the zone columns, and the tab of errors by zone."""

from collections.abc import Callable
from functools import partial

import panel as pn

from synthdash.core.labels import find_column
from synthdash.core.progress import Progress
from synthdash.core.wording import counted, plural
from synthdash.models.pairing import PairingModel
from synthdash.pairing import Result
from synthdash.pairing.inputs.existing_zones import zone_names
from synthdash.plots.pairing import zone_table
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import COMPACT, column, row
from synthdash.views.widgets.live import Paint

_MOST_ROWS = 100
_NO_ZONES = (
    "Links may now join entities anywhere. To keep each link inside a zone, load a population with "
    'a column of zones under "Files" and choose that column on the left, or load counts by zone.'
)


class ZoneColumns:
    """A selector of the zone column for each side that exists. Without one it takes no room."""

    def __init__(self, model: PairingModel) -> None:
        self._model, self._following = model, False
        self._selects = {name: pn.widgets.Select(**COMPACT) for name in ("zone", "zone_b")}
        self.layout = row(*self._selects.values())
        self._follow()
        model.param.watch(self._follow, ["problem", "existing_a", "existing_b", *self._selects])
        for name, select in self._selects.items():
            select.param.watch(partial(self._choose, name), "value")

    def _follow(self, *_events: object) -> None:
        model, problem = self._model, self._model.problem
        names = zone_names(problem.zones, model.zone, model.zone_b)
        keys = [key for key in problem.populations if model._rows(key)]
        if names and not (keys or problem.zones):  # the rows are gone, and so is their selector
            model.param.update(zone="", zone_b="")
        labels = ["Keep links within", f"Zones of the {plural(problem.b.entity)}"]
        self._following = True
        for at, select in enumerate(self._selects.values()):
            select.visible = at < len(keys) and (at == 0 or bool(names))
            if select.visible:
                rows, name = getattr(model, f"existing_{keys[at]}").rows, names.get(keys[at], "")
                chosen = name and (find_column(rows, name) or name)
                options = {} if at or problem.zones else {"The whole region": ""}
                options |= {own: own for own in filter(None, [*rows, chosen])}
                select.param.update(label=labels[at], options=options, value=chosen)
        self._following = False

    def _choose(self, name: str, _event: object) -> None:
        if not self._following:
            value = self._selects[name].value
            keeps_b = value and self._model.existing_a and self._model.existing_b
            self._model.param.update(({} if keeps_b else {"zone_b": ""}) | {name: value})


class ZoneErrors:
    """A row for each zone, the furthest from its inputs first."""

    def __init__(self, refresh: Callable[..., None]) -> None:
        self._search = pn.widgets.TextInput(label="Find a zone", width=200)
        self._table = text.pane()
        self.layout = column(self._search, self._table)
        self._search.param.watch(refresh, "value_input")

    def prepare(self, result: Result, progress: Progress) -> Paint:
        markup = text.paragraph(_NO_ZONES)
        if result.by_zone:
            table, sought = zone_table(result), (self._search.value_input or "").strip().casefold()
            found = table[[sought in zone.casefold() for zone in table.index]].head(_MOST_ROWS)
            markup = text.paragraph(
                f"{len(found):,} of {counted(len(table), 'zone')}, the furthest from its inputs "
                'first. "Moved" counts the entities or links that are not where the input wants.'
            ) + text.table(found.reset_index(), index=False)

        def paint() -> None:
            self._table.object, self._search.visible = markup, bool(result.by_zone)

        return paint
