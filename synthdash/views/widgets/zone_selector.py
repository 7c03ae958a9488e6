"""Choose the zone that a page's tabs look at. It changes what is shown, never what is solved."""

from collections.abc import Callable, Iterable
from typing import Any

import panel as pn

from synthdash.core.labels import Place
from synthdash.views.widgets.layout import COMPACT, offer

_ALL = "All zones"


class ZoneSelector:
    """The widget `select`, and the places that it offers. A subclass finds them in a result.

    It is made for the column of settings, unless one is given.
    """

    def __init__(
        self, refresh: Callable[..., None], select: pn.widgets.Select | None = None
    ) -> None:
        self._places: dict[str, Place] = {}
        self._listed: tuple[object, dict[str, Place]] = (None, {})
        self.select = select or pn.widgets.Select(label="Zone shown", **COMPACT)
        offer(self.select, [_ALL])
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

    def located(self, result: Any) -> Place | None:
        """The chosen zone, or None if it is all of them or `result` has no such zone."""
        return self._named(result).get(self.select.value)

    def follow(self, result: Any) -> None:
        """Offer the zones of `result`. A choice that is still on offer stays."""
        named = self._named(result)
        if named != self._places:
            self._places = named
            offer(self.select, [_ALL, *named])

    def _source(self, result: Any) -> object:
        """What decides the zones. They are listed again only when it is another object."""
        return result.problem

    def _named(self, result: Any) -> dict[str, Place]:
        source, (last, named) = self._source(result), self._listed
        if source is not last:
            named = {_name(place): place for place in self.places(result)}
            self._listed = source, named
        return named


def alone(place: Place | None) -> str:
    """Say that a tab is about one zone, since the sentence above it is about them all."""
    if place is None or not place[1]:
        return ""
    return f"This tab shows {place[0] or 'zone'} {place[1]} alone."


def _name(place: Place) -> str:
    return ": ".join(place) if place[0] else place[1] or _ALL
