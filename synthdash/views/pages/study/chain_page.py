"""The page /scenario, which shows the chain of the visitor's study, or else the example."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import panel as pn

from synthdash.core.errors import SynthdashError
from synthdash.core.progress import Progress
from synthdash.io.readers.source import Source
from synthdash.scenario import links
from synthdash.scenario.document import Scenario, from_uploads
from synthdash.scenario.model import ScenarioModel
from synthdash.scenario.study.running import StudyModel
from synthdash.views.hosting import Visit
from synthdash.views.pages.scenario import ScenarioView
from synthdash.views.pages.scenario.state import ScenarioState
from synthdash.views.pages.study.chain_bar import Item
from synthdash.views.pages.study.study_page import CHAIN, StudyPage
from synthdash.views.widgets import text
from synthdash.views.widgets.live import Paint
from synthdash.views.widgets.page_memory import PageMemory, lend_memory
from synthdash.views.widgets.sharing.states import OWN_DATA

_EXAMPLE = {"example": ["town"]}


class ChainPage(StudyPage):
    """The steps in a link are shown as the example is, and never replace the visitor's own."""

    def __init__(self, visit: Visit) -> None:
        super().__init__(CHAIN, visit)
        self._chain, link = self._study.chain, self._address.settings
        self._state: ScenarioState | None = None
        self._view: ScenarioView | None = None
        self._is_own = bool(self._chain.complete) and (not link or link == self._own_query())
        if not self._is_own:
            self._open_example()
        elif self._chain.is_written:
            self._open_chain()
        else:
            self._wait_for(self._write, "Reading the steps…")

    @property
    def has_files(self) -> bool:
        return self._state.has_files if self._state else super().has_files

    def scenario(self) -> Scenario:
        return self._state.scenario() if self._state else super().scenario()

    def python(self) -> str:
        return self._state.python() if self._state else ""

    def read(self, sources: Sequence[Source]) -> Callable[[], None]:
        if self._state is not None and not self._visit.is_kept:
            return self._state.read(sources)
        return self._loading(from_uploads([*sources]))

    def query(self) -> links.Query:
        if self._is_own or self._state is None:
            return self._own_query()
        return self._state.query() or (_EXAMPLE if self._study.chain.complete else {})

    def _own_query(self) -> links.Query:
        chain = self._chain
        return OWN_DATA if chain.has_files else {"steps": [links.packed(chain.scenario.text)]}

    def _open_example(self) -> None:
        """As the visitor left it, unless the link says otherwise."""
        link, left, faults = self._address.settings, self._study.example_scenario, []
        shown = left and ScenarioState(left._twin())
        if not shown or (link and link != (shown.query() or _EXAMPLE)):
            shown = ScenarioState(ScenarioModel.example())
            faults = shown.follow({key: link[key] for key in link if key != "example"})
        self._show(shown, self._keep_example, {})
        self._keep_example()
        self._sharing.list_faults(faults)

    def _keep_example(self, *_events: object) -> None:
        if self._state is not None:
            self._study.example_scenario = self._state.model._twin()

    def _write(self, progress: Progress) -> Paint:
        try:
            _ = self._chain.scenario
        except SynthdashError as error:
            return partial(self._lay_out, [], [text.pane(text.problem(*str(error).split("\n")))])
        return self._open_chain

    def _open_chain(self) -> None:
        if self._is_outdated():
            self._check_in()
            return
        model = StudyModel(self._study)
        lend_memory(model, PageMemory(self._study.kept, check_space=self._visit.check_space))
        remove = pn.widgets.Button(label="Remove this step", on_click=self._remove_chosen)
        options = {"go_to_step": self._go_to_step, "buttons": [remove]}
        self._show(ScenarioState(model), self._revise, self._study.kept, **options)
        if left_out := self._study.left_out():
            self._main.insert(0, text.pane(text.paragraph(left_out)))

    def _show(
        self,
        shown: ScenarioState,
        record: Callable[..., None],
        kept: dict[str, Any],
        **options: Any,
    ) -> None:
        self._state, model = shown, shown.model
        model.param.watch(record, ["scenario", "seed"])
        self._view = view = ScenarioView(model, **options)
        self._address.keep(self.query, model, view, kept)
        self._lay_out([view.controls], [view.main])

    def _revise(self, *_events: object) -> None:
        if self._is_outdated():
            self._check_in()
            return
        self._study.revise(self.scenario())
        self._chain = self._study.chain
        self._draw_chain()

    def _remove_chosen(self, _event: object) -> None:
        """Ask first, if other steps read it."""
        id = self._source()
        if not any(id in step.sources for step in self._study.chain.steps):
            self._remove(id)
            return
        remove = pn.widgets.Button(
            label=f"Remove “{id}”", color="primary", on_click=lambda _: self._remove(id)
        )
        self._sharing.tell(text.paragraph(self._study.without(id)[1], "headline"), remove)

    def _is_outdated(self) -> bool:
        return self._is_own and self._study.chain is not self._chain

    def _shows_example(self) -> bool:
        return not self._is_own

    def _own_items(self) -> Iterator[Item]:
        if self._is_own:
            about = "Your own steps stay as they are."
            yield Item("Open the example scenario", about, link=f"{CHAIN}?example=town")
        else:
            yield Item("Make this scenario your study", action=self._adopt)
        yield from map(self._removal, self._study.chain.steps)

    def _adopt(self) -> None:
        self._replace_study(self.scenario())

    def _result(self) -> tuple[str, Sequence[str]]:
        result = self._view._shown if self._view and self._is_own else None
        planned = result and result._planned.get(self._source())
        return (f"“{planned.step.id}”", [*planned.tables]) if planned else ("", ())

    def _source(self) -> str:
        return self._view.chosen.value if self._view else ""
