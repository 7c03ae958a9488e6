"""The column of settings. Those that do not apply to the files in use are hidden."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from synthdash.core.labels import natural
from synthdash.models.placement import PlacementModel
from synthdash.placement import Result
from synthdash.placement.homes import NON_RESIDENTIAL, WEIGHTS
from synthdash.views.widgets.layout import COMPACT, method_select, row, settings_column

_DECAYS = {"power": "more short and long trips", "exponential": "more of middle length"}
_WITHOUT = {"stop": "say which", "skip": "leave its people out"}
_MOST_VALUES = 12
"""Conditions are suggested for the columns with no more values."""


def _parts(typed: str) -> list[str]:
    return [part.strip() for part in typed.split(";") if part.strip()]


def _means(typed: str) -> dict[str, Any]:
    """The model refuses a mean that is no number, with a message."""
    pairs = (part.rpartition("=") for part in _parts(typed))
    return {group.strip() or km: _number(km) for group, _, km in pairs}


def _number(typed: str) -> float | str:
    try:
        return float(typed)
    except ValueError:
        return typed


_AS_TEXT: dict[str, tuple[Callable[[Any], str], Callable[[str], Any]]] = {
    "where": ("; ".join, _parts),
    "leave_out": ("; ".join, _parts),
    "group_means": (lambda means: "; ".join(f"{g}={km}" for g, km in means.items()), _means),
}
"""How to write each parameter that is typed as a list, and how to read it."""


class Controls(pn.viewable.Viewer):
    """Widgets bound to a model: setting either moves the other."""

    def __init__(self, model: PlacementModel, *shown: pn.widgets.Select) -> None:
        super().__init__()
        self._model, self._following, settings = model, False, model.param
        self._obtained: float | None = None
        self._reach, self._is_grouped = 0.0, False

        def made(kind: Any, name: str, **options: Any) -> Any:
            own = settings[name]
            return kind(label=own.label, description=own.doc, **options, **COMPACT)

        typed = partial(
            made,
            pn.widgets.AutocompleteInput,
            restrict=False,
            min_characters=0,
            case_sensitive=False,
            search_strategy="includes",
        )
        self.mean = pn.widgets.EditableFloatSlider(
            start=0.1,
            end=10,
            fixed_start=0.01,
            fixed_end=20_000,
            step=0.05,
            value=1,
            format="0.00",
            **COMPACT,
        )
        self._widgets: dict[str, Any] = {
            "mean_distance": self.mean,
            "where": typed("where", placeholder="everyone; or as in age=6-10"),
            "by": made(pn.widgets.Select, "by"),
            "group_means": made(pn.widgets.TextInput, "group_means", placeholder="6-10=1; 11-17=2"),
            "weight": made(pn.widgets.Select, "weight"),
            "leave_out": typed("leave_out", placeholder="none", options=[NON_RESIDENTIAL]),
            "zone": made(pn.widgets.TextInput, "zone", placeholder="automatic"),
        }
        own = self._widgets
        self._decay = method_select(settings.decay, _DECAYS)
        self._place = pn.widgets.Checkbox.from_param(settings.place_homes, margin=(8, 10, 4, 10))
        self._without = method_select(settings.without_outline, _WITHOUT)
        self._column = pn.widgets.TextInput.from_param(settings.column, width=90, margin=(0, 10))
        self._trips = pn.Column(
            self.mean,
            own["where"],
            self._decay,
            row(own["by"], self._column),
            own["group_means"],
            sizing_mode="stretch_width",
        )
        self._buildings = pn.Column(own["weight"], own["leave_out"], sizing_mode="stretch_width")
        first = [self._trips, *shown, self._place, self._buildings]
        self._layout = settings_column(model, first, own["zone"], self._without)
        self.mean.margin = (8, 10, 4, 10)
        self._offer()
        self._show()
        settings.watch(self._offer, "problem")
        settings.watch(self._show, ["problem", "place_homes", *own])
        for name, widget in own.items():
            widget.param.watch(partial(self._lead, name), "value")

    def follow(self, result: Result) -> None:
        """Fit the slider to the area, and show the mean that came out if none is given."""
        trips, self._obtained = result._assignment, result.mean_distance
        self._is_grouped = bool(trips and trips.who.by)
        if trips is not None and self._obtained is not None and not trips.who.flows:
            tables = trips.who.tables
            chance = sum(t.km_by_chance for t in tables) / sum(t.counts.sum() for t in tables)
            step = 10.0 ** math.floor(math.log10(max(chance, 0.2) / 20))
            end = max(math.ceil(chance / step) * step, 10 * step)
            if not math.isclose(end, self._reach):
                self._reach = end
                self.mean.param.update(start=step, end=end, step=step / 2)
        self._show()

    def _offer(self, *_events: object) -> None:
        """Suggest conditions from the first rows of the population."""
        people = self._model.problem._people
        tops = (table.cells.head(5000) for table in (people.records, people.homes))
        values = {name: top[name].dropna().unique() for top in tops for name in top}
        self._widgets["where"].options = [
            f"{name}={value}"
            for name, own in values.items()
            if len(own) <= _MOST_VALUES
            for value in sorted(map(str, own), key=natural)
        ]

    def _show(self, *_events: object) -> None:
        model, problem, own = self._model, self._model.problem, self._widgets
        self._following = True
        try:
            columns = [*problem._people.records.cells, *problem._people.homes.cells, model.by]
            groups = {name: name for name in columns if name and not name.endswith("_id")}
            own["by"].param.update(options={"automatic": "", **groups}, value=model.by)
            weights = [*WEIGHTS, *(problem.buildings.attributes if problem.buildings else ())]
            own["weight"].param.update(
                options=[*dict.fromkeys([*weights, model.weight])], value=model.weight
            )
            own["zone"].value = model.zone
            for name, (write, read) in _AS_TEXT.items():
                if read(own[name].value or "") != getattr(model, name):
                    own[name].value = write(getattr(model, name))
            is_given = model.mean_distance is not None
            self.mean.label = "Mean distance (km)" if is_given else "Mean distance (km), assumed"
            self.mean.value = max(model.mean_distance or round(self._obtained or 1, 2), 0.01)
        finally:
            self._following = False
        is_free = problem.flows is None and problem.bands is None
        self._trips.visible = problem.destinations is not None
        self.mean.visible = self._decay.visible = is_free
        own["group_means"].visible = is_free and bool(
            model.by or model.group_means or self._is_grouped
        )
        self._place.visible = self._without.visible = bool(problem.outlines)
        self._buildings.visible = problem.buildings is not None and model.place_homes

    def _lead(self, name: str, event: Any) -> None:
        if not self._following:
            setattr(
                self._model,
                name,
                _AS_TEXT[name][1](event.new or "") if name in _AS_TEXT else event.new,
            )

    def __panel__(self) -> pn.Column:
        return self._layout
