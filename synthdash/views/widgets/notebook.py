"""Make views work in a notebook with no set-up and no network."""

import sys
from functools import cache

import panel as pn

from synthdash.views import panel_internals
from synthdash.views.hosting import served
from synthdash.views.widgets.components import script_pane
from synthdash.views.widgets.definitions import definitions
from synthdash.views.widgets.narrow_screens import NOTEBOOK_SCRIPT


@cache
def load_extension() -> None:
    """Under a Jupyter kernel, put Panel's scripts in the cell's output, once."""
    if "ipykernel" in sys.modules and pn.state.curdoc is None:
        pn.extension("tabulator", inline=True)
        from IPython.display import Javascript, display

        display(Javascript(panel_internals.local_stylesheets()))


def cell_scripts() -> list[pn.pane.HTML]:
    """What gives a view the glossary and its wrapping rows. A page has them from its frame."""
    return [] if served() else [script_pane(definitions() + NOTEBOOK_SCRIPT, width=0, height=0)]
