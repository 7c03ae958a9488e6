"""The home page: what data do you have?"""

import panel as pn

from synthdash.plots.chart import OBTAINED
from synthdash.plots.home_pictures import picture
from synthdash.tasks import TASKS, Card

_SCENARIO = Card(
    "Several of these",
    "Chain steps into a scenario",
    "Each step feeds the next, from one file that gives the same result every time.",
)
_LEARN = Card(
    "Nothing yet",
    "Learn how it works",
    "Watch the methods step by step, on cases small enough to see whole.",
)
_STYLE = f"""
:host {{ font-size: clamp(14px, 1.03vw, 20px); color: #1a1a1a; }}
main {{ max-width: 92em; margin: .6em auto; }}
h1 {{ font-size: 1.7em; margin: 0 0 .2em; }}
h2 {{ font-size: 1.35em; margin: .6em 0 .4em; }}
h3, b {{ font-size: 1em; line-height: 1.3; margin: 0; }}
p {{ margin: 0; line-height: 1.35; }}
svg {{ width: 100%; max-height: 6.6em; }}
main div, ul {{ gap: .9em; grid-template-columns: repeat(auto-fit, minmax(min(16em, 100%), 1fr)); }}
ul {{ display: grid; margin: 0 0 .9em; padding: 0; }}
@media (max-width: 1299px) {{ main div {{ display: grid; }} ul {{ display: contents; }} }}
li {{ position: relative; display: grid; grid-row: span 4; grid-template-rows: subgrid; gap: .3em;
  padding: .7em .9em; border: 1px solid #b8c7d3; border-radius: .4em; background: #f3f8fc; }}
ul + ul li {{ background: white; }}
li:hover, li:focus-within {{ outline: 3px solid {OBTAINED}; }}
li p {{ color: #444; }}
a {{ color: {OBTAINED}; font-size: 1.1em; font-weight: bold; outline: 0; }}
a::after {{ content: ""; position: absolute; inset: 0; }}
.term {{ position: relative; z-index: 1; }}
"""


def welcome() -> pn.viewable.Viewable:
    """The answers to the question, each a link to the page that suits it."""
    first = {task.route: task.card for task in TASKS if task.card.first_row}
    others = {task.route: task.card for task in TASKS if not task.card.first_row}
    second = {**others, "scenario": _SCENARIO, "learn": _LEARN}
    return pn.pane.HTML(
        "<main><h1>Synthetic populations, solved as you watch</h1>"
        "<p>Make households and persons that match published statistics, see where they miss, and "
        "download them. Each task opens on an example, and takes your data on its Files tab.</p>"
        f"<h2>What data do you have?</h2><div>{_cards(first)}{_cards(second)}</div></main>",
        stylesheets=[_STYLE],
        disable_math=True,
        sizing_mode="stretch_width",
        margin=(0, 12),
    )


def _cards(cards: dict[str, Card]) -> str:
    items = (
        f'<li><b>{have}</b>{picture(route)}<h3><a href="{route}">{link}</a></h3><p>{get}</p></li>'
        for route, (have, link, get, _) in cards.items()
    )
    return f"<ul>{''.join(items)}</ul>"
