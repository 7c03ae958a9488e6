"""One step of a study: how it is written in the scenario, its files, and what was made of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import count
from threading import Lock
from typing import Any, NamedTuple

from synthdash.io.output.files import as_file
from synthdash.io.readers.source import Source
from synthdash.models.stage_cache import Stages
from synthdash.scenario.document import Step
from synthdash.scenario.files import Bundle
from synthdash.scenario.step_kinds import KINDS, Kind

Version = tuple[tuple[int, int], ...]
"""The revision and the seed of some steps. It changes whenever their results may."""

_revisions = count()


class Snapshot(NamedTuple):
    """A model's parameters and its stages. It holds no model, and so no page's watchers."""

    values: Mapping[str, Any]
    stages: Stages

    @classmethod
    def of(cls, model: Any) -> "Snapshot":
        """The parameters as they are now, and the stages as the model goes on to compute them."""
        stages = Stages()
        stages.share(model._stages)
        return cls({k: v for k, v in model.param.values().items() if k != "name"}, stages)

    def model(self, kind: type, **changes: Any) -> Any:
        """A new model, which finds every result that is kept."""
        model = kind(**{**self.values, **changes})
        model._stages.share(self.stages)
        return model


class OwnData:
    """The data that a page has put in a model. It is written as files when they are first needed.

    The inputs that are `handed_on` by earlier steps are left out.
    """

    def __init__(self, kind: Kind, model: Any, handed_on: Mapping[str, object]) -> None:
        self._kind, self._handed_on, self._lock = kind, set(handed_on), Lock()
        self._held: Snapshot | Step = Snapshot.of(model)._replace(stages=Stages())
        self._contents: dict[str, bytes] = {}

    def written(self, folder: str) -> tuple[dict[str, Any], dict[str, bytes]]:
        """The step's inputs, and the files that they name, all of which lie in `folder`."""
        with self._lock:
            step = self._write() if isinstance(self._held, Snapshot) else self._held
        inputs = dict(step.inputs)
        for key, names in step.names.items():
            paths = [f"{folder}/{name}" for name in names]
            inputs[key] = paths if isinstance(inputs[key], list) else paths[0]
        return inputs, {f"{folder}/{name}": content for name, content in self._contents.items()}

    def _write(self) -> Step:
        held: Any = self._held
        inputs, files = self._kind.saved(held.model(self._kind.model))
        own = {key: value for key, value in inputs.items() if key not in self._handed_on}
        step = Step("", self._kind.name, own, {})
        named = {name for names in step.names.values() for name in names}
        self._contents = {
            name: as_file(content).getvalue()
            for name, content in files.items()
            if name in named or name.partition("/")[0] in named
        }
        self._held = step
        return step


class HandedOn(NamedTuple):
    """What the earlier steps give a step.

    `files` go by the name of their input. `tables` names all the tables of that population, and
    `suited` has any example files that go with it, by what they hold.
    """

    files: Mapping[str, Source | list[Source]] = {}
    tables: tuple[str, ...] = ()
    suited: Mapping[str, Source] = {}


@dataclass(eq=False)
class StudyStep:
    """A change of the inputs or the settings makes a new one. Only the results are set in place."""

    step: Step
    """With `OwnData`, its inputs are only those that earlier steps give."""
    files: Bundle | OwnData | None
    """None while the step waits for its files."""
    kept: dict[str, Any] = field(default_factory=dict)
    """What its page remembers, such as the open tab and the files that are not in use yet."""
    revision: int = field(default_factory=lambda: next(_revisions), init=False)
    opened: tuple[Version, Snapshot] | None = None
    """Its model, with the version of the earlier steps that the model has read."""
    handed_on: tuple[Version, HandedOn] | None = None

    @property
    def id(self) -> str:
        """Its name in the scenario."""
        return self.step.id

    @property
    def kind(self) -> Kind:
        """What sort of step it is."""
        return KINDS[self.step.kind]

    @property
    def sources(self) -> list[str]:
        """The ids of the steps that it reads."""
        return list(dict.fromkeys(one.step for one in self.step.references.values()))
