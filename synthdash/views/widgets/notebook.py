"""Make views work in a notebook with no set-up and no network."""

import sys
from functools import cache

import panel as pn


@cache
def load_extension() -> None:
    """Under a Jupyter kernel, put Panel's scripts in the cell's output, once."""
    if "ipykernel" in sys.modules and pn.state.curdoc is None:
        pn.extension("tabulator", inline=True)
