"""The pages. Each call builds one visitor's own copy."""

from collections.abc import Callable

import panel as pn

from synthdash.scenario.model import ScenarioModel
from synthdash.scenario.step_kinds import KINDS
from synthdash.views.pages.examples import opening_model
from synthdash.views.pages.frame import frame
from synthdash.views.pages.home import welcome
from synthdash.views.pages.learn import LearnView
from synthdash.views.pages.scenario import ScenarioView  # noqa: F401
from synthdash.views.pages.trials import try_this
from synthdash.views.widgets.sharing.address import Address
from synthdash.views.widgets.sharing.bar import SharingBar
from synthdash.views.widgets.sharing.states import ChainState, State, TaskState

Page = pn.template.BootstrapTemplate


def home() -> Page:
    """The page that asks what data you have."""
    return frame("home", main=[welcome()])


def fitting() -> Page:
    """The page /fitting, opened on the example town."""
    return _task("fitting")


def assembly() -> Page:
    """The page /assembly, opened on the tables of the example town."""
    return _task("assembly")


def enrichment() -> Page:
    """The page /enrichment, opened on the paper's deciles and a generated population."""
    return _task("enrichment")


def pairing() -> Page:
    """The page /pairing, opened on the paper's toy."""
    return _task("pairing")


def compare() -> Page:
    """The page /compare, opened on the example region."""
    return _task("compare")


def scenario() -> Page:
    """The page /scenario, opened on the worked example."""
    return _shared("scenario", ChainState(ScenarioModel.example()))


def learn() -> Page:
    """The page /learn, for a projector."""
    return frame("learn", main=[LearnView()])


def _task(route: str) -> Page:
    kind = next(kind for kind in KINDS.values() if kind.route == route)
    return _shared(route, TaskState(kind, opening_model(route)))


def _shared(route: str, state: State) -> Page:
    """A page that opens as its link says, keeps the link up to date, and can be saved."""
    address = Address()
    bar = SharingBar(state, state.follow(address.settings))
    view = state.model.view()
    address.keep(state, view)
    hints = try_this(route, state.model) if isinstance(state, TaskState) else []
    return frame(route, bar.buttons, sidebar=[view.controls], main=[bar.drawer, *hints, view.main])


PAGES: dict[str, Callable[[], Page]] = {
    page.__name__: page
    for page in (home, fitting, assembly, enrichment, pairing, compare, scenario, learn)
}
