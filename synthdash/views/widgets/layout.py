"""Rows, columns, and helpers for the widgets that all pages share."""

from collections.abc import Mapping, Sequence
from typing import Any

import panel as pn
from panel.links import Callback

from synthdash.views.hosting import served
from synthdash.views.widgets.notebook import cell_scripts

COMPACT: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (0, 10)}
"""For a widget in the column of settings, where a dozen must fit on a laptop's screen."""

_BOXES = (pn.widgets.Select, pn.widgets.IntInput, pn.widgets.FloatInput, pn.widgets.TextInput)
_LOW = """
.bk-input { height: 28px !important; min-height: 0; padding-block: 0 !important }
:host(.slider-edit) .bk-input { height: 19px !important; max-width: 90px; flex-grow: 0;
  padding-inline: 6px !important; border: 1px solid #ccc !important; border-radius: 4px !important }
:host(.slider-edit) .bk-spin-btn { display: none !important }
"""


def row(*items: object) -> pn.Row:
    """Items side by side, across the whole width."""
    return pn.Row(*items, sizing_mode="stretch_width")


def column(*items: object) -> pn.Column:
    """Items one under the other, across the whole width."""
    return pn.Column(*items, sizing_mode="stretch_width", margin=(5, 0))


def share_of_row(part: pn.Column, share: int) -> pn.Column:
    """Give a column its share of a row's width, or a line of its own on a narrow screen."""
    styles = {"flex": f"{share} 1 {150 + 80 * share}px", "min-width": "0"}
    part.param.update(styles=styles, margin=0)
    return part


def settings_column(
    model: Any, first: Sequence[object], chosen: object, *rest: object
) -> pn.Column:
    """Every task's settings start alike: the method `first`, then a choice beside the seed."""
    seed = pn.widgets.IntInput.from_param(model.param.seed, width=90, margin=(0, 10))
    width = {"width": "var(--settings-width, 310px)"}
    settings = pn.Column(
        *first,
        row(chosen, seed),
        *rest,
        *cell_scripts(),
        width=310,
        styles=width,
        css_classes=["settings"],
    )
    for box in settings.select(lambda part: isinstance(part, _BOXES)):
        box.stylesheets = [*box.stylesheets, _LOW]
    if served():
        pn.state.on_session_destroyed(lambda _: _forget_scripts(settings))
    return settings


def _forget_scripts(settings: pn.Column) -> None:
    """Panel's list of scripts would keep an editable slider, and through it the model and study."""
    for part in settings.select():
        Callback.registry.pop(part, None)


def explained(names: Sequence[str], words: Mapping[str, str]) -> dict[str, str]:
    """A widget's options, with a few plain `words` after each name that has some."""
    return {f"{name}: {words[name]}" if name in words else name: name for name in names}


def method_select(parameter: Any, words: Mapping[str, str], label: str = "") -> pn.widgets.Select:
    """A selector of methods, whose options are `explained`."""
    options = explained(parameter.objects, words)
    return pn.widgets.Select.from_param(
        parameter, label=label or parameter.label, options=options, **COMPACT
    )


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
