"""One task's model as a scenario of one step, or as Python, and back."""

import posixpath
from collections.abc import Iterable
from typing import Any

from synthdash.core.errors import InputError
from synthdash.io.output.files import Files, as_file
from synthdash.scenario import settings
from synthdash.scenario.document import Scenario, Step, one_step
from synthdash.scenario.files import Bundle, Disk
from synthdash.scenario.plan import plan
from synthdash.scenario.step_kinds import Kind

FILE = "scenario.toml"
UNZIP = '# Press "Save scenario", unzip it, and run this in that folder.\n'


def as_scenario(kind: Kind, model: Any) -> Scenario:
    """The model's data and settings."""
    example, fresh = opening(kind, model)
    inputs, files = ({"example": example}, {}) if example else kind.saved(model)
    given = stated_settings(model, fresh)
    seed = given.pop("seed")
    contents = {name: as_file(content).getvalue() for name, content in files.items()}
    return one_step(Step(kind.name, kind.name, inputs, given), Bundle(contents), seed)


def stated_settings(model: Any, fresh: Any) -> dict[str, Any]:
    """All the model's settings, so that a later change of a default cannot alter them.

    Only those that are empty, and are so in a `fresh` model of the same data, are left out.
    """
    usual = settings.values(fresh)
    return {
        name: value
        for name, value in settings.values(model).items()
        if value not in (None, {}, []) or value != usual[name]
    }


def named_files(bundle: Disk | Bundle, names: Iterable[str]) -> dict[str, bytes]:
    """The files in memory that are read for these names of files and folders."""
    files: dict[str, bytes] = {}
    if isinstance(bundle, Bundle):
        for name in names:
            found: Any = bundle.folder(name)
            files |= dict(found if isinstance(found, list) else [found, *bundle.rules_beside(name)])
    return files


def scenario_files(scenario: Scenario) -> Files:
    """The scenario and the files in memory that it names, to be saved side by side."""
    files = named_files(scenario.files, scenario.names)
    depth = max((name.split("/").count("..") for name in files), default=0)
    everything = {FILE: scenario.text.encode(), **files}  # no path may lead out of the zip
    return {posixpath.normpath("scenario/" * depth + n): held for n, held in everything.items()}


def step_model(kind: Kind, scenario: Scenario, guard: Any) -> Any:
    """A model of the scenario's one step, if it is of that `kind`."""
    [step, *more] = scenario.steps
    if more or step.kind != kind.name:
        what = f"{len(scenario.steps)} steps" if more else f'a step of the kind "{step.kind}"'
        raise InputError(
            f"{scenario.place}: it has {what}, and this page takes one step of the kind "
            f'"{kind.name}". Load it on the Scenario page.'
        )
    return plan(scenario, guard)[step.id].model


def adopt(model: Any, other: Any) -> None:
    """Give `model` the data and the settings of `other`."""
    model.problem = other.problem  # first, as it resets some settings
    values = other.param.values()
    model.param.update({key: values[key] for key in values if key not in ("name", "problem")})


def opening(kind: Kind, model: Any) -> tuple[str | None, Any]:
    """The example that a model holds, if any, and a model of the same data as it opens."""
    example = kind.example_of(model)
    return example, kind.example(example) if example else kind.model(model.problem)


def as_python(kind: Kind, model: Any) -> str:
    """Code that gives the model's result. With a user's own data, it reads the saved scenario's."""
    example, fresh = opening(kind, model)
    if example:
        note, call = "", "example"
        arguments = [repr(example)] * (len(kind.examples) > 1)
    else:
        note, call = UNZIP, "from_files"
        arguments = [f"{key}={value!r}" for key, value in kind.saved(model)[0].items()]
    arguments += [f"{name}={value!r}" for name, value in settings.changed(model, fresh).items()]
    lines = "".join(f"\n    {argument}," for argument in arguments) + "\n" * bool(arguments)
    name = kind.task.model.rpartition(":")[2]
    return script(f"{note}model = sd.{name}.{call}({lines})")


def script(opening: str) -> str:
    """The lines that make `model`, between those that all copied code has."""
    return f"import synthdash as sd\n\n{opening}\nresult = model.result\nprint(result.summary)\n"
