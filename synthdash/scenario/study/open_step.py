"""Record in a study what a page does to its model."""

from typing import Any

import pandas as pd

from synthdash.scenario import state
from synthdash.scenario.document import Reference, Step
from synthdash.scenario.files import Bundle
from synthdash.scenario.step_kinds import Kind
from synthdash.scenario.study.step import OwnData, Snapshot, StudyStep
from synthdash.scenario.study.study import Example, Study


class OpenStep:
    """A page's own model, and the step of the chain that it shows. An example is no step yet.

    A model that is a `stand_in` only receives the files that the step lacks.
    """

    def __init__(
        self,
        study: Study,
        kind: Kind,
        model: Any,
        step: StudyStep | None,
        kept: dict[str, Any],
        stand_in: bool = False,
    ) -> None:
        self._study, self.kind, self.model, self.step, self.kept = study, kind, model, step, kept
        self._version = step and study.chain.version(step)
        self._held = None if stand_in else kind.held(model)
        self._opening: tuple[str | None, Any] | None = None
        self._handed_on = {
            key: kind.input_of(model, key)
            for key in (step.step.references if step else ())
            if not stand_in or key in model.param
        }

    @property
    def is_outdated(self) -> bool:
        """Whether another page has changed or removed the step, or a step that feeds it."""
        if self.step is None:
            return False
        chain = self._study.chain
        return (now := chain.find(self.step.id)) is None or chain.version(now) != self._version

    def record(self) -> str:
        """Keep the model as it is now, and say what that did to the chain if it may surprise.

        An example joins the chain once it holds a visitor's data. An outdated page changes nothing.
        """
        if self.is_outdated:
            return ""
        held = self.kind.held(self.model)
        is_new = self._held is None or [*map(id, held)] != [*map(id, self._held)]
        had_own_data = (
            self._held is not None and self.step and "example" not in self.step.step.inputs
        )
        if is_new:
            self._held, self._opening = held, None
        if self.step is None:
            if is_new and self._opened_as()[0] is None:
                self.join()
            else:
                self._study.examples[self.kind.task.name] = Example(
                    Snapshot.of(self.model), self.kept
                )
            return ""
        if not is_new:
            self._put(self.step.step, self.step.files)
            return ""
        id_, before = self.step.id, self.step.step.references
        notice = ""
        if had_own_data and self._opened_as()[0]:
            notice = f"“{id_}” now holds an example in place of your data."
        elif lost := [one.step for key, one in before.items() if key not in self._references()]:
            notice = f"“{id_}” now has its own data in place of the result of “{lost[0]}”."
        if notice:
            self._study.allow_undo(f"replacing the data of “{id_}”")
        self._put_data(id_)
        return notice

    def join(self) -> StudyStep:
        """The step, which an example first becomes."""
        if self.step is not None:
            return self.step
        step = self._put_data(self._study.new_id(self.kind))
        self._study.examples.pop(self.kind.task.name, None)
        return step

    def _opened_as(self) -> tuple[str | None, Any]:
        self._opening = self._opening or state.opening(self.kind, self.model)
        return self._opening

    def _references(self) -> dict[str, Reference]:
        """Those of the step's references whose tables the model still holds."""
        references = self.step.step.references if self.step and not self._opened_as()[0] else {}
        held = {key: self.kind.input_of(self.model, key) for key in references}
        return {
            key: references[key]
            for key, table in held.items()
            if table is not None and _same(table, self._handed_on.get(key, table))
        }

    def _put_data(self, id: str) -> StudyStep:
        example, references = self._opened_as()[0], self._references()
        self._handed_on = {key: self.kind.input_of(self.model, key) for key in references}
        kind = self.kind.task.name  # its first kind of step takes all that its model can hold
        if example:
            return self._put(Step(id, kind, {"example": example}, {}), Bundle({}))
        files = OwnData(self.kind, self.model, references)
        return self._put(Step(id, kind, references, {}), files)

    def _put(self, written: Step, files: Bundle | OwnData | None) -> StudyStep:
        """Write the model's settings into the step. A seed that the scenario gives is left out."""
        study, step = self._study, self.step
        given = state.stated_settings(self.model, self._opened_as()[1])
        inherited = study.chain.seed(written._replace(settings={}))
        if given["seed"] == inherited and "seed" not in written.settings:
            del given["seed"]
        written = written._replace(settings=given)
        if step is None or step.step != written or step.files is not files:
            step = StudyStep(written, files, self.kept, handed_on=step.handed_on if step else None)
            study.put(step)
        step.opened = study.chain.version_before(step), Snapshot.of(self.model)
        self.step, self._version = step, study.chain.version(step)
        return step


def _same(one: object, other: object) -> bool:
    """A table that was read twice is the same if its cells are."""
    return one is other or (isinstance(one, pd.DataFrame) and one.equals(other))
