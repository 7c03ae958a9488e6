"""Code in a box, which goes to the clipboard as it is shown."""

from typing import Any, ClassVar

import param
from panel.reactive import ReactiveHTML

# A room's server is plain HTTP, where browsers withhold navigator.clipboard.
_COPY = """
if (data.shown.text === undefined) return
box.value = data.shown.text
box.rows = Math.min(data.shown.text.split("\\n").length, 14)
const say = (done) => word.textContent = done ? "Copied." : "Press Ctrl+C or ⌘C to copy it."
const select = () => { box.focus(); box.select(); say(document.execCommand("copy")) }
if (navigator.clipboard) navigator.clipboard.writeText(box.value).then(() => say(true), select)
else select()
"""

_STYLE = """
textarea { box-sizing: border-box; width: 100%; font: 13px monospace; white-space: pre; }
p { font-size: 13px; margin: 0; }
"""


class Snippet(ReactiveHTML):
    """Shows and copies the text that it is made with."""

    shown = param.Dict({}, doc="In a dict, since Panel would take a string for HTML.")

    _template = (
        '<div><textarea id="box" readonly aria-label="Python code"></textarea>'
        '<p id="word" role="status"></p></div>'
    )
    _scripts: ClassVar[Any] = {"render": "setTimeout(self.copy)", "copy": _COPY}

    def __init__(self, text: str) -> None:
        super().__init__(shown={"text": text}, stylesheets=[_STYLE], sizing_mode="stretch_width")
