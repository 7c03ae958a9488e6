"""What the page /scenario saves, loads and puts in its link."""

from collections.abc import Callable, Sequence

from synthdash.core.errors import InputError
from synthdash.io.readers.source import Source
from synthdash.scenario import links, state
from synthdash.scenario.document import Scenario, from_uploads, parse
from synthdash.scenario.files import Bundle
from synthdash.scenario.model import ScenarioModel
from synthdash.views.widgets.sharing.states import DATA_MISSING, OWN_DATA


class ScenarioState:
    """The `State` of a whole scenario."""

    def __init__(self, model: ScenarioModel) -> None:
        self.model, self._example = model, ScenarioModel.example().scenario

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
        self.model._plan(scenario)
        return lambda: setattr(self.model, "scenario", scenario)

    def query(self) -> links.Query:
        scenario, seed = self.model.scenario, self.model.seed
        query = links.as_query({"seed": seed} if seed != scenario.seed else {})
        if scenario is self._example:
            return query
        if self.has_files and scenario.files is not self._example.files:
            return OWN_DATA
        return {"steps": [links.packed(scenario.text)], **query}

    def follow(self, query: dict[str, list[str]]) -> list[str]:
        faults = [DATA_MISSING] * bool(query.pop("data", None))
        if words := query.pop("steps", None):
            try:
                self.model.scenario = parse(links.unpacked(words[-1]), self._example.files)
            except InputError as error:
                faults += str(error).split("\n")
        return faults + links.apply_query(self.model, query, lambda _: None)
