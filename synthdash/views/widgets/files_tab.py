"""The Files tab, which shows the inputs in use, offers the examples, and takes uploads."""

from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar

import panel as pn

from synthdash.core.warnings import no_warnings
from synthdash.io.intake.task import Task
from synthdash.io.intake.uploads import Upload
from synthdash.io.output.files import Files
from synthdash.io.readers.source import Source
from synthdash.models.base import Model
from synthdash.views.widgets import text
from synthdash.views.widgets.guided_import import GuidedImport
from synthdash.views.widgets.layout import column
from synthdash.views.widgets.page_memory import memory_of
from synthdash.views.widgets.transfers import Download, Transfers

_WRAPPED = ":host { max-width: calc(100% - 20px) !important; } .bk-btn { white-space: normal; }"


class FileTab:
    """A subclass says what its task reads. Files that cannot be read change nothing.

    `downloads` give the inputs in use, and `more` comes under the place to drop files. `asking`
    is the part that takes files, for a step that has none yet.
    """

    ABOUT: ClassVar[str] = ""
    """What else to know before dropping files."""

    FRESH: ClassVar[dict[str, Any]] = {}
    """Settings that were made to try the last problem, and must not bear on a new one."""

    EXAMPLES: ClassVar[tuple[str, ...]] = ()
    """The names of the examples, where there are several."""

    def __init__(
        self,
        model: Any,
        downloads: Sequence[Download] = (),
        more: Sequence[pn.viewable.Viewable] = (),
    ) -> None:
        self._model, self._in_use = model, text.pane()
        self._example = next(iter(self.EXAMPLES), "")
        transfers = Transfers(model)
        memory = memory_of(model)
        tools = self._suited(transfers) if memory.handed_on else self._examples(transfers)
        self._import = GuidedImport(self._task, self._use, tools, self.ABOUT, self._trial, memory)
        self.asking = self._import.layout
        self.layout = column(
            self._in_use,
            *([pn.Row(*map(transfers.offer, downloads))] if downloads else []),
            transfers.message,
            self.asking,
            *more,
        )
        self._follow()
        self._import.resume()
        model.param.watch(self._follow, "problem")

    def other_starts(self) -> list[pn.widgets.Button]:
        """Buttons that give a new step its data without a file."""
        return []

    def _examples(self, transfers: Transfers) -> list[pn.viewable.Viewable]:
        labels = {f"Example: {name}": name for name in self.EXAMPLES} or {"Back to the example": ""}
        return [
            transfers.offer(Download("the example as files", "example.zip", self._templates)),
            *(
                pn.widgets.Button(label=label, on_click=partial(self._choose_example, name))
                for label, name in labels.items()
            ),
        ]

    def _suited(self, transfers: Transfers) -> list[pn.viewable.Viewable]:
        """Buttons for the example files that go with the population of an earlier step."""
        tools: list[pn.viewable.Viewable] = []
        for what, file in memory_of(self._model).suited.items():
            use = partial(self._use_file, file)
            tools += [
                pn.widgets.Button(
                    label=f"Use {what}", color="primary", on_click=use, stylesheets=[_WRAPPED]
                ),
                transfers.offer(Download(file.name, file.name, partial(dict, [file]))),
            ]
        return tools

    def _use_file(self, file: Source, _event: object) -> None:
        self._import.receive([file])

    def _describe(self) -> str:
        """A sentence on the inputs in use."""
        raise NotImplementedError

    def _templates(self) -> Files:
        """The files of the example that was opened last."""
        raise NotImplementedError

    def _task(self, files: Sequence[Upload]) -> Task:
        """What these files are read for."""
        raise NotImplementedError

    def _trial(self, found: Any) -> Model | None:
        """A model of what the files hold, to be checked against the server's limits."""
        return type(self._model)(found)

    def _use(self, found: Any) -> None:
        self._model.param.update(problem=found, **self.FRESH)

    def _open_example(self) -> None:
        self._use(self._model.example().problem)

    @no_warnings()
    def _choose_example(self, name: str, _event: object) -> None:
        self._import.clear()
        self._example = name
        self._open_example()

    def _follow(self, *_events: object) -> None:
        self._in_use.object = text.heading("In use") + text.paragraph(self._describe())
