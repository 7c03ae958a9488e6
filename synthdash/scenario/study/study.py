"""All that one visitor has: a chain of steps, and the examples as they left them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, NamedTuple

from synthdash.core.errors import InputError
from synthdash.core.wording import listing
from synthdash.models.stage_cache import Stages
from synthdash.scenario.document import Reference, Scenario, Step, check_step_count
from synthdash.scenario.files import Bundle
from synthdash.scenario.model import ScenarioModel
from synthdash.scenario.step_kinds import KINDS, Kind, Shape
from synthdash.scenario.stores import Memory
from synthdash.scenario.study.chain import Chain
from synthdash.scenario.study.step import Snapshot, StudyStep

_PINS = ("pin", "compared")
"""The names under which a task's page and the page of the chain remember a whole result."""


class Undo(NamedTuple):
    """The chain as it was before a change, and that change, as in "removing “fit”"."""

    change: str
    chain: Chain


class Example(NamedTuple):
    """A task's example, which is no step of the chain, and what its page remembers."""

    snapshot: Snapshot
    kept: dict[str, Any]


@dataclass(frozen=True)
class Outputs:
    """The files that the steps wrote, and the result of the last run of them all."""

    from_files: Memory = field(default_factory=Memory)
    """Those of models that read the scenario's files, as `synthdash run` does."""
    from_pages: Memory = field(default_factory=Memory)
    """Those of the pages' models. The tables are the same, but a report may have more notes."""
    stages: Stages = field(default_factory=Stages)


class Study:
    """It holds data only. No page watches it, so a page that is closed leaves nothing in it."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        """Start anew, and keep nothing."""
        self.chain, self.outputs = Chain(), Outputs()
        self.undo: Undo | None = None
        self.examples: dict[str, Example] = {}
        """By the name of the task."""
        self.example_scenario: ScenarioModel | None = None
        self.last_shown: dict[str, str] = {}
        """The id of a step, by the route of its page."""
        self.kept: dict[str, Any] = {}
        """What the page of the chain remembers."""
        self.notice = ""
        """What the next page is to say of the last change."""

    def new_id(self, kind: Kind) -> str:
        """The id of one more step of that kind."""
        check_step_count(len(self.chain.steps) + 1)
        taken = {step.id.casefold() for step in self.chain.steps}
        ids = (kind.name + f"_{n}" * (n > 1) for n in count(1))
        return next(id for id in ids if id not in taken)

    def add(self, kind: Kind, references: Mapping[str, Reference]) -> StudyStep:
        """Add a step that reads those tables. It waits for its other files."""
        written = Step(self.new_id(kind), kind.name, dict(references), {})
        self.put(step := StudyStep(written, None))
        return step

    def put(self, step: StudyStep) -> None:
        """Replace the step of the same id. A new step, or one that waited for files, comes last."""
        old, steps = self.chain.find(step.id), self.chain.steps
        if old is None or old.files is None:
            steps = (*(other for other in steps if other is not old), step)
        self._set(replace(self.chain, steps=tuple(step if s is old else s for s in steps)))

    def without(self, id: str) -> tuple[Chain, str]:
        """The chain without a step, and a sentence on what becomes of the steps that read it.

        If the step only added to a population, they read that population. Otherwise they go too.
        """
        chain, gone, moved, steps = self.chain, [id], [], []
        removed = chain.find(id)
        source = removed.step.references.get("population") if removed else None
        for one in chain.steps:
            if source and id in one.sources:
                moved.append(one.id)
                steps.append(StudyStep(_reading(one.step, id, source), one.files, one.kept))
            elif set(one.sources) & set(gone):
                gone.append(one.id)
            elif one.id != id:
                steps.append(one)
        if source and moved:
            effect = f"{_named(moved)} will read “{source.step}” in its place."
        elif gone[1:]:
            effect = f"{_named(gone[1:])} cannot do without it, and will be removed too."
        else:
            effect = "No other step reads it."
        return replace(chain, steps=tuple(steps)), effect

    def remove(self, id: str) -> None:
        """Remove a step as `without` says. It can be undone."""
        chain = self.without(id)[0]
        gone = [step.id for step in self.chain.steps if chain.find(step.id) is None]
        self.allow_undo(f"removing “{id}”")
        self._set(chain)
        self.notice = f"Removed {_named(gone)}."

    def load(self, scenario: Scenario) -> None:
        """Put a saved scenario in the place of the chain. It can be undone."""
        self.allow_undo("loading a scenario")
        self.notice = "This scenario has replaced your earlier steps." * bool(self.chain.steps)
        self._set(Chain.of(scenario, (StudyStep(s, _bundle(scenario)) for s in scenario.steps)))

    def revise(self, scenario: Scenario) -> None:
        """Take the chain's scenario with another text. Steps that are as they were keep all."""
        chain, steps = self.chain, []
        written = {step.id: step for step in chain.scenario.steps}
        for step in scenario.steps:
            old = chain.find(step.id)
            if old is not None and written.get(step.id) == step:
                steps.append(old)
            else:
                steps.append(StudyStep(step, _bundle(scenario), old.kept if old else {}))
        ids = {step.id for step in steps}
        waiting = (s for s in chain.steps if s.files is None and s.id not in ids)
        if steps != chain.complete:
            self.allow_undo("the change of the text")
        self._set(Chain.of(scenario, [*steps, *(s for s in waiting if ids.issuperset(s.sources))]))

    def allow_undo(self, change: str) -> None:
        """Keep the chain as it is before a change that loses some of it."""
        if self.chain.steps:
            self.undo = Undo(change, self.chain)

    def take_back(self) -> None:
        """Undo. What was done since can be had again in the same way."""
        if (undo := self.undo) is not None:
            self.undo = Undo("the last undo", self.chain)
            self._set(undo.chain)

    def left_out(self) -> str:
        """A sentence on the steps that the chain's scenario lacks, if there are any."""
        waiting = [step.id for step in self.chain.steps if step.files is None]
        line = f"Steps that wait for their files are not run, saved or exported: {_named(waiting)}."
        return line if waiting else ""

    def forget_example_results(self) -> None:
        """Keep only the settings of the examples."""
        for name, (snapshot, kept) in [*self.examples.items()]:
            self.examples[name] = Example(snapshot._replace(stages=Stages()), kept)
        if (model := self.example_scenario) is not None:
            self.example_scenario = ScenarioModel(model.scenario, seed=model.seed)

    def forget_results(self) -> None:
        """Keep only the files, the settings and what the pages remember."""
        self.forget_example_results()
        self.outputs = Outputs()
        for step in (*self.chain.steps, *(self.undo.chain.steps if self.undo else ())):
            step.opened = step.handed_on = None

    def forget_pins(self) -> None:
        """Drop the results that the pages keep to compare with."""
        for kept in self._page_memories():
            for name in _PINS:
                kept.pop(name, None)

    def forget_undo(self) -> None:
        """Drop the steps that undoing would bring back."""
        self.undo = None

    def inputs(self) -> list[object]:
        """What is left when the results, the pins and the undo are forgotten."""
        items = (item for kept in self._page_memories() for item in [*kept.items()])
        files = (step.files for step in self.chain.steps)
        return [*files, *(value for name, value in items if name not in _PINS)]

    def _page_memories(self) -> list[dict[str, Any]]:
        examples = [*self.examples.values()]
        return [self.kept, *(s.kept for s in self.chain.steps), *(one.kept for one in examples)]

    def _set(self, chain: Chain) -> None:
        self.chain = chain
        for store in (self.outputs.from_files, self.outputs.from_pages):
            store.keep_only([step.id for step in chain.steps])


def _reading(step: Step, removed: str, source: Reference) -> Step:
    """The step, reading from `source` what it read from the step that is `removed`."""
    usual = {key: source.table for key, s in KINDS[step.kind].inputs.items() if s is Shape.TABLE}
    changes = {
        key: one._replace(step=source.step, table=one.table or usual.get(key))
        for key, one in step.references.items()
        if one.step == removed
    }
    return step._replace(inputs={**step.inputs, **changes})


def _bundle(scenario: Scenario) -> Bundle:
    if not isinstance(scenario.files, Bundle):
        raise InputError(f"{scenario.place}: a study reads no file on disk. Load it as a zip.")
    return scenario.files


def _named(ids: list[str]) -> str:
    return listing((f"“{id}”" for id in ids), most=len(ids))
