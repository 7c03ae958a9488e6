"""The steps as boxes and arrows. Each box is a button, so the keyboard reaches it too."""

from typing import Any, ClassVar

import param
from panel.reactive import ReactiveHTML

from synthdash.plots.chart import OBTAINED, PINNED
from synthdash.plots.scenario import places
from synthdash.scenario.result import Result

_DRAW = """
const focused = grid.getRootNode().activeElement?.dataset.step
state.boxes = new Map(data.boxes.map((box) => {
  const button = document.createElement("button")
  const add = (tag, text, parent = button) =>
    parent.appendChild(Object.assign(document.createElement(tag), {textContent: text}))
  add("small", box.kind, add("b", box.id))
  for (const [measure, error] of box.errors) {
    const line = add("span", "")
    add("span", measure, line).className = "measure"  // whose terms the glossary defines
    add("i", error, line)
  }
  if (box.note) add("em", box.note)
  button.dataset.step = box.id
  button.className = box.missed ? "missed" : ""
  button.style.gridArea = `${box.row + 1} / ${box.column + 1}`
  button.onclick = () => data.pressed = {id: box.id, serial: Math.random()}
  return [box.id, button]
}))
grid.replaceChildren(arrows, ...state.boxes.values())
state.boxes.get(focused)?.focus()
self.chosen()
self.join()
"""
_JOIN = """
const path = (from, to) => {
  const [x0, y0] = [from.offsetLeft + from.offsetWidth, from.offsetTop + from.offsetHeight / 2]
  const [x1, y1] = [to.offsetLeft - 2, to.offsetTop + to.offsetHeight / 2]
  return `M${x0} ${y0}H${x1 - 22}V${y1}H${x1}m-8 -5l8 5l-8 5`
}
line.setAttribute("d", data.boxes.flatMap((box) =>
  box.sources.map((source) => path(state.boxes.get(source), state.boxes.get(box.id)))).join(""))
"""
_STYLE = f"""
[id^=grid] {{ position: relative; display: grid; grid-auto-columns: minmax(220px, 460px);
  gap: calc(12px * var(--chart-growth, 1) * var(--chart-growth, 1)) 44px;
  align-items: center; overflow-x: auto; padding: 4px; }}
svg {{ position: absolute; top: 0; left: 0; width: 1px; height: 1px; overflow: visible; }}
path {{ fill: none; stroke: #555; stroke-width: 1.5; }}
button {{ position: relative; text-align: left; font: inherit; font-size: 13px; color: #222;
  background: white; border: 1px solid #9DB4C8; border-left: 6px solid {OBTAINED};
  border-radius: 6px; padding: 5px 10px; cursor: pointer; overflow-wrap: anywhere; }}
button.missed {{ border-left-color: {PINNED}; }}
button[aria-pressed=true] {{ background: #E8F1F8; box-shadow: 0 0 0 2px {OBTAINED}; }}
button:focus-visible {{ outline: 2px solid black; outline-offset: 2px; }}
b, button > span {{ display: flex; justify-content: space-between; gap: 10px; }}
b {{ font-size: 15px; }} small {{ font-weight: normal; font-size: 13px; color: #555; }}
i {{ font-style: normal; white-space: nowrap; }}
em {{ color: #555; font-style: normal; display: -webkit-box; -webkit-box-orient: vertical;
  -webkit-line-clamp: 3; overflow: hidden; }}
"""


class Diagram(ReactiveHTML):
    """`pressed` holds the id of the box that was last pressed, and `chosen` that of the lit one.

    Text goes in dicts and lists, since Panel would take a string for HTML.
    """

    boxes = param.List([])
    chosen = param.Dict({})
    pressed = param.Dict({})

    _template = '<div id="grid"><svg id="arrows"><path id="line"></path></svg></div>'
    _scripts: ClassVar[Any] = {
        "render": "self.boxes(); state.watch = new ResizeObserver(() => self.join());"
        "state.watch.observe(grid)",
        "remove": "state.watch?.disconnect()",
        "boxes": _DRAW,
        "join": _JOIN,
        "chosen": "state.boxes?.forEach((box, id) => box.ariaPressed = id === data.chosen.id)",
    }

    def __init__(self) -> None:
        super().__init__(stylesheets=[_STYLE], sizing_mode="stretch_width", margin=(5, 6))


def boxes(result: Result) -> list[dict[str, Any]]:
    """What the diagram shows of each step."""
    sources = {
        id: list(dict.fromkeys(one.step for one in planned.step.references.values()))
        for id, planned in result._planned.items()
    }
    found = []
    for id, (column, row) in places(sources).items():
        record = result._records[id]
        missed = record["converged"] is False
        found.append(
            {
                "id": id,
                "kind": record["kind"],
                "errors": [(name, f"{error:.2%}") for name, error in record["errors"].items()],
                "note": "Some figures are missed." * missed
                if record["errors"]
                else record["summary"],
                "missed": missed,
                "sources": sources[id],
                "column": column,
                "row": row,
            }
        )
    return found
