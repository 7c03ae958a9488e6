"""What surrounds every page: the header with its links, and the room for the settings."""

from collections.abc import Sequence

import panel as pn

from synthdash import tasks
from synthdash.plots.chart import OBTAINED
from synthdash.views.widgets import narrow_screens
from synthdash.views.widgets.components import script_pane
from synthdash.views.widgets.definitions import definitions

_STYLE = """
#header { padding: 2px 10px; } #sidebar-toggle { margin: 0; padding: 4px; }
#header .title { font-size: 0; line-height: 38px; padding-left: 8px; }
#header .title::before { content: "synthdash"; float: left; font-size: 19px; }
#header-items { flex-wrap: wrap; justify-content: space-between; margin-left: 6px; min-width: 0; }
#header-items > div { max-width: 100%; }
#sidebar { padding: 4px 0; } #main { padding: 6px 10px; }
"""
_NAVIGATION = """
nav { display: flex; flex-wrap: wrap; }
a { color: white; font-size: 15px; padding: 7px; text-decoration: none; }
a:hover, a[aria-current] { color: white; text-decoration: underline; text-underline-offset: 5px; }
a:focus-visible { outline: 2px solid white; outline-offset: -2px; }
"""


def navigation() -> dict[str, str]:
    """The label of every page's link, by its route."""
    of_tasks = {task.route: task.label for task in tasks.TASKS}
    return {"home": "Home", **of_tasks, "scenario": "Scenario", "learn": "Learn"}


def frame(
    route: str, header: Sequence[object] = (), **areas: object
) -> pn.template.BootstrapTemplate:
    """Bootstrap is the one template of Panel's that asks no outside host for fonts."""
    pn.extension("tabulator")
    links = "".join(
        f'<a href="{target}"{" aria-current=page" * (target == route)}>{name}</a>'
        for target, name in navigation().items()
    )
    markup = f"<nav>{links}</nav>{narrow_screens.PAGE_SCRIPT}{definitions()}"
    bar = script_pane(markup, stylesheets=[_NAVIGATION])
    return pn.template.BootstrapTemplate(
        title="synthdash" if route == "home" else f"synthdash: {route}",
        header=[bar, pn.Row(*header)],
        header_background=OBTAINED,
        sidebar_width=330,
        busy_indicator=None,
        raw_css=[_STYLE, narrow_screens.PAGE_STYLE],
        meta_viewport="width=device-width, initial-scale=1",
        **areas,
    )
