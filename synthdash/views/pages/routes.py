"""Build the page of a route. Each call gives one visitor a copy of their own."""

from typing import Any

import panel as pn

from synthdash import tasks
from synthdash.core.warnings import no_warnings
from synthdash.scenario.model import ScenarioModel
from synthdash.scenario.step_kinds import KINDS
from synthdash.views.pages.frame import frame, navigation
from synthdash.views.pages.home import welcome
from synthdash.views.pages.learn import LearnView
from synthdash.views.pages.scenario.state import ScenarioState
from synthdash.views.widgets.sharing.address import Address
from synthdash.views.widgets.sharing.bar import SharingBar
from synthdash.views.widgets.sharing.states import State, TaskState
from synthdash.views.widgets.try_this import TrialBar

Page = pn.template.BootstrapTemplate


def routes() -> list[str]:
    """Every page's route, in the order of the navigation bar."""
    return list(navigation())


@no_warnings()
def page(route: str) -> Page:
    """The page of a route. A task's page opens on its example."""
    if route == "home":
        return frame(route, main=[welcome()])
    if route == "learn":
        return frame(route, main=[LearnView()])
    if route == "scenario":
        return _with_sharing(route, ScenarioState(ScenarioModel.example()))
    task = tasks.by_route()[route]
    state = TaskState(KINDS[task.name], task.example())
    return _with_sharing(route, state, tasks.load(task.trials))


def _with_sharing(route: str, state: State, trials: Any = None) -> Page:
    """A page that opens as its link says, keeps the link up to date, and can be saved."""
    address = Address()
    bar = SharingBar(state, state.follow(address.settings))
    view = state.model.view()
    address.keep(state, view)
    hints = [TrialBar(state.model, trials, view.result_reader)] if trials else []
    return frame(route, bar.buttons, sidebar=[view.controls], main=[bar.drawer, *hints, view.main])
