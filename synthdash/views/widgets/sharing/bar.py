"""The header's buttons that save, load and copy a page's state, and the drawer that they open."""

from collections.abc import Callable, Sequence
from io import BytesIO

import panel as pn

from synthdash.io.output.files import as_zip
from synthdash.scenario.state import FILE, scenario_files
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import row
from synthdash.views.widgets.sharing.snippet import Snippet
from synthdash.views.widgets.sharing.states import State
from synthdash.views.widgets.transfers import TABLES, Transfers

_BUTTON = {"margin": (4, 3), "align": "center", "height": 28}
_SMALL = ".bk-btn, .bk-btn a { font-size: 13px; padding: 2px 8px; line-height: 20px; }"
_DRAWER = {"background": "#F6F9FC", "border": "1px solid #9DB4C8", "border-radius": "6px"}


class SharingBar:
    """`buttons` go in the header, and `drawer` above the results.

    `left_out` says what a saved scenario lacks, if anything.
    """

    def __init__(self, state: State, left_out: Callable[[], str]) -> None:
        self._state, self._transfers = state, Transfers()
        self._save = self._transfers.download("Save scenario", FILE, self._saved, left_out)
        self.buttons = [
            self._save,
            pn.widgets.Button(label="Load scenario", on_click=self._offer_loading),
            pn.widgets.Button(label="Copy as Python", on_click=self._copy),
        ]
        for button in self.buttons:
            button.param.update(stylesheets=[_SMALL], **_BUTTON)
        self._body = pn.Column(sizing_mode="stretch_width")
        close = pn.widgets.Button(label="Close", on_click=self.close)
        self.drawer = row(
            pn.Column(self._body, self._transfers.message, sizing_mode="stretch_width"), close
        )
        self.drawer.param.update(visible=False, styles=_DRAWER, margin=(2, 10, 6, 10))
        self._transfers.message.param.watch(self._follow_message, "object")
        self._shows_faults = False

    def name_file(self) -> None:
        """Name the download after what it holds now."""
        self._save.filename = "scenario.zip" if self._state.has_files else FILE

    def tell(self, markup: str, *buttons: pn.widgets.Button) -> None:
        """Open the drawer on a message."""
        self._open(row(text.pane(markup, align="center"), *buttons))

    def list_faults(self, faults: Sequence[str]) -> None:
        """Say which parts of a link were left out, if any were."""
        if faults:
            self.tell(text.problem("Part of the link was left out.", *faults))
            self._shows_faults = True

    def forget_faults(self) -> None:
        """Take those away, since the page no longer shows what the link opened."""
        if self._shows_faults:
            self.close()

    def close(self, *_events: object) -> None:
        """Close the drawer."""
        self._body.objects, self._transfers.message.object = [], ""
        self.drawer.visible = self._shows_faults = False

    def _saved(self) -> BytesIO:
        scenario = self._state.scenario()
        if self._state.has_files:
            return as_zip(scenario_files(scenario))
        return BytesIO(scenario.text.encode())

    def _offer_loading(self, _event: object) -> None:
        dropper = self._transfers.upload(
            f".toml,.zip,.json,{TABLES}", lambda *files: self._state.read(files), multiple=True
        )
        about = "Choose a saved scenario: a .toml file with any files that it names, or their zip."
        self._open(row(dropper, text.pane(text.paragraph(about), align="center")))

    def _copy(self, _event: object) -> None:
        self._open(Snippet(self._state.python()))

    def _open(self, content: pn.viewable.Viewable) -> None:
        self._transfers.message.object, self._shows_faults = "", False
        self._body.objects, self.drawer.visible = [content], True

    def _follow_message(self, _event: object) -> None:
        self.drawer.visible = bool(self._body.objects or self._transfers.message.object)
