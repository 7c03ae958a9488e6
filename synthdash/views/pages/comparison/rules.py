"""The tab that says which data each method is given."""

import pandas as pd
import panel as pn

from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column

_WITHOUT = (
    "They get the tables that synthdash tabulate counts. By zone: persons by age, sex and "
    "activity; households by type and size; heads and children by age, sex and household type. "
    "Also the partners' ages, and the least and greatest age gaps."
)
_WITH = (
    "They get the same random share of each zone's households, with their members, and the five "
    "margins of Lenormand and Deffuant (2013) for each zone: households by size and by type; "
    "persons by age × activity, age × family status and activity × family status."
)
_STEPS = {
    "entropy": "Our default fitter, on the margins themselves, with balanced rounding.",
    "ipu": "IPF estimates both joint tables, and IPU weights the sample to them. Each zone keeps "
    "the best of several draws. As in the paper, that choice is made against the truth.",
    "guo-bhat": "Draws households towards the same two estimates, and turns one down if a "
    "member's class is already 10% over. A zone can end short of households.",
}
_SCORES = (
    "Every rival's population is counted in the same way, zone by zone, against the known one: "
    "households by type × size, and persons by age class × activity × family status. Single years "
    "go into ten classes; age classes stay as they are. No rival is given that table of persons. "
    "Only those without a sample are given that of households."
)
_NOISE = (
    "Persons by age stay exact for all. Every other table or margin is scaled up or down by "
    "between half the chosen share and all of it, and its cells are shaken. The methods without a "
    "sample settle such disagreements themselves; those with one take the totals of households "
    "as they come."
)


def rules() -> pn.Column:
    """Who gets what, and how all are scored."""
    steps = pd.Series(_STEPS).to_frame("what it does")
    parts = {
        "The rivals without a sample": text.paragraph(_WITHOUT),
        "The rivals with a sample": text.paragraph(_WITH) + text.table(steps),
        "Scoring": text.paragraph(_SCORES),
        "Injected inconsistency": text.paragraph(_NOISE),
    }
    panes = (
        text.pane(text.heading(title) + body, max_width=860, margin=(6, 10))
        for title, body in parts.items()
    )
    return column(*panes)
