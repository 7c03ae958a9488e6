"""Keep a view current: solve off the event loop, skip stale requests, repaint in place."""

import asyncio
import logging
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextvars import ContextVar, copy_context
from functools import partial
from typing import Any, TypeVar

import pandas as pd
import panel as pn
from bokeh.events import Tap
from panel.io.state import set_curdoc

from synthdash.core.progress import Progress
from synthdash.core.warnings import no_warnings
from synthdash.plots.chart import Chart
from synthdash.views import panel_internals
from synthdash.views.hosting import Turn, host, served, watch_closing
from synthdash.views.widgets import text

T = TypeVar("T")
Paint = Callable[[], object]

SHOW_PROGRESS_AFTER = 0.4
"""Seconds after which work shows its progress, and is abandoned if a newer request waits."""

FIRST_RUN_WAIT = 1.5
"""Seconds for which a new page waits for its first run, so that the browser lays it out once."""

FAULT = "synthdash hit a fault of its own; the server's log has the details."


def paint_soon(paint: Paint) -> None:
    """Make changes to the page, and send them to the browser together."""
    waiting = [paint]  # Bokeh keeps a used callback until a garbage collection, so it is emptied

    def held() -> None:
        with pn.io.hold(), no_warnings():
            waiting.pop()()

    # Panel drops the changes that are made after a browser has fetched a page and before it is up.
    due = partial(pn.state.onload, held) if served() else held
    pn.state.execute(due, schedule=True)  # a server lets only locked callbacks touch charts


async def in_thread(work: Callable[..., T], *arguments: Any) -> T:
    """Do slow work off the event loop. A page shows warnings as notes, so none is issued."""
    return await asyncio.to_thread(no_warnings()(work), *arguments)


_worker: ContextVar["Worker"] = ContextVar("worker")


def newer_request_waits() -> bool:
    """Whether another run will follow the one that calls this, which may then be abandoned."""
    return (worker := _worker.get(None)) is not None and worker._pending


class _Abandoned(Exception):
    """Raised through the progress callback to stop the work."""


class Worker:
    """Runs `work` on a thread, one run at a time, then calls the paint function that it returns.

    Requests made during a run collapse into one. A quick run is still painted, so that charts
    follow a slider as it is dragged. `indicator` holds a progress bar and a cancel button.
    `on_stop` is told why when a run ends with nothing to paint. The host decides when a run
    may work, and closing the page cancels it.
    """

    def __init__(self, work: Callable[[Progress], Paint], on_stop: Callable[[str], None]) -> None:
        self._work, self._on_stop = work, on_stop
        self._running = self._pending = self._cancelled = False
        self._done, self._gone = 0.0, watch_closing()
        self._reported: float | None = None
        self._abandoned: Turn | None = None
        self._bar = pn.indicators.Progress(max=100, width=120, height=20, margin=(11, 5))
        cancel = pn.widgets.Button(label="Cancel", on_click=lambda _: self.cancel())
        self.indicator = pn.Row(self._bar, cancel, visible=False)

    def request(self, *_events: object) -> None:
        """Ask for a run on the state as it will be when the run starts."""
        self._pending, self._cancelled = True, False
        if not self._gone() and not self._running:
            self._running = True
            pn.state.execute(self._run)

    def open(self) -> None:
        """Ask for the first run of a page that a server is building.

        It goes on while the browser loads its scripts. If it is quick, the page comes painted.
        """
        document: Any = pn.state.curdoc
        if not panel_internals.can_paint_unsent(document):  # as when it joins a page that is up
            self.request()
            return

        async def first() -> None:  # this holds the page's lock, so the browser waits
            with set_curdoc(document):
                run = self._start()
                done = (await asyncio.wait([run], timeout=FIRST_RUN_WAIT))[0]
                pn.state.execute(partial(self._run, None if done else run))
                if done:
                    panel_internals.paint_unsent(document, self._outcome(run))

        self._running = True
        document.add_next_tick_callback(first)

    def cancel(self) -> None:
        """Stop the current run, and forget any that waits."""
        self._pending, self._cancelled = False, True

    async def _run(self, run: asyncio.Future[Paint] | None = None) -> None:
        try:
            while run is not None or self._pending:
                run = run or self._start()
                while not (await asyncio.wait([run], timeout=SHOW_PROGRESS_AFTER))[0]:
                    self._report(self._done)
                self._paint(self._outcome(run))
                run = None
        except asyncio.CancelledError:  # the event loop is closing
            self.cancel()
            raise
        finally:
            self._running = False
            self._report(None)

    def _start(self) -> asyncio.Future[Paint]:
        """Each run has a thread of its own, since long ones would fill any pool."""
        self._pending, self._done = False, 0.0
        outcome: Future[Paint] = Future()
        turn = host().turn(partial(self._interrupt, time.monotonic()), replaces=self._abandoned)
        self._abandoned = None

        def report(done: float) -> None:
            self._done = done
            turn.check_in()

        def work() -> None:
            _worker.set(self)
            try:
                with turn, no_warnings():
                    outcome.set_result(self._work(report))
            except BaseException as error:
                self._abandoned = turn if self._pending else None
                if isinstance(error, _Abandoned):
                    error.__traceback__ = None  # its frames hold the run's data, and `outcome`
                outcome.set_exception(error)

        outcome.set_running_or_notify_cancel()
        threading.Thread(target=copy_context().run, args=[work], daemon=True).start()
        return asyncio.wrap_future(outcome)

    def _outcome(self, run: asyncio.Future[Paint]) -> Paint:
        error = run.exception()
        if error is not None and not isinstance(error, _Abandoned):
            if not self._gone():  # else the page was taken apart under it
                logging.getLogger(__name__).error("A solve failed", exc_info=error)
            return partial(self._on_stop, FAULT)
        if self._cancelled:  # even if it was too late to stop: it may be for older settings
            return partial(self._on_stop, "Cancelled.")
        return run.result() if error is None else lambda: None

    def _paint(self, paint: Paint) -> None:
        if self._gone():
            self.cancel()
        else:
            paint_soon(paint)

    def _report(self, done: float | None) -> None:
        """A run that waits in a queue has no news, and a busy server no time to send any."""
        if done != self._reported or self._gone():
            self._reported = done
            self._paint(partial(self._show_progress, done))

    def _interrupt(self, started: float) -> None:
        if self._cancelled or (self._pending and time.monotonic() - started > SHOW_PROGRESS_AFTER):
            raise _Abandoned

    def _show_progress(self, done: float | None) -> None:
        self.indicator.visible = done is not None
        self._bar.value = round(100 * (done or 0))


class LiveChart(pn.viewable.Viewer):
    """A chart with its note. It is drawn once per set of axes; new data is pushed into it.

    `on_click` is told the x and y of a click, in the units of the axes.
    """

    def __init__(self, note: str, on_click: Callable[[float, float], None] | None = None) -> None:
        super().__init__()
        self._note, self._on_click = note, on_click
        self._axes: object = None
        self._message: str | None = None
        self._layers: list[pd.DataFrame] = []
        self._ahead: tuple[object, Any] = (None, None)
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_width", margin=(0, 5))
        self._parts = [self._pane, text.how_to_read(note)]
        self._layout = pn.Column(*self._parts, sizing_mode="stretch_width", css_classes=["chart"])

    def prepare(self, chart: Chart | str) -> Paint:
        """Draw what must be drawn on this thread, and give the function that shows it."""
        if not isinstance(chart, str) and chart.axes != self._axes:
            self._ahead = (chart, self._figure(chart))
        return partial(self.update, chart)

    def update(self, chart: Chart | str) -> None:
        """Bring the chart up to date, or put in its place the reason why there is none."""
        if isinstance(chart, str):
            if chart != self._message:
                self._layout.objects = [text.pane(text.paragraph(chart), margin=20)]
            self._message = chart
            return
        if chart.axes != self._axes:
            (meant, drawn), self._ahead = self._ahead, (None, None)
            drawn = drawn if meant is chart else self._figure(chart)
            if (on_click := self._on_click) is not None:
                drawn.on_event(Tap, lambda tap: on_click(tap.x, tap.y))
            self._pane.object = drawn
        else:
            _push(self._pane.object, self._layers, chart.layers)
            pn.io.push_notebook(self._pane)
        if self._message is not None:
            self._layout.objects = list(self._parts)
        self._axes, self._layers, self._message = chart.axes, chart.layers, None

    def _figure(self, chart: Chart) -> Any:
        figure, layers = host().draw(self._note, chart)
        if layers is not chart.layers:
            _push(figure, layers, chart.layers)
        return figure

    def __panel__(self) -> pn.Column:
        return self._layout


def _push(figure: Any, shown: list[pd.DataFrame], layers: list[pd.DataFrame]) -> None:
    for renderer, old, new in zip(figure.renderers, shown, layers, strict=True):
        data = renderer.data_source.data
        if changed := [name for name in data if not new[name].equals(old[name])]:
            data.update({name: new[name].to_numpy() for name in changed})


def showing(views: Sequence[LiveChart], charts: Sequence[Chart | str]) -> Paint:
    """As `show`, but the drawing is done now, which keeps it off the event loop."""
    for view, chart in zip(views, charts, strict=True):
        view.prepare(chart)
    return partial(show, views, charts)


def show(views: Sequence[LiveChart], charts: Sequence[Chart | str]) -> None:
    """Bring each view up to date with its chart."""
    for view, chart in zip(views, charts, strict=True):
        view.update(chart)
