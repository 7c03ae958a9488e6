"""A study's steps at one moment, and the scenario that they make."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import tomlkit
from tomlkit.items import AoT

from synthdash.core.errors import InputError
from synthdash.io.readers.import_rules import inline
from synthdash.scenario.document import FORMAT_VERSION, Scenario, Step, parse, step_text
from synthdash.scenario.files import Bundle
from synthdash.scenario.plan import seed_of
from synthdash.scenario.state import FILE, named_files
from synthdash.scenario.study.step import HandedOn, OwnData, StudyStep, Version

_BLANK = Scenario((), Bundle({}), 0, "", FILE, f"format_version = {FORMAT_VERSION}\nseed = 0\n")


@dataclass(frozen=True, eq=False)
class Chain:
    """It never changes, so a thread can run it while a page makes the next one.

    `base` is the scenario that was last loaded or edited, whose seed, name and comments stay.
    """

    steps: tuple[StudyStep, ...] = ()
    base: Scenario = _BLANK
    _written: list[Scenario] = field(default_factory=list, init=False)
    """No cached_property, whose one lock would hold up all visitors before Python 3.12."""

    @classmethod
    def of(cls, scenario: Scenario, steps: Iterable[StudyStep]) -> "Chain":
        """The chain whose complete `steps` are just those of `scenario`."""
        chain = cls(tuple(steps), replace(scenario, files=_BLANK.files))
        chain._written.append(scenario)
        return chain

    @property
    def complete(self) -> list[StudyStep]:
        """The steps that have their files. Only these are in the scenario."""
        return [step for step in self.steps if step.files is not None]

    @property
    def has_files(self) -> bool:
        """Whether some step reads files, and not just an example."""
        return any(isinstance(one.files, OwnData) or one.step.names for one in self.complete)

    @property
    def is_written(self) -> bool:
        """Whether `scenario` is at hand. Writing a visitor's tables can take seconds."""
        return bool(self._written)

    @property
    def scenario(self) -> Scenario:
        """The complete steps with their files."""
        if not self._written:
            self._written.append(self._write())
        return self._written[0]

    def _write(self) -> Scenario:
        if not self.complete:
            raise InputError("No step has its files yet. Give it those, or open an example.")
        contents: dict[str, bytes] = {}
        for one in self.complete:
            if isinstance(one.files, Bundle):
                for name in (name for names in one.step.names.values() for name in names):
                    with suppress(InputError):  # running the step says which file is missing
                        contents |= named_files(one.files, [name])
        steps = [_with_files(one, contents) for one in self.complete]
        return parse(_rewritten(self.base, steps), Bundle(contents), self.base.place)

    def find(self, id: str) -> StudyStep | None:
        """The step of that id, if there is one."""
        return next((step for step in self.steps if step.id == id), None)

    def before(self, step: StudyStep) -> list[StudyStep]:
        """The steps that feed a step, directly or not, in the order that they run."""
        wanted = set(step.sources)
        for other in reversed(self.steps):
            if other.id in wanted:
                wanted.update(other.sources)
        return [other for other in self.steps if other.id in wanted]

    def seed(self, step: Step) -> int:
        """The seed that the scenario gives a step. One that is not in it yet would come last."""
        steps = [one.step for one in self.complete]
        return seed_of(replace(self.base, steps=(*steps, step)), step)

    def version_before(self, step: StudyStep) -> Version:
        """That of the steps that feed a step."""
        return tuple((one.revision, self.seed(one.step)) for one in self.before(step))

    def version(self, step: StudyStep) -> Version:
        """That of a step and of all that feed it."""
        return (*self.version_before(step), (step.revision, self.seed(step.step)))

    def model(self, step: StudyStep, kind: type) -> Any | None:
        """A new model of a step with its results, or None if its inputs have yet to be read."""
        if (opened := step.opened) is None or opened[0] != self.version_before(step):
            return None
        return opened[1].model(kind, seed=self.seed(step.step))

    def handed_on(self, step: StudyStep) -> HandedOn | None:
        """What the earlier steps give a step, or None if they have yet to be run."""
        if not step.sources:
            return HandedOn()
        found = step.handed_on
        return found[1] if found and found[0] == self.version_before(step) else None


def _with_files(one: StudyStep, contents: dict[str, bytes]) -> Step:
    """A step as the scenario has it. Its own data joins `contents`, in a folder that is free."""
    if not isinstance(one.files, OwnData):
        return one.step
    folder = f"inputs/{one.id}"
    while any(name.startswith(f"{folder}/") for name in contents):
        folder += "_"
    inputs, files = one.files.written(folder)
    contents |= files
    return one.step._replace(inputs={**one.step.inputs, **inputs})


def _rewritten(base: Scenario, steps: list[Step]) -> str:
    """The text of `base` with these steps. What has not changed stays, with its comments."""
    document: Any = tomlkit.parse(base.text)
    now = {step.id: step for step in steps}
    staying = [step.id for step in base.steps if step.id in now]
    if not (staying and isinstance(document["steps"], AoT) and staying == [*now][: len(staying)]):
        document.pop("steps", None)
        staying = []
    for at, old in reversed([*enumerate(base.steps)] if staying else []):
        if old.id not in now:
            del document["steps"][at]
            continue
        table, before, after = document["steps"][at], old.plain(), now[old.id].plain()
        for key in before | after:
            if before.get(key) != after.get(key):
                table.pop(key, None)
                if key in after:
                    table[key] = inline(after[key])
    added = (f"\n[[steps]]\n{step_text(step)}" for step in steps[len(staying) :])
    return document.as_string().rstrip() + "\n" + "".join(added)
