"""What the views ask of whatever shows them, be it a notebook or a server for a whole class."""

import pkgutil
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import pandas as pd
import panel as pn
from bokeh.document import Document

from synthdash.core.progress import Progress
from synthdash.io.readers.limits import in_room
from synthdash.plots.chart import Chart, rendered
from synthdash.scenario.study.study import Study

_ROOM_HOST = "synthdash.server.shared_host:HOST"


class Drawn(NamedTuple):
    """A Bokeh figure, and the frames that it shows."""

    figure: Any
    layers: list[pd.DataFrame]


class Visit(NamedTuple):
    """A visitor's study, as a page gets it. One that is not kept ends with the page."""

    study: Study
    is_kept: bool = False
    terms: str = ""
    """For how long and within what size it is kept, in the visitor's words."""
    cookie: str = ""
    """What the browser must add to its cookies, where the server cannot set one."""
    check_space: Callable[[object], object] = lambda _: None
    """Raises `InputError` if the study cannot keep some more data."""


class Turn:
    """The `with` block in which a view solves. `interrupt` raises if the solve should stop."""

    def __init__(self, interrupt: Callable[[], None]) -> None:
        self.interrupt = interrupt

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_failure: object) -> None:
        return None

    def check_in(self, _done: float = 0) -> None:
        """Called as the solve reports progress. This is where it can be stopped or paused."""
        self.interrupt()


class Host:
    """The host of someone who works alone: it has no limits, no queue and no caches."""

    comparison_scorer: Callable[..., pd.DataFrame] | None = None
    """What makes one run of a comparison, if not the comparison itself."""

    def page_opened(self, document: Document) -> None:
        """Take note of a visitor's page that can solve."""

    def visit(self) -> Visit:
        """The study of the visitor for whom a page is being built."""
        return Visit(Study())

    def check(self, model: Any) -> None:
        """Raise `InputError` if a model's data or settings are more than this host allows."""

    def check_data(self, model: Any) -> None:
        """As `check`, whatever the settings of the method."""

    def guard(self, model: Any) -> None:
        """Check every stage that a model computes from now on, whichever tab or download asks."""

    def turn(self, interrupt: Callable[[], None], replaces: Any = None) -> Turn:
        """The block for one solve. `replaces` is the turn that was abandoned in its favour."""
        return Turn(interrupt)

    def defer(self) -> None:
        """Note that nobody waits for the rest of this thread's solve."""

    def solve(self, model: Any, progress: Progress) -> Any:
        """The model's result."""
        return model.solve(progress)

    def draw(self, view: str, chart: Chart) -> Drawn:
        """A new figure with the chart's axes. It may still show other frames than the chart's."""
        return Drawn(rendered(chart), chart.layers)


_ALONE = Host()
_installed: Host | None = None


def install(replacement: Host) -> None:
    """Make `replacement` the host of every view in this process."""
    global _installed
    _installed = replacement


def host() -> Host:
    """The host that was installed, or else the one for someone who works alone.

    SYNTHDASH_LIMITS=room must also hold for a user's own script, which installs no host. The
    server's host is then found by its name.
    """
    return _installed or (pkgutil.resolve_name(_ROOM_HOST) if in_room() else _ALONE)


def within_limits(model: Any) -> None:
    """Hold a scenario's step to the host's limits, as it is given and as it is solved."""
    host().check(model)
    host().guard(model)


def served() -> bool:
    """Whether the page that is being built is for a server's visitor."""
    document = pn.state.curdoc
    return bool(document and document.session_context and document.session_context.server_context)


def watch_closing() -> Callable[[], bool]:
    """Gives a test, for any thread, of whether the visitor has closed the page that is being built.

    The server itself only notices many seconds later.
    """
    if not served() or (document := pn.state.curdoc) is None:
        return lambda: False
    host().page_opened(document)
    context = document.session_context
    seen = destroyed = False

    def note(_context: object) -> None:
        nonlocal destroyed
        destroyed = True

    def gone() -> bool:
        nonlocal seen
        session = getattr(context, "session", None)
        connected = session is not None and session.connection_count > 0
        seen = seen or connected
        return destroyed or (seen and not connected)

    document.on_session_destroyed(note)
    return gone
