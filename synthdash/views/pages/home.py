"""The home page: what data do you have?"""

import panel as pn

from synthdash.plots.chart import OBTAINED
from synthdash.tasks import TASKS, Card

_SCENARIO = Card(
    "Several of these",
    "Chain steps into a scenario",
    "Each step feeds the next, from one file that gives the same result every time.",
)
_LEARN = Card(
    "Nothing yet",
    "Learn how it works",
    "Watch the methods step by step, on a sample of eight households.",
)
_STYLE = f"""
:host {{ font-size: clamp(15px, 1.15vw, 21px); color: #1a1a1a; }}
main {{ max-width: 76em; margin: 1.2em auto; }}
h1 {{ font-size: 1.9em; margin: 0 0 .2em; }}
h2 {{ font-size: 1.35em; margin: 1em 0 .5em; }}
h3, b {{ font-size: 1.05em; line-height: 1.3; margin: 0; }}
p {{ margin: 0; }}
ul {{ display: grid; grid-template-columns: repeat(auto-fit, minmax(15em, 1fr)); gap: .9em;
  margin: 0 0 .9em; padding: 0; }}
li {{ position: relative; display: grid; grid-row: span 3; grid-template-rows: subgrid; gap: .5em;
  padding: 1em; border: 1px solid #b8c7d3; border-radius: .4em; background: #f3f8fc; }}
ul + ul li {{ background: white; }}
li:hover, li:focus-within {{ outline: 3px solid {OBTAINED}; }}
li p {{ color: #444; }}
a {{ color: {OBTAINED}; font-size: 1.1em; font-weight: bold; outline: 0; }}
a::after {{ content: ""; position: absolute; inset: 0; }}
"""


def welcome() -> pn.viewable.Viewable:
    """The answers to the question, each a link to the page that suits it."""
    first = {task.route: task.card for task in TASKS if task.card.first_row}
    others = {task.route: task.card for task in TASKS if not task.card.first_row}
    second = {"scenario": _SCENARIO, **others, "learn": _LEARN}
    return pn.pane.HTML(
        "<main><h1>Synthetic populations, solved as you watch</h1>"
        "<p>Published statistics rarely agree with each other. Choose which of them may give way, "
        "see what that costs, and download a population that fits. Each task opens on an example, "
        "and takes your own data on its Files tab.</p>"
        f"<h2>What data do you have?</h2>{_cards(first)}{_cards(second)}</main>",
        stylesheets=[_STYLE],
        disable_math=True,
        sizing_mode="stretch_width",
        margin=(0, 20),
    )


def _cards(cards: dict[str, Card]) -> str:
    items = (
        f'<li><b>{have}</b><h3><a href="{route}">{link}</a></h3><p>{get}</p></li>'
        for route, (have, link, get, _) in cards.items()
    )
    return f"<ul>{''.join(items)}</ul>"
