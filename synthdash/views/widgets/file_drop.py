"""A place to drop files, which sends them in pieces and holds back what is over the limit.

Panel's FileInput sends all in one message, and a server that finds it too long closes the session.
Its FileDropper loads scripts from a CDN.
"""

from base64 import b64decode
from collections.abc import Callable
from typing import Any, ClassVar

import param
from panel.reactive import ReactiveHTML

from synthdash.io.readers.limits import MAX_FILES, in_room
from synthdash.io.readers.source import Source

MAX_UPLOAD = 500_000_000
"""Bytes in the files that are chosen together."""

ROOM_UPLOAD = 25_000_000
PIECE = 4_000_000
"""Bytes in one message. Encoded, they pass every server's default limit."""

_LONGEST_NAME = 255

_SEND = """
const files = [...chooser.files]
const upload = state.upload = Math.random()
chooser.value = ""
const send = (piece) => new Promise((resolve) => {
  state.next = resolve
  data.piece = {...piece, upload, serial: Math.random()}
})
const encoded = (blob) => new Promise((resolve, reject) => {
  const reader = new FileReader()
  reader.onload = () => resolve(reader.result.split(",")[1] ?? "")
  reader.onerror = reject
  reader.readAsDataURL(blob)
})
const run = async () => {
  await send({sizes: files.map((file) => file.size), names: files.map((file) => file.name)})
  for (const [at, file] of files.entries()) {
    for (let start = 0; start < file.size; start += data.piece_size) {
      const bytes = await encoded(file.slice(start, start + data.piece_size))
      if (state.upload !== upload) return
      await send({at, bytes})
    }
  }
  send({done: true})
}
if (files.length) run().catch(() => send({unreadable: true}))
"""

_STYLE = """
input { box-sizing: border-box; width: 100%; padding: 14px; border: 2px dashed #9db4c8;
  border-radius: 6px; background: #f6f9fc; color: transparent; cursor: pointer; font-size: 13px; }
input:hover { border-color: #0072b2; }
div { position: relative; }
span { position: absolute; top: 50%; left: 135px; transform: translateY(-50%); color: #444;
  font-size: 13px; pointer-events: none; }
"""


def most_upload() -> int:
    """The bytes that this server takes at a time."""
    return ROOM_UPLOAD if in_room() else MAX_UPLOAD


class Dropper(ReactiveHTML):
    """Hands the files to `receive`, after telling `progress` how far they are, or to `refuse`."""

    accept = param.String("")
    multiple = param.Boolean(True)
    piece_size = param.Integer(PIECE)
    piece = param.Dict({}, doc="The browser's latest message.")
    received = param.Integer(0, doc="Goes up to ask for the next piece.")

    _template = '<div><input id="chooser" type="file"></input><span>or drop here</span></div>'
    _scripts: ClassVar[Any] = {
        "render": "chooser.accept = data.accept; chooser.multiple = data.multiple;"
        "chooser.onchange = () => self.send()",
        "send": _SEND,
        "received": "state.next?.()",
    }

    def __init__(
        self,
        receive: Callable[[list[Source]], object],
        refuse: Callable[[str], object],
        progress: Callable[[str], object],
        **params: Any,
    ) -> None:
        super().__init__(stylesheets=[_STYLE], **{"width": 320, "margin": (5, 10), **params})
        self._receive, self._refuse, self._progress = receive, refuse, progress
        self._upload: object = None
        self._files: list[tuple[str, bytearray]] = []
        self.param.watch(self._take, "piece")

    def _take(self, event: Any) -> None:
        try:
            self._add(event.new)
        except (LookupError, TypeError, ValueError, OverflowError):
            self._stop("The upload arrived damaged. Choose the files again.")
        else:
            if "done" in event.new and self._upload is not None and self._is_ours(event.new):
                files, self._files, self._upload = self._files, [], None
                self._receive([Source(name, bytes(content)) for name, content in files])

    def _is_ours(self, piece: dict[str, Any]) -> bool:
        return piece.get("upload") == self._upload

    def _add(self, piece: dict[str, Any]) -> None:
        """The sizes that the browser states are only a courtesy: what arrives is counted too."""
        if "names" in piece:
            self._upload, size, count = piece["upload"], sum(piece["sizes"]), len(piece["names"])
            names = piece["names"][:MAX_FILES]
            self._files = [(str(name)[-_LONGEST_NAME:], bytearray()) for name in names]
        elif self._upload is None or not self._is_ours(piece):
            return
        else:
            if "bytes" in piece:
                self._files[piece["at"]][1].extend(b64decode(piece["bytes"]))
            size, count = sum(len(content) for _, content in self._files), len(self._files)
        if size > most_upload() or count > MAX_FILES:
            self._stop(
                f"The upload is too large: {size / 1e6:,.0f} MB in {count:,} files, "
                f"where the limit is {most_upload() / 1e6:,.0f} MB in {MAX_FILES}. Compress them "
                "with zip or gzip, or use the command line."
            )
        elif "unreadable" in piece:
            self._stop("The browser cannot read that. If it is a folder, drop its files or a zip.")
        elif "done" not in piece:
            if "bytes" in piece:
                self._progress(f"Receiving… {size / 1e6:,.0f} MB so far.")
            self.received += 1

    def _stop(self, cause: str) -> None:
        self._files, self._upload = [], None
        self._refuse(cause)
