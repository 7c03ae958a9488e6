"""Let visitors in one at a time, so that a class that arrives does not freeze those at work."""

import asyncio
import time
from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
from bokeh.application.handlers import Handler
from bokeh.document import Document
from panel.io.application import build_applications

from synthdash.io.readers.limits import in_room
from synthdash.views.pages.frame import frame
from synthdash.views.widgets import text

GAP = 0.25
"""Seconds that the event loop gets for others between building two pages."""

MOST_PAGES = 100
"""Open at once on a shared server."""

_FULL = "This server has as many pages open as it can hold. Close some tabs, then reload this one."


class Doorway(Handler):
    """Comes last in every page's application, so it is called just before and after each build."""

    def __init__(self) -> None:
        super().__init__()
        self._line, self._built = asyncio.Lock(), 0.0
        self._inside: set[str] = set()

    def applications(self, pages: Mapping[str, Callable[[], Any]]) -> dict[str, Any]:
        """What Panel serves at each route."""
        applications = build_applications({r: self._opener(page) for r, page in pages.items()})
        for application in applications.values():
            application.add(self)
        return applications

    async def on_session_created(self, session_context: Any) -> None:
        async with self._line:
            await asyncio.sleep(self._built + GAP - time.monotonic())
        self._inside.add(session_context.id)

    def modify_document(self, doc: Document) -> None:
        self._built = time.monotonic()

    async def on_session_destroyed(self, session_context: Any) -> None:
        self._inside.discard(session_context.id)

    def _opener(self, page: Callable[[], Any]) -> Callable[[], Any]:
        def open_page() -> None:
            document: Any = pn.state.curdoc
            full = in_room() and len(self._inside) > MOST_PAGES
            built = frame("home", main=[text.pane(text.problem(_FULL))]) if full else page()
            with document.models.freeze():  # or else Bokeh walks the page anew for each part
                built.server_doc(document, title=built.title)

        return open_page
