"""Get ready for the first visitor, while the server already listens."""

import logging
from typing import Any

from bokeh.document import Document
from panel.io.document import _cleanup_doc
from panel.io.state import set_curdoc

from synthdash.comparison.solve import unfold
from synthdash.core.progress import Progress
from synthdash.io.readers.limits import in_room
from synthdash.models.learn import LearnModel
from synthdash.scenario.model import ScenarioModel
from synthdash.views import commons, stencils, turns
from synthdash.views.pages.comparison.dashboard import first_runs, first_tab
from synthdash.views.pages.examples import ROUTES, opening_model
from synthdash.views.pages.frame import frame
from synthdash.views.visits import visits

READY = "The examples are solved."


def warm() -> None:
    """Solve and draw what each page opens on, giving way to any visitor, and then say so."""
    try:
        # With no document of its own, this thread would get whichever the event loop is on.
        with set_curdoc(Document()), turns.Run() as run, stencils.recording():
            turns.defer()
            for model in map(opening_model, ROUTES):
                if type(model) in commons.TASKS:
                    commons.solve(model, run.check_in)
                    _rehearse(model.view())
                    run.check_in()
            scenario = ScenarioModel.example()
            scenario.solve(run.check_in)
            _rehearse(scenario.view())
            _rehearse(LearnModel().view())
            _comparison(opening_model("compare"), run.check_in)
    except Exception:
        logging.getLogger(__name__).exception("An example could not be solved")
    visits.settle()
    print(READY, flush=True)


def _rehearse(view: Any) -> None:
    """Build a page for nobody, so that all which the libraries load at first use is there."""
    document = Document()
    with set_curdoc(document), document.models.freeze():
        frame("home", main=[view]).server_doc(document)
    _cleanup_doc(document, destroy=False)


def _comparison(model: Any, progress: Progress) -> None:
    """The whole experiment takes half a minute, which is spent unasked only for a room."""
    design = model._design()
    for runs in (first_runs(design), design.sweep("sample_percent") * in_room()):
        *_, result = unfold(model.problem, design, runs, progress, commons.play_once)
        first_tab().prepare(result, progress)
