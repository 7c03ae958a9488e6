"""What a placement takes on the Files tab, and gives on the Export tab."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from synthdash.core.labels import find_column
from synthdash.core.wording import counted, listing, sentence
from synthdash.io.export import FORMATS
from synthdash.io.intake.placement import Placement
from synthdash.io.intake.uploads import Upload
from synthdash.io.output.files import Files
from synthdash.io.tasks.placement.problem import problem_files
from synthdash.models.placement import PlacementModel
from synthdash.placement import Problem
from synthdash.placement.inputs.selection import likely_workers
from synthdash.views.widgets.export_tab import ExportTab
from synthdash.views.widgets.files_tab import FileTab
from synthdash.views.widgets.page_memory import memory_of

_REMOVABLE = ("buildings", "destinations", "flows", "bands")
_OF_THE_POPULATION = ("zone", "where", "by", "group_means", "mean_distance")


class Inputs(FileTab):
    """A population and its places. Each file replaces only the one of its kind."""

    ABOUT = "Each file replaces only the one of its kind, so they can come one at a time."

    def __init__(self, model: PlacementModel) -> None:
        self._remove = {
            name: pn.widgets.Button(label=f"Remove the {name}", on_click=partial(self._drop, name))
            for name in _REMOVABLE
        }
        super().__init__(model, more=[pn.FlexBox(*self._remove.values())])

    def _describe(self) -> str:
        sizes = self._model.problem._sizes
        return sentence(f"{listing(counted(count, noun) for noun, count in sizes.items())}.")

    def _templates(self) -> Files:
        files = problem_files(PlacementModel.example().problem)[1]
        return {name.rpartition("/")[2]: content for name, content in files.items()}

    def _task(self, files: Sequence[Upload]) -> Placement:
        handed_on = "population" in memory_of(self._model).handed_on
        return Placement(files, self._model.problem, PlacementModel.example().problem, handed_on)

    def _use(self, found: Problem) -> None:
        model, fresh = self._model, PlacementModel(found)
        before, changes = model.problem, dict[str, Any]()
        if found.persons is not before.persons or found.households is not before.households:
            changes |= {name: getattr(fresh, name) for name in _OF_THE_POPULATION}
        if changes or not before.outlines:
            changes["place_homes"] = found._points is None
        if found.buildings is not before.buildings:
            changes |= {"weight": fresh.weight, "leave_out": []}
        if found.destinations is not None and (before.destinations is None or "where" in changes):
            changes |= _first_choices(found)
        model.param.update(problem=found, **changes)

    def _open_example(self) -> None:
        example = PlacementModel.example()
        self._model.param.update(problem=example.problem, **example._settings())

    def _drop(self, name: str, _event: object) -> None:
        problem, gone = self._model.problem, dict[str, Any]({name: None})
        notes = {key: own for key, own in problem.notes.items() if key != name}
        self._import.clear()
        self._model.problem = replace(problem, notes=notes, **gone)

    def _follow(self, *events: object) -> None:
        super()._follow(*events)
        for name, button in self._remove.items():
            button.visible = getattr(self._model.problem, name) is not None


def _first_choices(problem: Problem) -> dict[str, Any]:
    """A name that is free for the first destinations, and for workplaces the employed."""
    is_school = "school" in problem.names.get("destinations", "").casefold()
    names = ["school"] * is_school + ["work", "school", "destination", "other_destination"]
    records = problem._people.records.cells
    column = next((name for name in names if not find_column(records, name)), names[-1])
    return {"column": column, "where": likely_workers(problem._people) * (column == "work")}


def results(model: PlacementModel) -> ExportTab:
    """The population with its places, in any format."""
    about = (
        "The zip holds the population with its homes and destinations, the homes by zone, the "
        "flows, and how full each destination is."
    )
    return ExportTab(model, FORMATS, about=about)
