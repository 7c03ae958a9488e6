"""The buttons and keys that step, play and rewind.

The browser keeps the clock, so that playing ends with the tab, and counts the key presses, so that
quick ones are not lost. Panel's Player has neither names on its buttons nor keys.
"""

from typing import Any, ClassVar

import param
from panel.reactive import ReactiveHTML

_TEMPLATE = """
<div id="bar" role="group" aria-label="Steps">
  <button id="rewind" title="Home">Rewind</button>
  <button id="back" title="Left arrow">Back</button>
  <button id="ahead" title="Right arrow" class="main">Step</button>
  <button id="play" title="Space">Play</button>
  <button id="whole_pass" title="Down arrow">Whole pass</button>
  <button id="finish" title="End">End</button>
  <input id="track" type="range" aria-label="Position"></input>
  <span id="count"></span>
</div>
"""
_RENDER = """
state.go = (to) => { data.value = Math.max(data.first, Math.min(to, data.last)) }
const by_hand = (to) => () => { data.playing = false; state.go(to()) }
const pass_start = (round) =>
  data.first + data.stride * round((data.value - data.first) / data.stride)
rewind.onclick = by_hand(() => data.first)
back.onclick = by_hand(() => data.value - 1)
ahead.onclick = by_hand(() => data.drawing && data.value >= data.last ? data.first : data.value + 1)
whole_pass.onclick = by_hand(() => pass_start(Math.floor) + data.stride)
finish.onclick = by_hand(() => data.last)
track.oninput = by_hand(() => Number(track.value))
play.onclick = () => {
  if (!data.playing) state.go(data.value >= data.last ? data.first : data.value + 1)
  data.playing = !data.playing
}
const keys = {
  ArrowRight: ahead.onclick, PageDown: ahead.onclick, ArrowLeft: back.onclick, PageUp: back.onclick,
  ArrowDown: whole_pass.onclick, ArrowUp: by_hand(() => pass_start(Math.ceil) - data.stride),
  Home: rewind.onclick, End: finish.onclick, " ": play.onclick,
}
state.listener = data.whole_page ? document : bar
state.press = (event) => {
  const target = event.composedPath()[0]
  const taken = target.matches("select") || (event.key === " " && target.matches("button, input"))
  const chord = event.altKey || event.ctrlKey || event.metaKey
  if (taken || chord || data.idle || !keys[event.key]) return
  event.preventDefault()
  event.stopPropagation()
  keys[event.key]()
}
state.listener.addEventListener("keydown", state.press)
self.show()
self.query()
"""
_SHOW = """
Object.assign(track, {min: data.first, max: data.last, value: data.value})
count.textContent = `${data.drawing ? "Draw" : "Step"} ${data.value} of ${data.last}`
ahead.textContent = data.drawing ? "Draw again" : "Step"
play.textContent = data.playing ? "Pause" : "Play"
whole_pass.hidden = data.stride === 1
for (const part of bar.children) part.disabled = data.idle
clearTimeout(state.timer)
if (data.idle) data.playing = false
if (data.playing) {
  state.timer = setTimeout(() => {
    if (data.value < data.last) state.go(data.value + 1)
    else data.playing = false
  }, data.value < data.last ? 1000 * data.seconds : 0)
}
"""
# Panel's own Location would add an entry to the history for each step.
_QUERY = """
clearTimeout(state.writer)
if (data.whole_page) {
  const search = `?${new URLSearchParams(data.query)}`
  state.writer = setTimeout(() => history.replaceState(null, "", search), 300)
}
"""
_REMOVE = """
clearTimeout(state.timer)
clearTimeout(state.writer)
state.listener?.removeEventListener("keydown", state.press)
"""
_STYLE = """
div { display: flex; flex-wrap: wrap; align-items: center; gap: .4em; }
button { font: inherit; min-width: 4.4em; padding: .2em .7em; border: 1px solid #888;
  border-radius: .25em; background: white; color: #1a1a1a; cursor: pointer; }
button.main { min-width: 6.8em; border-color: #0072B2; background: #0072B2; color: white; }
button:disabled { opacity: .4; cursor: default; }
:focus-visible { outline: 3px solid #1a1a1a; outline-offset: 2px; }
input { flex: 1; min-width: 5em; accent-color: #0072B2; }
span { min-width: 8em; text-align: right; font-variant-numeric: tabular-nums; }
"""
_SHOWN = ("value", "first", "last", "drawing", "idle", "playing", "seconds")


class Playback(ReactiveHTML):
    """Moves `value` from `first` to `last`, by ones or by a pass of `stride` steps."""

    value = param.Integer(0)
    first = param.Integer(0)
    last = param.Integer(1)
    stride = param.Integer(1)
    drawing = param.Boolean(False, doc="Whether it counts draws, and not the steps of a method.")
    idle = param.Boolean(False, doc="Whether there is nothing to step through.")
    playing = param.Boolean(False)
    seconds = param.Number(1.0, doc="For each step that is played.")
    whole_page = param.Boolean(False, doc="Whether the page's keys and address are its own.")
    query = param.List([], doc="The names and values that the address should hold.")

    _template = _TEMPLATE
    _scripts: ClassVar[Any] = {
        "render": _RENDER,
        "show": _SHOW,
        "query": _QUERY,
        "remove": _REMOVE,
        **dict.fromkeys(_SHOWN, "self.show()"),
    }

    def __init__(self, *stylesheets: str, **params: Any) -> None:
        super().__init__(stylesheets=[_STYLE, *stylesheets], **params)
