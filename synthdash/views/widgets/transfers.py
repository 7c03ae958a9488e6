"""Uploads and downloads. Files are read and made off the event loop."""

import asyncio
import logging
from collections.abc import Callable
from functools import partial
from io import BytesIO
from typing import NamedTuple

import panel as pn

from synthdash.core.errors import InputError, SynthdashError
from synthdash.core.wording import listing
from synthdash.io.output.files import Files, as_file, as_zip, row_count
from synthdash.io.readers.source import Source
from synthdash.models.base import Model
from synthdash.views.hosting import host
from synthdash.views.widgets import text
from synthdash.views.widgets.file_drop import Dropper
from synthdash.views.widgets.live import FAULT, Paint, in_thread, paint_soon

TABLES = ".csv,.tsv,.txt,.gz,.xlsx,.parquet,.dta,.sav,.zsav,.sas7bdat,.xpt"
"""The endings of the files that hold a table."""

UNCHANGED = "Nothing was changed."

MOST_ROWS = 5_000_000
"""A download is held in memory and sent in one message, where a command writes as it goes."""

_BY_COMMAND = "Write it with the synthdash command, or with the model's export()."


class Download(NamedTuple):
    """`what` follows "Download". A `name` in .zip holds all of `files`, and any other is one."""

    what: str
    name: str
    files: Callable[[], Files]
    cure: str = _BY_COMMAND

    def make(self) -> BytesIO:
        """The file's bytes."""
        files, packed = self.files(), self.name.endswith(".zip")
        check_rows(files if packed else {self.name: files[self.name]}, self.cure)
        return as_zip(files) if packed else as_file(files[self.name])


def check_rows(files: Files, cure: str = _BY_COMMAND) -> None:
    """Refuse a table that is too long for a download."""
    for name, content in files.items():
        if isinstance(content, bytes) and name.endswith(".csv"):
            rows = content.count(b"\n") - 1
        else:
            rows = row_count(content)
        if rows > MOST_ROWS:
            raise InputError(
                f"{name} takes {rows:,} rows, and a download holds {MOST_ROWS:,}. {cure}"
            )


class Transfers:
    """Makes the widgets, and reports on them all in `message`.

    With a `model`, no download is made while it passes the server's limits.
    """

    def __init__(self, model: Model | None = None) -> None:
        self._model = model
        self.message = text.pane()

    def upload(self, accept: str, read: Callable[..., Paint], *, multiple: bool = False) -> Dropper:
        """`read` gets each chosen file as a `Source`, and gives the function that applies them.

        Files that cannot be read change nothing, and neither do files that later ones overtook.
        """
        latest: list[Source] = []

        async def load(sources: list[Source]) -> None:
            names = listing(source.name for source in sources)
            self._say(f"Reading {names}…")
            try:
                outcome = partial(self._apply, await in_thread(read, *sources), names)
            except Exception as error:
                outcome = partial(self._refuse, *cause(error), UNCHANGED)
            if sources is latest:
                paint_soon(outcome)

        def receive(sources: list[Source]) -> None:
            nonlocal latest
            latest = sources
            pn.state.execute(partial(load, latest))

        def refuse(line: str) -> None:
            self._refuse(line, UNCHANGED)

        return Dropper(receive, refuse, self._say, accept=accept, multiple=multiple)

    def download(
        self, label: str, name: str, make: Callable[[], BytesIO], note: Callable[[], str] = str
    ) -> pn.widgets.FileDownload:
        """A button that makes the file `name` when it is pressed, or says why it cannot.

        `note` gives anything that must be said of a file that was made.
        """

        def checked() -> BytesIO:
            if self._model is not None:
                host().check(self._model)
            return make()

        async def fetch() -> BytesIO:
            self._say(f"Preparing {name}…")
            try:
                content = await in_thread(checked)
            except Exception as error:
                self._refuse(f"No {name} was made.", *cause(error))
                raise asyncio.CancelledError from None  # the widget has no other way to decline
            self.message.object = (line := note()) and text.paragraph(line, "headline")
            return content

        return pn.widgets.FileDownload(label=label, filename=name, callback=fetch)

    def offer(self, download: Download) -> pn.widgets.FileDownload:
        """The button of a `Download`."""
        return self.download(f"Download {download.what}", download.name, download.make)

    def _apply(self, change: Paint, names: str) -> None:
        change()
        self._say(f"Loaded {names}.")

    def _say(self, line: str) -> None:
        self.message.object = text.paragraph(line, "headline")

    def _refuse(self, *lines: str) -> None:
        self.message.object = text.problem(*lines)


def cause(error: Exception) -> list[str]:
    """The lines that explain an error. One that is not ours is logged."""
    if isinstance(error, SynthdashError):
        return str(error).split("\n")
    logging.getLogger(__name__).error("A transfer failed", exc_info=error)
    return [FAULT]
