"""What surrounds every page: the header with its links, and the room for the settings."""

from collections.abc import Sequence

import panel as pn

from synthdash import tasks
from synthdash.plots.chart import OBTAINED

_STYLE = """
#header { padding: 2px 10px; } #header .title { font-size: 1.2em; min-width: 225px; }
#sidebar { padding: 4px 0; } #main { padding: 6px 10px; }
"""
_NAVIGATION = """
a { color: white; font-size: 15px; margin-right: 18px; text-decoration: none; }
a:hover, a[aria-current] { color: white; text-decoration: underline; text-underline-offset: 5px; }
a:focus-visible { outline: 2px solid white; outline-offset: 3px; }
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
    bar = pn.pane.HTML(f"<nav>{links}</nav>", stylesheets=[_NAVIGATION], align="center")
    return pn.template.BootstrapTemplate(
        title="synthdash" if route == "home" else f"synthdash: {route}",
        header=[pn.Row(bar, pn.HSpacer(), *header, sizing_mode="stretch_width")],
        header_background=OBTAINED,
        sidebar_width=330,
        busy_indicator=None,
        raw_css=[_STYLE],
        **areas,
    )
