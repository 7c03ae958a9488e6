"""Get ready for the first visitor, while the server already listens."""

import logging
from typing import Any

from bokeh.document import Document
from panel.io.state import set_curdoc

from synthdash import tasks
from synthdash.comparison.solve import partial_results
from synthdash.core.progress import Progress
from synthdash.core.warnings import no_warnings
from synthdash.io.readers.limits import in_room
from synthdash.models.learn import LearnModel
from synthdash.scenario.model import ScenarioModel
from synthdash.server import example_cache, figure_cache, solve_queue
from synthdash.server.open_pages import open_pages
from synthdash.views import panel_internals
from synthdash.views.pages.comparison.dashboard import first_runs, first_tab
from synthdash.views.pages.frame import frame

READY = "The examples are solved."


@no_warnings()
def warm_up() -> None:
    """Solve and draw what each page opens on, giving way to any visitor, and then say so."""
    try:
        # With no document of its own, this thread would get whichever the event loop is on.
        with set_curdoc(Document()), solve_queue.QueuedRun() as run, figure_cache.recording():
            solve_queue.defer()
            for task in tasks.TASKS:
                if task.shares_results:
                    model = task.example()
                    example_cache.solve(model, run.check_in)
                    _build_once(model.view())
                    run.check_in()
            scenario = ScenarioModel.example()
            scenario.solve(run.check_in)
            _build_once(scenario.view())
            _build_once(LearnModel().view())
            _comparison(tasks.by_name()["compare"].example(), run.check_in)
    except Exception:
        logging.getLogger(__name__).exception("An example could not be solved")
    open_pages.free_memory()
    print(READY, flush=True)


def _build_once(view: Any) -> None:
    """Build a page and discard it, so that the libraries load what they need on first use."""
    document = Document()
    with set_curdoc(document), document.models.freeze():
        frame("home", main=[view]).server_doc(document)
    panel_internals.release(document)


def _comparison(model: Any, progress: Progress) -> None:
    """Make the runs of the first tab. The headline's many more are made unasked only for a room."""
    design = model._design()
    for runs in (first_runs(design), design.runs(), design.sweep("sample_percent") * in_room()):
        *_, result = partial_results(
            model.problem, design, runs, progress, example_cache.score_once
        )
        first_tab().prepare(result, progress)
