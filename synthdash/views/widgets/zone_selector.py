"""Choose the zone that a page's tabs look at. It changes what is shown, never what is solved."""

from collections.abc import Callable, Iterable
from typing import Any

import panel as pn

from synthdash.core.labels import Place
from synthdash.views.widgets.layout import COMPACT, offer

_ALL = "All zones"


class ZoneSelector:
    """The widget `select`, and the places that it offers. A subclass finds them in a result.

    `whole` says whether all zones can be shown together.
    """

    def __init__(self, refresh: Callable[..., None], whole: bool = True) -> None:
        self._places: dict[str, Place] = {}
        self._whole = [_ALL] * whole
        self.select = pn.widgets.Select(label="Zone shown", options=[_ALL], **COMPACT)
        self.select.param.watch(refresh, "value")

    @property
    def place(self) -> Place | None:
        """The chosen zone, or None for all."""
        return self._places.get(self.select.value)

    def choose(self, place: Place) -> None:
        """Look at one zone."""
        if (name := _name(place)) in self._places:
            self.select.value = name

    def places(self, result: Any) -> Iterable[Place]:
        """The zones of `result`. A geography with no name is ""."""
        raise NotImplementedError

    def follow(self, result: Any) -> None:
        """Offer the zones of `result`. A choice that is still on offer stays."""
        named = {_name(place): place for place in self.places(result)}
        if named != self._places:
            self._places = named
            offer(self.select, [*self._whole, *named])


def _name(place: Place) -> str:
    return ": ".join(place) if place[0] else place[1] or _ALL
