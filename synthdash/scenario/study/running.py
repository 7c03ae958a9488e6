"""Run a study's chain without solving again what its pages have solved."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from synthdash.core.progress import Progress, silent
from synthdash.scenario.document import Scenario
from synthdash.scenario.model import ScenarioModel
from synthdash.scenario.plan import given_inputs, opened, plan, within
from synthdash.scenario.result import Result
from synthdash.scenario.runner import Runner
from synthdash.scenario.step_inputs import fed_files
from synthdash.scenario.stores import Job, Made, Store
from synthdash.scenario.study.chain import Chain
from synthdash.scenario.study.next_steps import suited_files
from synthdash.scenario.study.step import HandedOn, Snapshot, StudyStep
from synthdash.scenario.study.study import Outputs, Study

Guard = Callable[[Any], object]


class _ChainStore:
    """Writes a step from its page's model. If there is none, it leaves one for the page."""

    def __init__(self, chain: Chain, outputs: Outputs, guard: Guard) -> None:
        self._chain, self._outputs, self._guard = chain, outputs, guard

    def find(self, name: str, key: str) -> Made | None:
        return self._outputs.from_files.find(name, key) or self._outputs.from_pages.find(name, key)

    def make(self, job: Job, progress: Progress) -> Made:
        chain = self._chain
        step: Any = chain.find(job.name)
        if (model := chain.model(step, type(job.model))) is None:
            step.opened = chain.version_before(step), Snapshot.of(job.model)
            return self._outputs.from_files.make(job, progress)
        self._guard(model)
        return self._outputs.from_pages.make(job._replace(model=model), progress)


def hand_on(
    chain: Chain, step: StudyStep, outputs: Outputs, guard: Guard, progress: Progress
) -> HandedOn:
    """What the steps that feed a step give it. Those that have changed are run first."""
    if (handed_on := chain.handed_on(step)) is not None:
        return handed_on
    whole, ids = chain.scenario, [one.id for one in chain.before(step)]
    seeded = (
        one._replace(settings={**one.settings, "seed": chain.seed(one)})
        for one in map(whole.step, ids)
    )
    earlier = replace(whole, steps=tuple(seeded))
    planned = plan(earlier, guard)
    store = _ChainStore(chain, outputs, guard)
    made = Runner(earlier, planned, store, "csv", guard).run(progress)._made
    with within(whole, step.id):
        _, feeds = given_inputs(whole, step.step._replace(inputs=step.step.references), planned)
    files, source = fed_files(made, feeds), planned[step.sources[0]]
    handed_on = HandedOn(files, tuple(source.tables), suited_files(step, source, made))
    step.handed_on = chain.version_before(step), handed_on
    return handed_on


def read_inputs(chain: Chain, step: StudyStep, handed_on: HandedOn, kind: type) -> Any:
    """A new model of a complete step. Its settings are left for its page to check."""
    if (model := chain.model(step, kind)) is not None:
        return model
    written = chain.scenario.step(step.id)
    own = {key: value for key, value in written.inputs.items() if key not in written.references}
    with within(chain.scenario, step.id):
        arguments, _ = given_inputs(chain.scenario, written._replace(inputs=own), {})
        model = opened(written, {**arguments, **handed_on.files}, written.settings)
    step.opened = chain.version_before(step), (snapshot := Snapshot.of(model))
    return snapshot.model(kind, seed=chain.seed(step.step))


class StudyModel(ScenarioModel):
    """The model of a study's chain. What it exports is run from the scenario's files alone."""

    def __init__(self, study: Study) -> None:
        super().__init__(study.chain.scenario)
        self._study, self._outputs = study, study.outputs
        self._steps = self._outputs.from_files
        self._stages.share(self._outputs.stages)

    def _in_memory(
        self, scenario: Scenario, format: str, store: Store, progress: Progress = silent
    ) -> Result:
        chain, used = self._study.chain, store
        if store is self._steps and chain.is_written:
            ours = chain.scenario
            if ours.files is scenario.files and ours.text == scenario.text:
                used = _ChainStore(chain, self._outputs, self._guard)
        return super()._in_memory(scenario, format, used, progress)
