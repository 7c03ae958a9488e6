"""Build the page of a route. Each call gives one visitor a copy of their own."""

import panel as pn

from synthdash import tasks
from synthdash.core.warnings import no_warnings
from synthdash.views.hosting import host
from synthdash.views.pages.frame import frame, navigation
from synthdash.views.pages.home import welcome
from synthdash.views.pages.learn import LearnView
from synthdash.views.pages.study.chain_page import ChainPage
from synthdash.views.pages.study.study_page import CHAIN
from synthdash.views.pages.study.task_page import TaskPage

Page = pn.template.BootstrapTemplate


def routes() -> list[str]:
    """Every page's route, in the order of the navigation bar."""
    return list(navigation())


@no_warnings()
def page(route: str) -> Page:
    """The page of a route. A task's page shows a step of the visitor's study, or its example."""
    if route == "home":
        return frame(route, main=[welcome()])
    if route == "learn":
        return frame(route, main=[LearnView()])
    if route == CHAIN:
        return ChainPage(host().visit()).template()
    return TaskPage(tasks.by_route()[route], host().visit()).template()
