"""The host that a server gives its views: limits, a queue, and caches that all visitors share."""

from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.document import Document

from synthdash.core.progress import Progress
from synthdash.plots.chart import Chart
from synthdash.server import example_cache, figure_cache, solve_queue, visitor_limits
from synthdash.server.open_pages import open_pages
from synthdash.server.studies import studies
from synthdash.views import hosting
from synthdash.views.pages.routes import Page, page


class _QueuedTurn(solve_queue.QueuedRun, hosting.Turn):
    """A view's turn that waits in the server's queue."""


class SharedHost(hosting.Host):
    """Hands each request of a view to the module that does that job."""

    comparison_scorer = staticmethod(example_cache.score_once)

    def page_opened(self, document: Document) -> None:
        open_pages.add(document)

    def visit(self) -> hosting.Visit:
        document = pn.state.curdoc
        return studies.visit(document) if document and hosting.served() else super().visit()

    def check(self, model: Any) -> None:
        visitor_limits.check(model)

    def check_data(self, model: Any) -> None:
        visitor_limits.check_data(model)

    def guard(self, model: Any) -> None:
        visitor_limits.guard(model)

    def turn(self, interrupt: Callable[[], None], replaces: Any = None) -> hosting.Turn:
        return _QueuedTurn(interrupt, replaces)

    def defer(self) -> None:
        solve_queue.defer()

    def solve(self, model: Any, progress: Progress) -> Any:
        return example_cache.solve(model, progress)

    def draw(self, view: str, chart: Chart) -> hosting.Drawn:
        return figure_cache.draw(view, chart)


HOST = SharedHost()


def shared_page(route: str) -> Page:
    """One visitor's page, for a script that `panel serve` runs. All visitors share one host."""
    hosting.install(HOST)
    return page(route)
