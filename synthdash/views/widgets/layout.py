"""Rows, columns, and helpers for the widgets that all pages share."""

from collections.abc import Sequence
from typing import Any

import panel as pn

COMPACT: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (1, 10)}
"""For a widget in the column of settings, where a dozen must fit on a laptop's screen."""


def row(*items: object) -> pn.Row:
    """Items side by side, across the whole width."""
    return pn.Row(*items, sizing_mode="stretch_width")


def column(*items: object) -> pn.Column:
    """Items one under the other, across the whole width."""
    return pn.Column(*items, sizing_mode="stretch_width", margin=(5, 0))


def settings_column(
    model: Any, first: Sequence[object], chosen: object, *rest: object
) -> pn.Column:
    """Every task's settings start alike: the method `first`, then a choice beside the seed."""
    seed = pn.widgets.IntInput.from_param(model.param.seed, width=90, margin=(1, 10))
    return pn.Column(row(*first), row(chosen, seed), *rest, width=310)


def grey(layout: pn.Column, stale: bool) -> None:
    """Fade what no longer matches the settings, or restore it."""
    layout.styles = {
        "opacity": "0.4" if stale else "1",
        "filter": "grayscale(1)" if stale else "none",
    }


def kept(select: pn.widgets.Select, choices: list[str]) -> str:
    """The selector's choice if it is among `choices`, or else the first of them."""
    return select.value if select.value in choices else choices[0]


def offer(select: pn.widgets.Select, choices: list[str]) -> None:
    """Change a selector's choices. One that is still on offer stays chosen."""
    select.param.update(options=choices, value=kept(select, choices))
