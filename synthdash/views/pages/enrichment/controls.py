"""The column of settings."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
import panel as pn

from synthdash.core.errors import InputError
from synthdash.enrichment import Problem
from synthdash.enrichment.inputs.brackets import bracket_limits
from synthdash.enrichment.inputs.published import ALL
from synthdash.enrichment.matching.settings import is_id
from synthdash.models.enrichment import EnrichmentModel
from synthdash.views.pages.enrichment.focus import Focus
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import COMPACT, method_select, row, settings_column
from synthdash.views.widgets.sliders import STEP, LogSlider, Scale, log_slider

_METHODS = {"maxent": "meets the figures", "heuristic": "the paper's shortcut"}
_WRAPPED = ":host div { flex-wrap: wrap; } :host label { margin: 0 8px 0 0 !important; }"


class Controls(pn.viewable.Viewer):
    """Widgets bound to a model: setting either moves the other."""

    def __init__(self, model: EnrichmentModel, focus: Focus) -> None:
        super().__init__()
        self._model, settings = model, model.param
        self._problem: Problem | None = None
        self._following = False
        self._sliders: dict[str, LogSlider] = {}
        self._ranges = pn.Column(sizing_mode="stretch_width")
        self._weight = pn.widgets.Select(label="Count households", **COMPACT)
        self._floor = pn.widgets.FloatInput.from_param(
            settings.floor, placeholder="auto", width=75, margin=(0, 10)
        )
        self._units = pn.widgets.TextInput(
            label=settings.consumption_units.label,
            description=settings.consumption_units.doc,
            placeholder="such as adults,children",
            **COMPACT,
        )
        self._numbers = pn.widgets.Checkbox.from_param(settings.numbers, **COMPACT)
        self._attributes = pn.widgets.CheckBoxGroup(**COMPACT)
        self._quantiles = pn.widgets.CheckBoxGroup(inline=True, stylesheets=[_WRAPPED], **COMPACT)
        self._quantile_title = text.pane(text.heading("Figures to fit"))
        self._relaxation = log_slider(model, "relaxation", Scale(0.0, "held strictly", "relax "))
        self._layout = settings_column(
            model,
            [method_select(settings.method, _METHODS)],
            focus.select,
            self._numbers,
            focus.page,
            row(pn.widgets.TextInput.from_param(settings.column, **COMPACT), self._weight),
            pn.Spacer(height=8),
            self._ranges,
            self._relaxation,
            text.pane(text.heading("Attributes to fit")),
            self._attributes,
            self._quantile_title,
            self._quantiles,
            row(self._units, self._floor),
        )
        self._follow()
        followed = [
            "problem",
            "method",
            "numbers",
            "weight",
            "consumption_units",
            "held_out",
            "sample_size",
            "ceiling",
        ]
        settings.watch(self._follow, followed)
        self._units.param.watch(
            partial(self._lead, "consumption_units", lambda: self._units.value or None), "value"
        )
        self._weight.param.watch(
            partial(self._lead, "weight", lambda: self._weight.value or None), "value"
        )
        for boxes in (self._attributes, self._quantiles):
            boxes.param.watch(partial(self._lead, "held_out", self._unticked), "value")

    def _follow(self, *_events: object) -> None:
        model, self._following = self._model, True
        try:
            problem = model.problem
            with suppress(InputError):  # the status line says why
                problem = model._posed()
            if rebuilt := problem is not self._problem:
                self._adopt(problem)
            has_labels = problem.categorical and len(bracket_limits(problem.figures)) > 1
            self._relaxation.visible = model.method != "heuristic"
            self._numbers.visible = model.numbers or has_labels
            for name, slider in self._sliders.items():
                value = getattr(model, name)
                slider.show(value if value and value > 0 else None)
            if rebuilt:
                self._ranges.objects = [slider.widget for slider in self._sliders.values()]
            weight = model.weight or ""
            if weight not in (options := dict(self._weight.options)).values():
                self._weight.options = options | {f"by {weight}": weight}
            self._weight.value = weight
            self._units.value = model.consumption_units or ""
            for boxes in (self._attributes, self._quantiles):
                boxes.value = [name for name in boxes.values if name not in model.held_out]
        finally:
            self._following = False

    def _adopt(self, problem: Problem) -> None:
        """Offer the columns, and span the ranges, of a new problem."""
        self._problem, households = problem, len(problem.population)
        self._weight.options = {"once each": ""} | {
            f"by {name}": name for name in _weights(problem)
        }
        attributes = problem._coded.attributes
        self._attributes.options = {"whole population" if a == ALL else a: a for a in attributes}
        published = problem._coded.published
        self._quantiles.options = published.amount_columns
        self._quantile_title.visible = self._quantiles.visible = bool(published.amount_columns)
        self._floor.visible = self._units.visible = not problem.categorical
        ranges: dict[str, tuple[tuple[float, float], Scale]] = {
            "sample_size": ((min(100, households), households), Scale(None, "all", "", True))
        }
        amounts = published.values[:, ~published.is_share]
        if published.is_total is not None:
            amounts[published.is_total, -1] = np.nan
        edges = np.empty(0) if published.brackets is None else published.brackets.low
        if (highest := np.nanmax(np.r_[amounts.ravel(), edges], initial=0)) > 0:
            # A slider rounds to two digits, which must not take it below the highest quantile.
            ranges["ceiling"] = ((1.06 * highest, 20 * highest), Scale(None, "automatic"))
        self._sliders = {
            name: LogSlider(
                (low, 10 ** (np.ceil(np.log10(high) / STEP) * STEP)),
                scale,
                partial(setattr, self._model, name),
                str(self._model.param[name].label),
            )
            for name, ((low, high), scale) in ranges.items()
        }

    def _unticked(self) -> list[str]:
        groups = (self._attributes, self._quantiles)
        return [name for boxes in groups for name in boxes.values if name not in boxes.value]

    def _lead(self, name: str, chosen: Callable[[], object], _event: object) -> None:
        if not self._following:
            setattr(self._model, name, chosen())

    def __panel__(self) -> pn.Column:
        return self._layout


def _weights(problem: Problem) -> list[str]:
    """The columns that start with numbers, and are neither zones nor ids."""
    first = problem.population.head(200).astype(str).replace(",", ".", regex=True)
    numeric = first.apply(pd.to_numeric, errors="coerce").ge(0).all()
    names = [str(name) for name in numeric.index[numeric] if name and name not in problem.zones]
    return [name for name in names if not is_id(name)]
