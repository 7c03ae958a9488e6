"""What a page's state is made of: one task's model, or a whole scenario."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from synthdash.core.errors import InputError
from synthdash.io.readers.source import Source
from synthdash.models.stage_cache import Stages
from synthdash.scenario import links, settings, state
from synthdash.scenario.document import Scenario, from_uploads, parse
from synthdash.scenario.files import Bundle
from synthdash.scenario.model import ScenarioModel
from synthdash.scenario.step_kinds import Kind
from synthdash.views import allowance

_OWN = {"data": ["own"]}
_NO_DATA = (
    "data: the link was made with someone's own files, which a link does not hold. This is the "
    "example. Ask them for the saved scenario."
)


def within_limits(model: Any) -> None:
    """Hold a step to the server's limits, as it is given and as it is solved."""
    allowance.check(model)
    allowance.guard(model)


class State(Protocol):
    """`model` is the page's own."""

    model: Any

    @property
    def has_files(self) -> bool:
        """Whether the saved scenario has files with it."""

    def scenario(self) -> Scenario:
        """The state, to be saved."""

    def python(self) -> str:
        """Code that gives the same result."""

    def read(self, sources: Sequence[Source]) -> Callable[[], None]:
        """Check a saved scenario, and give the function that puts it on the page."""

    def query(self) -> links.Query:
        """What a link must hold."""

    def follow(self, query: dict[str, list[str]]) -> list[str]:
        """Take on what a link holds, and give the reasons for what was left out."""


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
        other = state.step_model(self._kind, from_uploads([*sources]), allowance.check)
        return lambda: state.adopt(self.model, other)

    def query(self) -> links.Query:
        example, fresh = self._opening()
        data = _OWN if example is None else {"example": [example]}
        first = example == self._kind.examples[0]
        return ({} if first else data) | links.as_query(settings.changed(self.model, fresh))

    def follow(self, query: dict[str, list[str]]) -> list[str]:
        faults = [_NO_DATA] * bool(query.pop("data", None))
        if names := query.pop("example", None):
            try:
                name = settings.known(names[-1], self._kind.examples, "example")
                state.adopt(self.model, self._kind.example(name))
            except InputError as error:
                faults.append(str(error))
        return faults + links.apply_query(self.model, query, self._check)

    def _check(self, model: Any) -> None:
        allowance.check(model)
        self._kind.check(model)

    def _opening(self) -> tuple[str | None, Any]:
        """The example in use, and a model of the same data as it opens."""
        held = tuple(self._kind.held(self.model))
        return self._stages.get("opening", held, lambda: state.opening(self._kind, self.model))


class ChainState:
    """The state of the page /scenario."""

    def __init__(self, model: ScenarioModel) -> None:
        self.model, self._example = model, ScenarioModel.example().scenario
        model._guard = within_limits

    @property
    def has_files(self) -> bool:
        scenario = self.model.scenario
        return isinstance(scenario.files, Bundle) and any(step.names for step in scenario.steps)

    def scenario(self) -> Scenario:
        return self.model.scenario.with_seed(self.model.seed)

    def python(self) -> str:
        if self.model.scenario is self._example:
            seed = f"seed={self.model.seed}" * (self.model.seed != self._example.seed)
            return state.script(f"model = sd.ScenarioModel.example({seed})")
        lines = "".join(f"    {line!r}\n" for line in self.model.text.splitlines(keepends=True))
        note = state.UNZIP * self.has_files
        return state.script(f"{note}model = sd.ScenarioModel.from_text(\n{lines})")

    def read(self, sources: Sequence[Source]) -> Callable[[], None]:
        scenario = from_uploads([*sources])
        self.model._vet(scenario)
        return lambda: setattr(self.model, "scenario", scenario)

    def query(self) -> links.Query:
        scenario, seed = self.model.scenario, self.model.seed
        query = links.as_query({"seed": seed} if seed != scenario.seed else {})
        if scenario is self._example:
            return query
        if self.has_files and scenario.files is not self._example.files:
            return _OWN
        return {"steps": [links.packed(scenario.text)], **query}

    def follow(self, query: dict[str, list[str]]) -> list[str]:
        faults = [_NO_DATA] * bool(query.pop("data", None))
        if words := query.pop("steps", None):
            try:
                self.model.scenario = parse(links.unpacked(words[-1]), self._example.files)
            except InputError as error:
                faults += str(error).split("\n")
        return faults + links.apply_query(self.model, query, lambda _: None)
