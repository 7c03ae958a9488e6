"""What a pairing takes on the Files tab, and gives on the Export tab."""

from collections.abc import Callable, Sequence
from typing import Any

import panel as pn

from synthdash.core.errors import SynthdashError
from synthdash.core.wording import counted, listing, plural, quoted
from synthdash.io.export import TABLE_FORMATS
from synthdash.io.intake.pairing import Given, Pairing
from synthdash.io.intake.uploads import Upload
from synthdash.io.output.files import Files
from synthdash.io.tasks.examples import PAIRING_EXAMPLES, pairing_example
from synthdash.io.tasks.pairing import problem_document
from synthdash.io.tasks.pairing_counts.writing import problem_tables
from synthdash.models.pairing import PairingModel
from synthdash.pairing import Existing, Problem, Sample, Side
from synthdash.pairing.inputs.sample import Pool
from synthdash.views.widgets import text
from synthdash.views.widgets.export_tab import ExportTab
from synthdash.views.widgets.files_tab import FileTab
from synthdash.views.widgets.layout import column
from synthdash.views.widgets.page_memory import memory_of
from synthdash.views.widgets.transfers import Download

_FROM_SAMPLE = "frequencies_from_sample"


class Inputs(FileTab):
    """A problem, and each side's sample or existing population."""

    EXAMPLES = tuple(PAIRING_EXAMPLES)

    def __init__(self, model: PairingModel) -> None:
        downloads = [
            Download("the tables of counts", "counts.zip", lambda: problem_tables(model.posed)),
            Download(
                "the problem",
                "problem.json",
                lambda: {"problem.json": problem_document(model.posed)},
            ),
        ]
        sides = [_Source(model, key, lambda: self._import.clear()).layout for key in "ab"]
        super().__init__(model, downloads, sides)

    def other_starts(self) -> list[pn.widgets.Button]:
        def type_in(_event: object) -> None:
            memory_of(self._model).kept["looks"] = {"tab": "Edit inputs"}
            start_from_nothing(self._model)

        return [pn.widgets.Button(label="Or type the figures in", on_click=type_in)]

    def _describe(self) -> str:
        problem = self._model.problem
        sides = " with ".join(
            f"{plural(side.entity)} in {counted(len(side.classes), 'class')}"
            for side in problem.populations.values()
        )
        if problem.zones:
            sides += f", within {counted(len(problem.zones.labels), 'zone')}"
        return f"{problem.name}: a pairing {'within' if problem.within else 'of'} {sides}."

    def _templates(self) -> Files:
        problem, a, b = pairing_example(self._example)
        return {**problem_tables(problem), "sample_a.csv": a.records, "sample_b.csv": b.records}

    def _task(self, files: Sequence[Upload]) -> Pairing:
        existing = {key: rows for key in "ab" if (rows := self._model._rows(key))}
        return Pairing(files, self._model.problem, existing)

    def _trial(self, found: Given) -> PairingModel | None:
        kept: dict[str, Any] = {f"existing_{key}": rows for key, rows in found.existing.items()}
        return None if found.file is None else PairingModel(found.file.problem, **kept)

    def _use(self, found: Given) -> None:
        changes: dict[str, object] = {}
        for key in "ab":
            sample = getattr(self._model, f"sample_{key}")
            if found.file is not None:
                changes["problem"] = found.file.problem
                sampled = key in found.file.sampled and key not in found.existing
                changes[f"frequencies_from_sample_{key}"] = sampled
                if sample and sample.name.removesuffix(f"_sample_{key}.csv.gz") in PAIRING_EXAMPLES:
                    changes[f"sample_{key}"] = None  # invented records must not enter a user's work
            if key in found.samples:
                changes[f"sample_{key}"] = found.samples[key]
        self._model.param.update(changes)

    def _open_example(self) -> None:
        open_example(self._model, self._example)


class _Source:
    """Where one side's entities come from, and a button to do without it."""

    def __init__(self, model: PairingModel, key: str, forgotten: Callable[[], None]) -> None:
        self._model, self._key, self._state = model, key, text.pane()
        sample, existing, flag = (f"{n}_{key}" for n in ("sample", "existing", _FROM_SAMPLE))

        def forget(_event: object) -> None:
            model.param.update({sample: None, existing: None, flag: False})
            forgotten()

        self._remove = pn.widgets.Button(on_click=forget)
        self._link = pn.widgets.Button(label="Link these rows as they stand", on_click=self._keep)
        self._shares = pn.widgets.Checkbox.from_param(model.param[flag], align="center")
        self.layout = column(self._state, pn.Row(self._remove, self._link, self._shares))
        self._follow()
        model.param.watch(self._follow, ["problem", sample, existing])

    def _keep(self, _event: object) -> None:
        """Take the sample for a population that exists."""
        sample = getattr(self._model, f"sample_{self._key}")
        try:
            rows = Existing(sample.records, sample.name, notes=sample.notes)
            rows.classes(self._model.problem.sides[self._key])
        except SynthdashError as error:
            self._follow()
            self._state.object += text.problem(str(error))
        else:
            self._model.param.update({f"existing_{self._key}": rows})

    def _follow(self, *_events: object) -> None:
        model, key = self._model, self._key
        side, sample = model.problem.sides[key], getattr(model, f"sample_{key}")
        rows = model._rows(key)
        kind = "existing" if rows else "sample of"
        markup = text.heading(f"The {kind} {plural(side.entity)} ({key.upper()})")
        if rows:
            markup += text.paragraph(_linked(rows))
        elif sample is None:
            markup += text.paragraph("None is loaded, so entities carry their class only.")
        else:
            records = counted(len(sample.records), "record")
            markup += text.paragraph(f"In use: {sample.name}, {records}.")
            try:
                Pool.of(sample, side).require(side, side.frequencies)
            except SynthdashError as error:
                markup += text.problem(str(error))
        self._state.object, self._shares.visible = markup, not rows
        self._link.visible = sample is not None
        self._remove.label = "Use no existing population" if rows else "Use no sample"
        self.layout.visible = bool(key in model.problem.populations or sample or rows)


def _linked(rows: Existing) -> str:
    picks = listing(f"{name} is {quoted(values)}" for name, values in (rows.where or {}).items())
    chosen = counted(len(rows.rows), "row") + f" where {picks}" * bool(picks)
    return f"In use: {rows.name}, {chosen}. Each is linked as it stands, by its {rows.id}."


def open_example(model: PairingModel, name: str) -> None:
    """Put an example and its samples in the model."""
    open_problem(model, *pairing_example(name))


def open_problem(model: PairingModel, problem: Problem, *samples: Sample) -> None:
    """Put a problem in the model, with a sample for each side or for neither."""
    changes: dict[str, object] = {}
    for key, sample in zip("ab", samples or (None, None), strict=True):
        changes |= {f"sample_{key}": sample, f"{_FROM_SAMPLE}_{key}": False}
    model.param.update(problem=problem, pinned=None, **changes)


def start_from_nothing(model: PairingModel) -> None:
    """Give a model the smallest problem, to be edited. A population that exists stays."""
    size = next((len(rows.rows) for key in "ab" if (rows := model._rows(key))), 100)
    plain: Any = (["all"], [1], [1], [[1]])
    a, b = (Side(f"{key} entity", size, *plain) for key in "AB")
    one_cell: Any = [[1]]
    open_problem(model, Problem(a, b, one_cell, name="my pairing"))


def results(model: PairingModel) -> ExportTab:
    """The population, and the solved tables on their own."""
    about = "The zip holds the entities, their links and the solved tables."
    parts = [Download("the solved tables", "tables.zip", model.files)]
    return ExportTab(model, TABLE_FORMATS, about=about, parts=parts, population=True)
