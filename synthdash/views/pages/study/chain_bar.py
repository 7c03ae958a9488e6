"""One line with the steps of the study, between its menu and the menu of next steps."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, NamedTuple

import param
from panel.reactive import ReactiveHTML

from synthdash.plots.chart import OBTAINED

_TEMPLATE = """<nav id="bar" aria-label="Study">
<details id="study"><summary>Study</summary><div id="study_items"></div></details>
<ol id="chain"></ol>
<details id="next" class="next"><summary>Next step</summary><div id="next_items"></div></details>
</nav>"""

_RENDER = """
if (data.cookie.text) document.cookie = data.cookie.text
state.seen = () => { if (!document.hidden) data.seen = Math.random() }
state.close = (event) => {
  for (const menu of [study, next]) {
    const inside = event.composedPath().includes(menu)
    if (menu.open && event.key === "Escape") menu.firstChild.focus()
    if (event.key ? event.key === "Escape" : !inside) menu.open = false
  }
}
for (const menu of [study, next]) menu.firstChild.onclick = () => {
  const {left, bottom} = menu.getBoundingClientRect(), style = menu.lastChild.style
  style.left = `${Math.max(4, Math.min(left, innerWidth - 334))}px`
  style.top = `${bottom + 3}px`
  style.maxHeight = `${innerHeight - bottom - 12}px`
  if (!menu.open) state.seen()
}
study.ontoggle = next.ontoggle = () => self.shown()
state.listeners = [["focus", state.seen], ["visibilitychange", state.seen],
  ["click", state.close], ["keydown", state.close]]
for (const listener of state.listeners) window.addEventListener(...listener)
self.shown()
"""

_DRAW = """
const add = (parent, tag, textContent = "") =>
  parent.appendChild(Object.assign(document.createElement(tag), {textContent}))
const {steps, ...menus} = data.shown
chain.replaceChildren()
for (const step of steps) {
  const item = add(chain, "li"), link = add(item, "a", step.label)
  Object.assign(link, {href: step.link, title: step.about})
  item.className = step.follows ? "follows" : ""
  link.className = step.is_draft ? "draft" : ""
  if (step.is_shown) {
    link.ariaCurrent = "step"
    setTimeout(() => chain.scrollLeft = item.offsetLeft + item.offsetWidth - chain.clientWidth)
  }
}
for (const [name, holder] of [["study", study_items], ["next", next_items]]) {
  holder.replaceChildren()
  if (!holder.parentElement.open) continue
  for (const {label, about, link, question, is_action} of menus[name]) {
    const item = add(holder, link ? "a" : is_action ? "button" : "p", label)
    if (about) add(item, "small", about)
    if (link) item.href = link
    if (is_action) item.onclick = () => {
      holder.parentElement.open = false
      if (!question || confirm(question)) data.pressed = {label, serial: Math.random()}
    }
  }
}
"""

_STYLE = f"""
:host {{ flex: 0 1 auto !important; min-width: 0; max-width: calc(100% - 20px); }}
nav {{ display: flex; align-items: center; gap: 6px; font-size: 12px; line-height: 18px; }}
summary, ol a {{ display: block; padding: 1px 9px; border: 1px solid #9DB4C8; border-radius: 4px;
  color: #222; white-space: nowrap; text-decoration: none; cursor: pointer; }}
summary::-webkit-details-marker {{ display: none; }} summary::after {{ content: " ▾" / ""; }}
.next summary {{ background: {OBTAINED}; border-color: {OBTAINED}; color: white; }}
ol {{ position: relative; display: flex; margin: 0; padding: 0; min-width: 0; overflow-x: auto;
  scrollbar-width: thin; list-style: none; }}
ol:empty {{ display: none; }}
li {{ display: flex; align-items: center; }}
li + li::before {{ content: "·"; padding: 0 4px; color: #555; }}
li + li.follows::before {{ content: "→"; }}
ol a {{ border-radius: 11px; }} ol a.draft {{ border-style: dashed; font-style: italic; }}
ol a[aria-current] {{ background: #E8F1F8; border-color: {OBTAINED}; font-weight: bold; }}
:focus-visible {{ outline: 2px solid #1a1a1a; outline-offset: -2px; }}
details > div {{ position: fixed; z-index: 2000; box-sizing: border-box; width: 330px;
  overflow-y: auto; padding: 4px 0; background: white; border: 1px solid #9DB4C8;
  border-radius: 6px; box-shadow: 0 4px 14px #0003; }}
details > div > * {{ display: block; box-sizing: border-box; width: 100%; margin: 0; border: 0;
  padding: 6px 12px; background: none; color: #222; font: inherit; font-size: 14px;
  text-align: left; text-decoration: none; overflow-wrap: anywhere; }}
details > div > :is(a, button):hover {{ background: #E8F1F8; cursor: pointer; }}
details > div > p {{ color: #555; font-size: 12px; font-weight: bold; padding-bottom: 2px; }}
details > div > * + p {{ border-top: 1px solid #ddd; margin-top: 4px; }}
small {{ display: block; color: #555; font-size: 12px; font-weight: normal; line-height: 16px; }}
"""


class Chip(NamedTuple):
    """A step in the line. It `follows` if it reads the one before it. A draft is not run yet."""

    label: str
    link: str
    about: str
    is_shown: bool
    is_draft: bool
    follows: bool = False


class Item(NamedTuple):
    """A line of a menu: a `link`, an `action` that may ask a `question` first, or a heading."""

    label: str
    about: str = ""
    link: str = ""
    action: Callable[[], object] | None = None
    question: str = ""


class ChainBar(ReactiveHTML):
    """`seen` changes whenever the visitor comes back to the page, or opens a menu.

    Text goes in dicts, since Panel would take a string for HTML. `cookie` is set by the browser.
    """

    shown = param.Dict({"steps": [], "study": [], "next": []})
    cookie = param.Dict({})
    destination = param.Dict({})
    pressed = param.Dict({})
    seen = param.Number(0)

    _template = _TEMPLATE
    _scripts: ClassVar[Any] = {
        "render": _RENDER,
        "shown": _DRAW,
        "destination": "location.assign(data.destination.link)",
        "remove": "for (const one of state.listeners ?? []) window.removeEventListener(...one)",
    }

    def __init__(self, cookie: str) -> None:
        super().__init__(cookie={"text": cookie}, stylesheets=[_STYLE], margin=(0, 6, 0, 10))
        self._actions: dict[str, Callable[[], object] | None] = {}
        self.param.watch(self._act, "pressed")

    def show_chain(
        self, steps: Sequence[Chip], study: Sequence[Item], next: Sequence[Item]
    ) -> None:
        """Draw the steps and both menus."""
        self._actions = {item.label: item.action for item in (*study, *next)}
        self.shown = {
            "steps": [step._asdict() for step in steps],
            "study": [*map(_plain, study)],
            "next": [*map(_plain, next)],
        }

    def go_to(self, link: str) -> None:
        """Have the browser open another page, or this one again."""
        self.destination = {"link": link}

    def _act(self, event: Any) -> None:
        if (action := self._actions.get(str(event.new.get("label")))) is not None:
            action()


def _plain(item: Item) -> dict[str, Any]:
    fields = item._asdict()
    fields["is_action"] = fields.pop("action") is not None
    return fields
