"""The input tables, editable in place."""

from collections.abc import Callable
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from bokeh.models.widgets.tables import NumberFormatter

from synthdash.core.checks import whole
from synthdash.core.errors import InputError, located
from synthdash.core.warnings import no_warnings
from synthdash.core.wording import plural, sentence
from synthdash.models.pairing import PairingModel
from synthdash.pairing import Problem, Side
from synthdash.pairing.problem import MAX_DEGREE
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column

_HELP = (
    "Click a cell to edit it. A zero forbids its cell, so a new class needs a frequency and some "
    'links. Frequencies that are taken from a sample, under "Files", replace the ones here, '
    "and so do those of a population that exists."
)
_WITHIN = "A link between two classes counts half in each of two cells, which change together."


class Editor:
    """Holds a draft of the tables, and hands it to the model whenever it is valid.

    A side's table has the columns `class`, `frequency`, then one per degree. The pairing table has
    `class`, then one column per class of B, named by position so that any label is safe.
    Where links are within one population, A's table stands for B's, and an edit of the pairing
    table goes to the mirror cell too.
    """

    def __init__(self, model: PairingModel) -> None:
        self._model = model
        self._applied: Problem | None = None
        self._tables = {name: _table() for name in ("a", "b", "pairing")}
        self._titles = {name: text.pane() for name in self._tables}
        self._message = text.pane()
        self._rescale = pn.widgets.Button(
            label="Rescale every table to sum to 1", color="primary", visible=False
        )
        self._rescale.on_click(lambda _: self._change(self._scale_to_one))
        undo = pn.widgets.Button(label="Back to the last valid tables", on_click=self._load)
        self._repairs = pn.Row(self._rescale, undo, visible=False)
        self._sides = {k: column(self._titles[k], self._tables[k], self._tools(k)) for k in "ab"}
        self.layout = pn.Column(
            text.pane(text.paragraph(_HELP)),
            self._message,
            self._repairs,
            *self._sides.values(),
            self._titles["pairing"],
            self._tables["pairing"],
            sizing_mode="stretch_width",
        )
        for key in "ab":
            self._tables[key].on_edit(lambda _: self._change(lambda: None))
        self._tables["pairing"].on_edit(lambda cell: self._change(lambda: self._mirror(cell)))
        self._load()
        model.param.watch(self._follow, "problem")

    def _tools(self, key: str) -> pn.Row:
        label = pn.widgets.TextInput(placeholder="class label, or number of links", width=230)
        actions = {
            "Add class": self._add_class,
            "Remove class": self._remove_class,
            "Add number of links": self._add_degree,
        }

        def button(title: str, action: Callable[[str, str], None]) -> pn.widgets.Button:
            def act(_event: object) -> None:
                self._change(lambda: action(key, (label.value_input or label.value or "").strip()))

            return pn.widgets.Button(label=title, on_click=act)

        return pn.Row(label, *(button(title, action) for title, action in actions.items()))

    def _follow(self, _event: object) -> None:
        if self._model.problem is not self._applied:
            self._load()

    def _load(self, *_events: object) -> None:
        problem = self._model.problem
        for key, side in problem.sides.items():
            frame = pd.DataFrame(
                side.degree_probabilities, columns=side.degrees.astype(str), copy=True
            )
            frame.insert(0, "frequency", side.frequencies.copy())
            frame.insert(0, "class", side.classes)
            self._put_side(key, frame)
            title = (
                f"{sentence(plural(side.entity))}: frequency, and chance of each number of links"
            )
            self._titles[key].object = text.heading(title)
        self._sides["b"].visible = not problem.within
        heading = text.heading("Share of all links, by pair of classes")
        self._titles["pairing"].object = heading + text.paragraph(_WITHIN) * bool(problem.within)
        self._put_pairing(problem.pairing_probabilities)
        self._report(None)

    def _put_side(self, key: str, frame: pd.DataFrame) -> None:
        titles = {name: f"{name} link{'s' * (name != '1')}" for name in frame.columns[2:]}
        _put(self._tables[key], frame, titles, editable_class=True)

    def _put_pairing(self, values: np.ndarray) -> None:
        rows, columns = (self._tables[key].value["class"].tolist() for key in self._ends)
        titles = {f"b{at}": escape(str(label)) for at, label in enumerate(columns)}
        frame = pd.DataFrame(values, columns=list(titles), copy=True)
        frame.insert(0, "class", rows)
        _put(self._tables["pairing"], frame, titles, editable_class=False)

    def _pairing(self) -> np.ndarray:
        return self._tables["pairing"].value.iloc[:, 1:].to_numpy(float)

    @property
    def _ends(self) -> str:
        """The sides whose classes are the rows and the columns of the pairing table."""
        return "aa" if self._model.problem.within else "ab"

    def _mirror(self, cell: Any) -> None:
        if self._model.problem.within:
            table, at = self._pairing().copy(), int(cell.column.removeprefix("b"))
            table[at, cell.row] = table[cell.row, at]
            self._put_pairing(table)

    def _add_class(self, key: str, label: str) -> None:
        """The class starts with nobody in it, and with the last class's degrees."""
        frame = self._tables[key].value
        if not label or label in frame["class"].tolist():
            raise InputError("Type a label that no class has yet, then press the button.")
        row = frame.tail(1).assign(**{"class": label, "frequency": 0.0})
        pairing = np.pad(self._pairing(), [(0, int(key == side)) for side in self._ends])
        self._put_side(key, pd.concat([frame, row], ignore_index=True))
        self._put_pairing(pairing)

    def _remove_class(self, key: str, label: str) -> None:
        frame = self._tables[key].value
        kept = (frame["class"] != label).to_numpy()
        if kept.all() or not kept.any():
            raise InputError("Type the label of the class to remove. The last class must stay.")
        pairing = self._pairing()
        for axis, side in enumerate(self._ends):
            pairing = pairing.compress(kept, axis) if side == key else pairing
        self._put_side(key, frame[kept].reset_index(drop=True))
        self._put_pairing(pairing)

    def _add_degree(self, key: str, typed: str) -> None:
        frame = self._tables[key].value
        degree = str(whole(typed, "number of links", 0, MAX_DEGREE))
        columns = ["class", "frequency", *sorted({*frame.columns[2:], degree}, key=int)]
        self._put_side(key, frame.reindex(columns=columns, fill_value=0.0))

    def _scale_to_one(self) -> None:
        for key in "ab":
            frame = self._tables[key].value.copy()
            frame["frequency"] /= frame["frequency"].sum() or 1
            degrees = frame.columns[2:]
            frame[degrees] = frame[degrees].div(frame[degrees].sum(axis=1).replace(0, 1), axis=0)
            self._put_side(key, frame)
        self._put_pairing(self._pairing() / (np.nansum(self._pairing()) or 1))

    @no_warnings()
    def _change(self, edit: Callable[[], None]) -> None:
        """Make an edit, then apply the draft or say what is wrong with it."""
        model, old = self._model, self._model.problem
        try:
            edit()
            self._put_pairing(self._pairing())  # a class may have been renamed
            a, b = (self._side(key) for key in self._ends)
            self._applied = Problem(
                a, b, self._pairing(), model.relaxations, old.name, within=old.within
            )
        except InputError as error:
            self._report(error)
        else:
            self._report(None)
            model.problem = self._applied

    def _side(self, key: str) -> Side:
        frame, entity = self._tables[key].value, self._model.problem.sides[key].entity
        with located(plural(entity)):
            return Side(
                entity,
                getattr(self._model, f"size_{key}"),
                tuple(frame["class"]),
                frame["frequency"].to_numpy(float),
                frame.columns[2:].astype(int).to_numpy(),
                frame.iloc[:, 2:].to_numpy(float),
            )

    def _report(self, error: InputError | None) -> None:
        kept = "The results still come from the last valid tables."
        self._message.object = text.problem(sentence(str(error)), kept) if error else ""
        self._repairs.visible = error is not None
        self._rescale.visible = "sum to" in str(error)


def _table() -> pn.widgets.Tabulator:
    return pn.widgets.Tabulator(
        show_index=False,
        sortable=False,
        selectable=False,
        pagination=None,
        max_height=420,
        layout="fit_data",
        sizing_mode="stretch_width",
        margin=(2, 10),
        stylesheets=[".tabulator-row:hover { color: #1a1a1a !important; }"],  # the theme's is white
    )


def _put(
    table: pn.widgets.Tabulator, frame: pd.DataFrame, titles: dict[str, str], editable_class: bool
) -> None:
    """Show `frame`. An unchanged table is left alone, so that it keeps the cursor."""
    if table.value is not None and frame.equals(table.value) and titles == table.titles:
        return
    numbers = frame.columns[1:]
    table.param.update(
        value=frame,
        titles=titles,
        formatters={"class": {"type": "plaintext"}}
        | {name: NumberFormatter(format="0.[000000]") for name in numbers},
        editors={"class": {"type": "input"} if editable_class else None}
        | {name: {"type": "number", "step": "any", "selectContents": True} for name in numbers},
    )
