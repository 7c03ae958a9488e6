"""Build pages one at a time, so that a class that arrives does not freeze those at work."""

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

PAUSE_BETWEEN_PAGES = 0.25
"""Seconds that the event loop gets for others between building two pages."""

MOST_PAGES = 100
"""The most pages that may be open at once in a room."""

_FULL = "This server has as many pages open as it can hold. Close some tabs, then reload this one."


class Admission(Handler):
    """Comes last in every page's application, so it is called just before and after each build."""

    def __init__(self) -> None:
        super().__init__()
        self._queue, self._last_built = asyncio.Lock(), 0.0
        self._sessions: set[str] = set()

    def applications(self, pages: Mapping[str, Callable[[], Any]]) -> dict[str, Any]:
        """What Panel serves at each route."""
        applications = build_applications({r: self._opener(page) for r, page in pages.items()})
        for application in applications.values():
            application.add(self)
        return applications

    async def on_session_created(self, session_context: Any) -> None:
        async with self._queue:
            await asyncio.sleep(self._last_built + PAUSE_BETWEEN_PAGES - time.monotonic())
        self._sessions.add(session_context.id)

    def modify_document(self, doc: Document) -> None:
        self._last_built = time.monotonic()

    async def on_session_destroyed(self, session_context: Any) -> None:
        self._sessions.discard(session_context.id)

    def _opener(self, page: Callable[[], Any]) -> Callable[[], Any]:
        def open_page() -> None:
            document: Any = pn.state.curdoc
            full = in_room() and len(self._sessions) > MOST_PAGES
            built = frame("home", main=[text.pane(text.problem(_FULL))]) if full else page()
            with document.models.freeze():  # or else Bokeh walks the page anew for each part
                built.server_doc(document, title=built.title)

        return open_page
