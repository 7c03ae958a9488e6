"""The one list of tasks. The commands, pages, scenario steps, check-ups and reports read it.

An entry names its parts as "module:object", and a part is imported only when it is used. This
module therefore imports nothing of synthdash, and a numeric command starts without Panel.
"""

import pkgutil
from collections.abc import Mapping
from threading import RLock
from typing import Any, NamedTuple

example_lock = RLock()
"""Held while an example loads. An example is known by its identity, so there must be only one."""


class Card(NamedTuple):
    """A card of the home page: the data that a visitor has, the link's text, and what they get."""

    have: str
    link: str
    get: str
    first_row: bool = True


class Task(NamedTuple):
    """Where the parts of one task are. CONTRIBUTING.md says how to write each of them."""

    name: str
    """The kind of its scenario step, and its "task" in report.json."""
    route: str
    """The path of its page."""
    label: str
    """Its link in the navigation bar."""
    card: Card
    model: str
    """Its `Model` class, whose `example()` the page opens on and whose `view()` the page shows."""
    commands: Mapping[str, str]
    """By each command's name, a module with `configure(parser)` and `run(arguments)`."""
    step: str
    """Its subclass of `scenario.step_kinds.Kind`."""
    report: str
    """A function of the model and its result, which gives the `Contents` of the HTML report."""
    trials: str
    """A function of the problem, which gives the `Trial` buttons above the page's results."""
    room_limits: str
    """Its `server.task_limits.RoomLimits`."""
    check_up: str | None = None
    """Its `io.intake.paths.Recognizer`, if `synthdash check` can tell its files from others."""
    files_tab: str | None = None
    """Its `FileTab`, with which a new step of a study asks for its files."""
    shares_results: bool = True
    """Whether a server solves the example once for all visitors who choose the same settings."""
    uses_other_cores: bool = True
    """Whether a server solves it in another process, which sends every stage back anew."""
    other_steps: Mapping[str, str] = {}
    """Any further kinds of step that use its model, by their names."""

    def example(self) -> Any:
        """A new model of the example that the page opens on. All such models share one problem."""
        with example_lock:
            return load(self.model).example()


TASKS = [
    Task(
        name="fit",
        route="fitting",
        label="Fit",
        card=Card(
            "A sample of households or persons, and counts for each zone",
            "Fit a sample to zones",
            "Whole households in every zone, which add up to the counts. "
            "A PopulationSim project goes here too.",
        ),
        model="synthdash.models.fitting:FittingModel",
        commands={"fit": "synthdash.cli.fit"},
        step="synthdash.scenario.step_kinds.fit:Fit",
        report="synthdash.plots.report.fitting:contents",
        trials="synthdash.views.pages.fitting.try_this:trials",
        files_tab="synthdash.views.pages.fitting.files:Inputs",
        room_limits="synthdash.server.task_limits:FITTING",
        check_up="synthdash.io.intake.recognizers:FITTING",
    ),
    Task(
        name="assemble",
        route="assembly",
        label="Assemble",
        card=Card(
            "Published tables, and no sample",
            "Assemble households",
            "Every person placed in a household, and an account of where the tables disagree.",
        ),
        model="synthdash.models.assembly:AssemblyModel",
        commands={"tabulate": "synthdash.cli.tabulate", "assemble": "synthdash.cli.assemble"},
        step="synthdash.scenario.step_kinds.assemble:Assemble",
        report="synthdash.plots.report.assembly:contents",
        trials="synthdash.views.pages.assembly.try_this:trials",
        files_tab="synthdash.views.pages.assembly.files:Inputs",
        room_limits="synthdash.server.task_limits:ASSEMBLY",
        check_up="synthdash.io.intake.recognizers:ASSEMBLY",
    ),
    Task(
        name="enrich",
        route="enrichment",
        label="Enrich",
        card=Card(
            "A population, and deciles, brackets or shares of something that it lacks",
            "Add an attribute",
            "The same population with one more column, such as income or cars.",
        ),
        model="synthdash.models.enrichment:EnrichmentModel",
        commands={"enrich": "synthdash.cli.enrich"},
        step="synthdash.scenario.step_kinds.enrich:Enrich",
        report="synthdash.plots.report.enrichment:contents",
        trials="synthdash.views.pages.enrichment.try_this:trials",
        files_tab="synthdash.views.pages.enrichment.files:Inputs",
        room_limits="synthdash.server.task_limits:ENRICHMENT",
        check_up="synthdash.io.intake.recognizers:ENRICHMENT",
    ),
    Task(
        name="match",
        route="matching",
        label="Match",
        card=Card(
            "A population, and a second survey",
            "Copy from a survey",
            "Each record with the answers of a similar donor, such as travel or spending.",
            first_row=False,
        ),
        model="synthdash.models.matching:MatchingModel",
        commands={"match": "synthdash.cli.match"},
        step="synthdash.scenario.step_kinds.match:Match",
        report="synthdash.plots.report.matching:contents",
        trials="synthdash.views.pages.matching.try_this:trials",
        files_tab="synthdash.views.pages.matching.files:Inputs",
        room_limits="synthdash.server.matching_limits:MATCHING",
    ),
    Task(
        name="pair",
        route="pairing",
        label="Pair",
        card=Card(
            "Figures on two populations, and on how they link",
            "Pair two populations",
            "Both populations and their links: households in dwellings, or workers in firms.",
        ),
        model="synthdash.models.pairing:PairingModel",
        commands={"pair": "synthdash.cli.pair"},
        step="synthdash.scenario.step_kinds.pair:Pair",
        report="synthdash.plots.report.pairing:contents",
        trials="synthdash.views.pages.pairing.try_this:trials",
        files_tab="synthdash.views.pages.pairing.files:Inputs",
        room_limits="synthdash.server.task_limits:PAIRING",
        check_up="synthdash.io.intake.recognizers:PAIRING",
    ),
    Task(
        name="place",
        route="placement",
        label="Place",
        card=Card(
            "A population, the outlines of its zones, and workplaces or schools",
            "Put people on the map",
            "A home for each household, and a place to work or study for each person.",
            first_row=False,
        ),
        model="synthdash.models.placement:PlacementModel",
        commands={"place": "synthdash.cli.place", "assign": "synthdash.cli.assign"},
        step="synthdash.scenario.step_kinds.place:Place",
        other_steps={"assign": "synthdash.scenario.step_kinds.place:Assign"},
        report="synthdash.plots.report.placement:contents",
        trials="synthdash.views.pages.placement.try_this:trials",
        files_tab="synthdash.views.pages.placement.files:Inputs",
        room_limits="synthdash.server.placement_limits:PLACEMENT",
        check_up="synthdash.io.intake.placement:PLACEMENT",
        uses_other_cores=False,  # a move keeps the homes, so the map need not be sent again
    ),
    Task(
        name="compare",
        route="compare",
        label="Compare",
        card=Card(
            "A small sample, and doubts about it",
            "Compare methods",
            "Every method rebuilds a known population, and you see when a sample beats none.",
            first_row=False,
        ),
        model="synthdash.models.comparison:ComparisonModel",
        commands={},
        step="synthdash.scenario.step_kinds.compare:Compare",
        report="synthdash.plots.report.comparison:contents",
        trials="synthdash.views.pages.comparison.try_this:trials",
        files_tab="synthdash.views.pages.comparison.files:Inputs",
        room_limits="synthdash.server.task_limits:COMPARISON",
        shares_results=False,  # its single runs are shared instead
    ),
]
"""In the order of the navigation bar."""


def load(part: str) -> Any:
    """Import a part that an entry names."""
    return pkgutil.resolve_name(part)


def by_name() -> dict[str, Task]:
    """The tasks by their names."""
    return {task.name: task for task in TASKS}


def by_kind() -> dict[str, Task]:
    """The tasks by the kinds of their steps."""
    return {kind: task for task in TASKS for kind in (task.name, *task.other_steps)}


def by_route() -> dict[str, Task]:
    """The tasks by the routes of their pages."""
    return {task.route: task for task in TASKS}


def task_of(model: object) -> Task | None:
    """The task that a model belongs to. A scenario or a lesson belongs to none."""
    return next((task for task in TASKS if isinstance(model, load(task.model))), None)
