"""The selectors of whom to count, and by which attributes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import panel as pn

from synthdash.crosstabs.people import People

_SLIM = """
:host { align-self: center; min-width: 0 !important; }
.bk-input-group { flex-direction: row; align-items: center; gap: 6px; }
label { margin: 0; white-space: nowrap; }
select.bk-input { min-height: 28px; height: 28px; min-width: 0; padding-top: 0; padding-bottom: 0; }
"""
_NO_SECOND = "(nothing else)"


class Choice(NamedTuple):
    """A `level` with one or two `names`, out of the `levels` and that level's `attributes`.

    `asked` is what the selectors held when it was made.
    """

    level: str
    names: list[str]
    levels: list[str]
    attributes: list[str]
    asked: list[str | None]


def inline_select(label: str, width: int, **params: object) -> pn.widgets.Select:
    """A selector with its label on its left, which is up to `width` wide."""
    styles = {"flex": f"1 1 {0.68 * width:.0f}px", "max-width": f"{width}px"}
    look = {"margin": (2, 0, 2, 10), "styles": styles, "stylesheets": [_SLIM]}
    # Panel would add up fixed widths, and keep the whole page as wide as their sum.
    return pn.widgets.Select(label=label, width=None, **look, **params)


class Choices:
    """The three `selectors`. They are filled from each result's people.

    `memory` keeps what they hold, for the next time that the page is opened.
    """

    def __init__(self, refresh: Callable[..., None], memory: dict[str, Any]) -> None:
        self._refresh, self._memory, self._filling = refresh, memory, False
        self.selectors = [
            inline_select("Count", 225),
            inline_select("by", 210),
            inline_select("and", 220),
        ]
        for select in self.selectors:
            select.param.watch(self._changed, "value")

    def settle(self, people: People) -> Choice:
        """What is chosen, as far as these people have it, and otherwise what they open on."""
        asked = [select.value for select in self.selectors]
        level, first, second = asked if any(asked) else self._memory.get("counted", asked)
        level = level if level in people.levels else next(iter(people.levels))
        attributes = people.attributes(level)
        usual = [name for name in people.opening if name in attributes] or attributes[:1]
        if first not in attributes:
            first, second = [*usual, None, None][:2]
        names = [name for name in dict.fromkeys([first, second]) if name in attributes]
        return Choice(level, names, [*people.levels], attributes, asked)

    def show(self, choice: Choice) -> None:
        """Fill the selectors, unless a newer choice is about to be drawn."""
        if choice.asked != [select.value for select in self.selectors]:
            return
        others = [name for name in choice.attributes if name not in choice.names[:1]]
        options = [choice.levels, choice.attributes, [_NO_SECOND, *others]]
        values = [choice.level, *choice.names, _NO_SECOND]
        self._filling = True
        try:
            for select, own, value in zip(self.selectors, options, values, strict=False):
                if (own, value) != (select.options, select.value):
                    select.param.update(options=own, value=value)
        finally:
            self._filling = False

    def _changed(self, _event: object) -> None:
        if not self._filling:
            self._memory["counted"] = [select.value for select in self.selectors]
            self._refresh()
