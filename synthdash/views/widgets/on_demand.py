"""A tab whose content takes many solves, and so waits for a button."""

from collections.abc import Callable, Collection

import panel as pn
import param

from synthdash.core.progress import Progress
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, grey, row
from synthdash.views.widgets.live import Paint, newer_request_waits

_STALE = "The settings have changed since this was made. Press the button to make it again."


class OnDemand:
    """A subclass puts its panes in `body`, and fills them in `compute`.

    The content is greyed once the model changes, save in the parameters that it `ignores`.
    """

    def __init__(
        self,
        model: param.Parameterized,
        refresh: Callable[..., None],
        label: str,
        about: str,
        ignores: Collection[str] = (),
    ) -> None:
        self._watched, self._refresh, self._ignores = model, refresh, ignores
        self._about, self._asked = about, False
        self._made_for: object = None
        self._hint = text.pane(align="center")
        button = pn.widgets.Button(label=label, color="primary", on_click=self._ask)
        self.body = column()
        self.body.visible = False
        self.layout = column(row(button, self._hint), self.body)

    def compute(self, progress: Progress) -> Paint:
        """Do the slow part, and give the function that paints it."""
        raise NotImplementedError

    def prepare(self, result: object, progress: Progress) -> Paint:
        """Compute once per press, so that work which was cancelled does not come back."""
        asked, self._asked = self._asked, False
        settings = {n: v for n, v in self._watched.param.values().items() if n not in self._ignores}
        try:
            paint_body = self.compute(progress) if asked else None
        except Exception:
            self._asked = self._asked or newer_request_waits()  # abandoned, and not cancelled
            raise

        def paint() -> None:
            if paint_body is not None:
                paint_body()
                self._made_for, self.body.visible = settings, True
            stale = self._made_for not in (None, settings)
            self._hint.object = text.paragraph(_STALE if stale else self._about)
            grey(self.body, stale)

        return paint

    def _ask(self, _event: object) -> None:
        self._asked = True
        self._refresh()
