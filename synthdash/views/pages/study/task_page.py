"""A task's page, which shows a step of the visitor's study, or else the task's example."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import panel as pn

from synthdash import tasks
from synthdash.core.errors import SynthdashError
from synthdash.core.progress import Progress
from synthdash.io.readers.source import Source
from synthdash.scenario import links, settings, state
from synthdash.scenario.document import Scenario, from_uploads
from synthdash.scenario.step_kinds import KINDS
from synthdash.scenario.study.open_step import OpenStep
from synthdash.scenario.study.running import hand_on, read_inputs
from synthdash.scenario.study.step import HandedOn, Snapshot, StudyStep
from synthdash.views.hosting import Visit, within_limits
from synthdash.views.pages.study import missing_files
from synthdash.views.pages.study.chain_bar import Item
from synthdash.views.pages.study.study_page import StudyPage
from synthdash.views.widgets import text
from synthdash.views.widgets.guided_import import put_aside
from synthdash.views.widgets.live import Paint, paint_soon
from synthdash.views.widgets.page_memory import PageMemory, lend_memory
from synthdash.views.widgets.sharing.states import TaskState
from synthdash.views.widgets.try_this import TrialBar


class TaskPage(StudyPage):
    """A link's settings go to the example. They reach a visitor's own step only at their word."""

    def __init__(self, task: tasks.Task, visit: Visit) -> None:
        super().__init__(task.route, visit)
        self._task, self._model_class = task, tasks.load(task.model)
        self._chain = self._study.chain
        self._step = step = self._chosen_step()
        self._kind = step.kind if step else KINDS[task.name]
        self._handed_on = HandedOn()
        self._open: OpenStep | None = None
        self._state: TaskState | None = None
        """Once there is a model to show."""
        if step is None:
            self._open_example()
            return
        self._study.last_shown[task.route] = step.id
        handed_on, model = self._chain.handed_on(step), self._chain.model(step, self._model_class)
        if handed_on is not None and model is not None:
            self._open_step(step, handed_on, model)
        else:
            # The browser must know the view's components from the start.
            tasks.load(self._model_class._VIEW)
            earlier = "Running the earlier steps…" if step.sources else "Reading the files…"
            self._wait_for(partial(self._prepare, step), earlier)

    @property
    def has_files(self) -> bool:
        return alone.has_files if (alone := self._alone()) else super().has_files

    def scenario(self) -> Scenario:
        return alone.scenario() if (alone := self._alone()) else super().scenario()

    def python(self) -> str:
        if alone := self._alone():
            return alone.python()
        step = self._shown_step()
        own = f".result.model({step.id!r})" if step and self._state else ""
        return state.script(f"{state.UNZIP}model = sd.ScenarioModel.from_file({state.FILE!r}){own}")

    def read(self, sources: Sequence[Source]) -> Callable[[], None]:
        """One step of this kind goes on the page. Any other scenario becomes the study."""
        scenario = from_uploads([*sources])
        suits = [step.kind for step in scenario.steps] == [self._kind.name]
        if self._state is None or (self._visit.is_kept and not suits):
            return self._loading(scenario)
        self._visit.check_space(scenario.files)
        adopt = self._state.read(sources)

        def load() -> None:
            self._study.allow_undo("loading a scenario")
            if self._open is not None:
                put_aside(self._open.kept)
            adopt()

        return load

    def query(self) -> links.Query:
        query = self._state.query() if self._state else {}
        if step := self._shown_step():
            return {"step": [step.id], **query}
        return query or ({"example": [self._kind.examples[0]]} if self._own_steps() else {})

    def _own_steps(self) -> dict[str, StudyStep]:
        return {s.id: s for s in self._study.chain.steps if s.kind.task.route == self._route}

    def _chosen_step(self) -> StudyStep | None:
        """The step that the link names. For a link that says nothing, the one last shown."""
        own = self._own_steps()
        if self._address.step in own or self._address.settings or not own:
            return own.get(self._address.step)
        return own.get(self._study.last_shown.get(self._route, "")) or [*own.values()][-1]

    def _alone(self) -> TaskState | None:
        """The state of the model, if it is an example or all that the study has."""
        return (
            self._state if self._shows_example() or len(self._study.chain.complete) == 1 else None
        )

    def _open_example(self) -> None:
        """As the visitor left it, unless the link says otherwise."""
        link, left, faults = self._address.settings, self._study.examples.get(self._task.name), []
        shown = left and TaskState(self._kind, left.snapshot.model(self._model_class))
        if not shown or (link and link != (shown.query() or {"example": [self._kind.examples[0]]})):
            shown = TaskState(self._kind, self._task.example())
            faults = shown.follow(dict(link))
        kept = dict(left.kept) if left else {}
        self._open = OpenStep(self._study, self._kind, shown.model, None, kept)
        self._open.record()
        self._show(shown, self._open)
        self._sharing.list_faults(faults)

    def _prepare(self, step: StudyStep, progress: Progress) -> Paint:
        """Run the earlier steps, and read this one's files."""
        chain, fault = self._chain, ""
        try:
            handed_on = hand_on(chain, step, self._study.outputs, within_limits, progress)
        except SynthdashError as error:
            return partial(self._explain_earlier, step, str(error))
        if step.files is not None:
            try:
                model = read_inputs(chain, step, handed_on, self._model_class)
                return partial(self._open_step, step, handed_on, model)
            except SynthdashError as error:
                fault = str(error)
        stand_in = self._kind.stand_in(handed_on.files)
        stand_in.param.update({**step.step.settings, "seed": chain.seed(step.step)})
        return partial(self._ask, step, handed_on, stand_in, fault)

    def _explain_earlier(self, step: StudyStep, fault: str) -> None:
        opening = f"“{step.id}” reads the result of an earlier step, and cannot have it."
        buttons = [
            pn.widgets.Button(label=f"Open “{one.id}”", on_click=partial(self._go_to_step, one.id))
            for one in self._chain.before(step)
        ]
        problem = text.pane(text.problem(opening, *fault.split("\n")), margin=10)
        self._lay_out([missing_files.about(step)], [problem, pn.Row(*buttons)])

    def _ask(self, step: StudyStep, handed_on: HandedOn, stand_in: Any, fault: str) -> None:
        if self._is_outdated():
            self._check_in()
            return
        self._handed_on = handed_on
        self._open = waiting = OpenStep(self._study, self._kind, stand_in, step, step.kept, True)
        put_aside(step.kept)
        self._lend_memory(waiting)
        request = missing_files.request(step, stand_in, fault)
        stand_in.param.watch(lambda *_: paint_soon(self._take_files), self._kind.data_parameters())
        self._lay_out([missing_files.about(step)], request)

    def _take_files(self) -> None:
        """The stand-in has the step's data now. A new model shows it, with a new Files tab."""
        if (waiting := self._open) is None or self._state is not None:
            return
        if waiting.is_outdated:
            self._check_in()
            return
        waiting.record()
        step, self._chain = waiting.join(), self._study.chain
        self._step = step
        self._open_step(step, self._handed_on, Snapshot.of(waiting.model).model(self._model_class))

    def _open_step(self, step: StudyStep, handed_on: HandedOn, model: Any) -> None:
        if self._is_outdated():
            self._check_in()
            return
        self._handed_on = handed_on if step.sources else HandedOn()
        self._open = OpenStep(self._study, self._kind, model, step, step.kept)
        self._show(TaskState(self._kind, model), self._open)
        own = links.as_query(settings.values(model))
        link = {k: v for k, v in self._address.settings.items() if k not in ("data", "example")}
        if any(own.get(key) != words for key, words in link.items()):
            apply = pn.widgets.Button(label="Apply them", on_click=partial(self._apply_link, link))
            line = (
                f"This is your own step “{step.id}”, as you left it. The link has other settings."
            )
            self._sharing.tell(text.paragraph(line, "headline"), apply)

    def _apply_link(self, link: dict[str, list[str]], _event: object) -> None:
        if self._state is not None:
            self._study.allow_undo("applying the link's settings")
            self._sharing.close()
            self._sharing.list_faults(self._state.follow(link))

    def _lend_memory(self, opened: OpenStep) -> None:
        files, _, suited = self._handed_on
        lend_memory(opened.model, PageMemory(opened.kept, files, suited, self._visit.check_space))

    def _show(self, shown: TaskState, opened: OpenStep) -> None:
        self._state, model = shown, shown.model
        self._lend_memory(opened)
        model.param.watch(self._record, [name for name in model.param if name != "name"])
        view = model.view()
        self._address.keep(self.query, model, view, opened.kept)
        trials = TrialBar(model, tasks.load(self._task.trials), view.result_reader)
        self._line.objects = [self._bar, trials.buttons]
        self._lay_out([view.controls], [trials.words, view.main])

    def _record(self, *_events: object) -> None:
        opened: Any = self._open
        if opened.is_outdated:
            self._check_in()
            return
        before = opened.step
        try:
            notice = opened.record()
        except SynthdashError as error:
            self._refuse(error)
            return
        self._sharing.name_file()
        if self._state is not None and self._state.has_files:
            self._sharing.forget_faults()
        else:
            put_aside(opened.kept)
        if before is not None and before.sources != opened.step.sources:
            self._study.notice = notice  # the Files tab still has the tables that were handed on
            self._bar.go_to(self._link())
        elif notice:
            self._offer_undo(notice)
        if before is None and opened.step is not None:
            self._study.last_shown[self._route] = opened.step.id
            self._draw_chain()

    def _check_in(self, *_events: object) -> None:
        if self._open is not None and self._shows_example():
            self._record()  # of two pages of the example, the one last looked at is kept
        super()._check_in()

    def _is_outdated(self) -> bool:
        if self._open is not None:
            return self._open.is_outdated
        chain, step = self._study.chain, self._step
        now = step and chain.find(step.id)
        return step is not None and (not now or chain.version(now) != self._chain.version(step))

    def _shown_step(self) -> StudyStep | None:
        return self._step if self._open is None else self._open.step

    def _shows_example(self) -> bool:
        return self._shown_step() is None

    def _own_items(self) -> Iterator[Item]:
        if step := self._shown_step():
            yield self._removal(step)
        else:
            yield Item("Add this example to the study", action=self._join)
        link = f"{self._route}?example={self._kind.examples[0]}"
        yield Item("Open the example afresh", "Your own steps stay as they are.", link=link)

    def _join(self) -> None:
        try:
            self._source()
        except SynthdashError as error:
            self._refuse(error)
        else:
            self._bar.go_to(self._link())

    def _result(self) -> tuple[str, Sequence[str]]:
        tables: Sequence[str] = ()
        if self._state is not None:
            step = self._shown_step()
            adds_to_one = step is not None and "population" in step.step.references
            if adds_to_one and not self._kind.makes_population:
                tables = self._handed_on.tables
            else:
                with suppress(SynthdashError):  # the status line says what is wrong
                    tables = self._kind.tables(self._state.model)
        return "this result", tables

    def _source(self) -> str:
        opened: Any = self._open
        return opened.join().id
