"""What a page saves, loads and puts in its link, and how a task's page does so."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from synthdash.core.errors import InputError
from synthdash.io.readers.source import Source
from synthdash.models.stage_cache import Stages
from synthdash.scenario import links, settings, state
from synthdash.scenario.document import Scenario, from_uploads
from synthdash.scenario.step_kinds import Kind
from synthdash.views.hosting import host

OWN_DATA = {"data": ["own"]}
DATA_MISSING = (
    "data: the link was made with someone's own files, which a link does not hold. If they were "
    "yours, that study is no longer kept. This is the example. To see those files, load the "
    "scenario that was saved with them."
)


class State(Protocol):
    """What the buttons in a page's header work on."""

    @property
    def has_files(self) -> bool:
        """Whether the saved scenario has files with it."""

    def scenario(self) -> Scenario:
        """The state, to be saved."""

    def python(self) -> str:
        """Code that gives the same result."""

    def read(self, sources: Sequence[Source]) -> Callable[[], None]:
        """Check a saved scenario, and give the function that puts it on the page."""


class TaskState:
    """The state of a task's page."""

    def __init__(self, kind: Kind, model: Any) -> None:
        self._kind, self.model, self._stages = kind, model, Stages()

    @property
    def has_files(self) -> bool:
        return self._opening()[0] is None

    def scenario(self) -> Scenario:
        return state.as_scenario(self._kind, self.model)

    def python(self) -> str:
        return state.as_python(self._kind, self.model)

    def read(self, sources: Sequence[Source]) -> Callable[[], None]:
        other = state.step_model(self._kind, from_uploads([*sources]), host().check)
        return lambda: state.adopt(self.model, other)

    def query(self) -> links.Query:
        """What a link must hold."""
        example, fresh = self._opening()
        data = OWN_DATA if example is None else {"example": [example]}
        first = example == self._kind.examples[0]
        return ({} if first else data) | links.as_query(settings.changed(self.model, fresh))

    def follow(self, query: dict[str, list[str]]) -> list[str]:
        """Take on what a link holds, and give the reasons for what was left out."""
        faults = [DATA_MISSING] * bool(query.pop("data", None))
        if names := query.pop("example", None):
            try:
                name = settings.known(names[-1], self._kind.examples, "example")
                state.adopt(self.model, self._kind.example(name))
            except InputError as error:
                faults.append(str(error))
        return faults + links.apply_query(self.model, query, self._check)

    def _check(self, model: Any) -> None:
        host().check(model)
        self._kind.check(model)

    def _opening(self) -> tuple[str | None, Any]:
        """The example in use, and a model of the same data as it opens."""
        held = tuple(self._kind.held(self.model))
        return self._stages.get("opening", held, lambda: state.opening(self._kind, self.model))
