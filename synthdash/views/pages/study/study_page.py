"""What the page of a step and the page of the chain have in common."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any
from urllib.parse import urlencode

import panel as pn

from synthdash import tasks
from synthdash.core.errors import InputError, SynthdashError
from synthdash.core.progress import Progress
from synthdash.core.wording import listing
from synthdash.io.readers.source import Source
from synthdash.scenario import links
from synthdash.scenario.document import Scenario
from synthdash.scenario.plan import plan
from synthdash.scenario.step_kinds import KINDS, Kind
from synthdash.scenario.study.next_steps import NextStep, next_steps
from synthdash.scenario.study.step import StudyStep
from synthdash.views.hosting import Visit, host, served
from synthdash.views.pages.frame import frame
from synthdash.views.pages.study.chain_bar import ChainBar, Chip, Item
from synthdash.views.widgets import text
from synthdash.views.widgets.guided_import import put_aside
from synthdash.views.widgets.layout import row
from synthdash.views.widgets.live import Paint, Worker
from synthdash.views.widgets.sharing.address import Address
from synthdash.views.widgets.sharing.bar import SharingBar

CHAIN = "scenario"
"""The route of the page of the chain."""

_NEW_STUDY = (
    "Start a new study? All the steps, files and results of this one will be forgotten. "
    "To keep them, cancel and export the whole study first."
)


class StudyPage:
    """A subclass fills the page, and is the `State` that its header saves and its link holds.

    Nothing in the study refers to a page. A page asks whether it is outdated when the visitor
    comes back to it, and then opens again.
    """

    def __init__(self, route: str, visit: Visit) -> None:
        self._route, self._visit, self._study = route, visit, visit.study
        self._address, self._sharing = Address(), SharingBar(self, self._left_out)
        self._bar = ChainBar(visit.cookie)
        self._bar.visible = visit.is_kept
        self._bar.param.watch(self._check_in, "seen")
        self._line = pn.Row(
            self._bar, sizing_mode="stretch_width", styles={"flex-wrap": "wrap", "row-gap": "4px"}
        )
        self._side, self._main = (pn.Column(sizing_mode="stretch_width") for _ in range(2))

    @property
    def has_files(self) -> bool:
        """Whether the saved scenario has files with it."""
        return self._study.chain.has_files

    def scenario(self) -> Scenario:
        """What is saved."""
        return self._study.chain.scenario

    def python(self) -> str:
        """Code that gives the same result."""
        raise NotImplementedError

    def read(self, sources: Sequence[Source]) -> Callable[[], None]:
        """Check a saved scenario, and give the function that opens it."""
        raise NotImplementedError

    def query(self) -> links.Query:
        """What the page's link holds."""
        raise NotImplementedError

    def template(self) -> pn.template.BootstrapTemplate:
        """The whole page."""
        notice, self._study.notice = self._study.notice, ""
        if notice:
            self._offer_undo(notice)
        self._draw_chain()
        main = [self._sharing.drawer, self._line, self._main]
        return frame(self._route, self._sharing.buttons, sidebar=[self._side], main=main)

    def _is_outdated(self) -> bool:
        """Whether another page has changed what this one shows."""
        raise NotImplementedError

    def _shown_step(self) -> StudyStep | None:
        """The step that the page shows, if it is one."""
        return None

    def _own_items(self) -> Iterator[Item]:
        """The page's own lines in the menu of the study."""
        raise NotImplementedError

    def _result(self) -> tuple[str, Sequence[str]]:
        """What to call the result that can be handed on, and its tables."""
        raise NotImplementedError

    def _source(self) -> str:
        """The id of the step of that result."""
        raise NotImplementedError

    def _shows_example(self) -> bool:
        """Whether what the page shows is no part of the chain."""
        raise NotImplementedError

    def _left_out(self) -> str:
        """A sentence on what the visitor has in their study, and Save scenario does not save."""
        if self._shows_example() and self._study.chain.steps:
            return "This saved the example alone. To save your study, open one of its steps."
        return self._study.left_out()

    def _link(self) -> str:
        """The link that opens this page again, as the study has it."""
        step = self._shown_step()
        return link_to(step) if step and self._study.chain.find(step.id) else self._route

    def _lay_out(self, side: Sequence[Any], main: Sequence[Any]) -> None:
        self._side.objects, self._main.objects = list(side), list(main)
        self._draw_chain()

    def _wait_for(self, work: Callable[[Progress], Paint], what: str) -> None:
        """Do on a thread what must be done before the page can be laid out."""

        def stopped(cause: str) -> None:
            again = pn.widgets.Button(label="Try again", on_click=worker.request)
            self._main.objects = [row(text.pane(text.problem(cause)), worker.indicator), again]

        worker = Worker(work, stopped)
        self._main.objects = [row(text.pane(text.paragraph(what, "headline")), worker.indicator)]
        (worker.open if served() else worker.request)()

    def _loading(self, scenario: Scenario) -> Callable[[], None]:
        """Check a scenario, and give the function that makes it the study."""
        self._visit.check_space(scenario.files)
        plan(scenario, host().check)
        return partial(self._replace_study, scenario)

    def _replace_study(self, scenario: Scenario) -> None:
        self._study.load(scenario)
        self._bar.go_to(CHAIN)

    def _offer_undo(self, notice: str) -> None:
        undo = pn.widgets.Button(label="Undo", color="primary", on_click=lambda _: self._undo())
        self._sharing.tell(text.paragraph(notice, "headline"), undo)

    def _check_in(self, *_events: object) -> None:
        if self._is_outdated():
            self._bar.go_to(self._link())
        else:
            self._draw_chain()

    def _draw_chain(self) -> None:
        self._sharing.name_file()
        self._bar.show_chain([*self._chips()], [*self._study_items()], [*self._next_items()])

    def _chips(self) -> Iterator[Chip]:
        steps, shown = self._study.chain.steps, self._shown_step()
        for before, step in zip((None, *steps), steps, strict=False):
            reads = f" It reads {listing(step.sources)}." if step.sources else ""
            waits = step.files is None
            yield Chip(
                step.id,
                link_to(step),
                f"{step.kind.task.card.link}.{reads}{' It waits for its files.' * waits}",
                is_shown=shown is not None and shown.id == step.id,
                is_draft=waits,
                follows=before is not None and before.id in step.sources,
            )
        if steps and self._shows_example():
            yield Chip("example", "", "This page is not part of your study.", True, is_draft=True)

    def _study_items(self) -> Iterator[Item]:
        study = self._study
        if study.chain.complete:
            yield Item("Show the chain", link=CHAIN)
            about = "Every step's results, with the scenario that repeats them."
            yield Item("Export the whole study", about, link=f"{CHAIN}?tab=Export")
        yield from self._own_items()
        if study.undo is not None:
            yield Item(f"Undo {study.undo.change}", action=self._undo)
        yield Item("Start a new study", action=self._start_anew, question=_NEW_STUDY)
        yield Item("", self._visit.terms)

    def _next_items(self) -> Iterator[Item]:
        name, tables = self._result()
        if offers := [*next_steps(tables)]:
            yield Item(f"With {name}")
        yield from (Item(one.label, action=partial(self._hand_on, one)) for one in offers)
        yield Item("From nothing")
        for task in tasks.TASKS:
            yield Item(task.card.link, action=partial(self._add, KINDS[task.name], dict))

    def _go_to_step(self, id: str, *_events: object) -> None:
        if (step := self._study.chain.find(id)) is not None:
            self._bar.go_to(link_to(step))

    def _removal(self, step: StudyStep) -> Item:
        effect = self._study.without(step.id)[1]
        return Item(f"Remove “{step.id}”", effect, action=partial(self._remove, step.id))

    def _hand_on(self, offer: NextStep) -> None:
        if self._is_outdated():
            self._check_in()
        else:
            self._add(offer.kind, lambda: offer.references(self._source()))

    def _add(self, kind: Kind, references: Callable[[], Any]) -> None:
        try:
            self._bar.go_to(link_to(self._study.add(kind, references())))
        except InputError as error:
            self._refuse(error)

    def _remove(self, id: str) -> None:
        if (step := self._study.chain.find(id)) is not None:
            self._study.remove(id)
        source = step and step.sources and self._study.chain.find(step.sources[0])
        self._bar.go_to(link_to(source) if source and self._route != CHAIN else self._route)

    def _undo(self) -> None:
        files = {step.id: step.files for step in self._study.chain.steps}
        self._study.take_back()
        for step in self._study.chain.steps:
            if files.get(step.id, step.files) is not step.files:
                put_aside(step.kept)
        self._bar.go_to(self._link())

    def _start_anew(self) -> None:
        self._study.clear()
        self._bar.go_to("home")

    def _refuse(self, error: SynthdashError) -> None:
        self._sharing.tell(text.problem(*str(error).split("\n")))


def link_to(step: StudyStep) -> str:
    """The link of a step's page."""
    return f"{step.kind.task.route}?{urlencode({'step': step.id})}"
