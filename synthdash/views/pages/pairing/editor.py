"""The input tables, editable in place."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from bokeh.models.widgets.tables import NumberFormatter

from synthdash.core.checks import whole
from synthdash.core.errors import InputError, located
from synthdash.core.labels import find_column, natural
from synthdash.core.warnings import no_warnings
from synthdash.core.wording import counted, plural, quoted, sentence
from synthdash.models.pairing import PairingModel
from synthdash.pairing import Problem, Side
from synthdash.pairing.inputs.classes import labels_of
from synthdash.pairing.problem import MAX_DEGREE
from synthdash.views.pages.pairing.files import start_from_nothing
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column

_MOST_VALUES = 100
_COUNTS, _SHARES = "Counts", "Shares"
_HELP = (
    "Click a cell to edit it, or a class to rename it. A zero forbids its cell, so a new class "
    "needs some entities and some links. A population that exists keeps its own number in each "
    'class, and so does a sample whose frequencies are used under "Files".'
)
_WITHIN = "A link between two classes counts half in each of two cells, which change together."
_TITLES = {
    _COUNTS: ("how many have each number of links", "Links, by pair of classes"),
    _SHARES: (
        "frequency, and chance of each number of links",
        "Share of all links, by pair of classes",
    ),
}


class Editor:
    """Holds a draft of the tables, and hands it to the model whenever it is valid.

    A side's table has the columns `class`, `frequency` if it holds shares, then one per degree. The
    pairing table has `class`, then one column per class of B, named by position so that any label
    is safe. Where links are within one population, A's table stands for B's, and an edit of the
    pairing table goes to the mirror cell too.
    """

    def __init__(self, model: PairingModel) -> None:
        self._model, self._applying, self._loading = model, False, False
        self._tables = {name: _table() for name in ("a", "b", "pairing")}
        self._titles = {name: text.pane() for name in self._tables}
        self._names = {
            key: pn.widgets.TextInput(label=f"One of side {key.upper()} is called", width=200)
            for key in "ab"
        }
        self._within = pn.widgets.Checkbox(label="Links within side A", align="end", margin=12)
        self._unit = pn.widgets.RadioButtonGroup(options=[_COUNTS, _SHARES], align="end")
        start = pn.widgets.Button(
            label="Start from nothing", align="end", on_click=lambda _: start_from_nothing(model)
        )
        self._unzone = pn.widgets.Button(
            label="Drop the counts by zone", align="end", on_click=self._drop_zones
        )
        self._message = text.pane()
        self._rescale = pn.widgets.Button(
            label="Rescale every table to sum to 1", color="primary", visible=False
        )
        self._rescale.on_click(lambda _: self._change(self._scale_to_one))
        undo = pn.widgets.Button(label="Back to the last valid tables", on_click=self._load)
        self._repairs = pn.Row(self._rescale, undo, visible=False)
        self._sides = {k: column(self._titles[k], self._tables[k], self._tools(k)) for k in "ab"}
        self.layout = pn.Column(
            _wrapping(*self._names.values(), self._within, self._unit, start, self._unzone),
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
            self._names[key].param.watch(lambda _: self._change(lambda: None), "value")
        self._tables["pairing"].on_edit(lambda cell: self._change(lambda: self._mirror(cell)))
        self._load()
        self._within.param.watch(lambda _: self._change(self._link_at_random), "value")
        self._unit.param.watch(self._load, "value")
        model.param.watch(self._follow, ["problem", "size_a", "size_b"])

    def _tools(self, key: str) -> pn.FlexBox:
        label = pn.widgets.TextInput(placeholder="class label, number or column", width=215)
        actions = {
            "Add class": self._add_class,
            "Remove class": self._remove_class,
            "Add number of links": self._add_degree,
            "Remove number of links": self._remove_degree,
            "Classes from column": self._classes_from,
        }

        def button(title: str, action: Callable[[str, str], None]) -> pn.widgets.Button:
            def act(_event: object) -> None:
                self._change(lambda: action(key, (label.value_input or label.value or "").strip()))

            return pn.widgets.Button(label=title, on_click=act, margin=5)

        return _wrapping(label, *(button(title, action) for title, action in actions.items()))

    def _follow(self, *_events: object) -> None:
        if not self._applying:
            self._load()

    def _load(self, *_events: object) -> None:
        problem, links = self._model.problem, []
        self._loading = True
        for key, side in problem.sides.items():
            counts = getattr(self._model, f"size_{key}") * side.frequencies[:, None]
            counts = counts * side.degree_probabilities
            links.append((counts @ side.degrees).sum())
            cells = counts if self._has_counts else side.degree_probabilities
            frame = pd.DataFrame(cells, columns=side.degrees.astype(str), copy=True)
            if not self._has_counts:
                frame.insert(0, "frequency", side.frequencies.copy())
            frame.insert(0, "class", side.classes)
            self._put_side(key, frame)
            self._names[key].value = side.entity
        self._within.value, self._loading = bool(problem.within), False
        total = np.sqrt(np.prod(links)).round() / (2 if problem.within else 1)
        self._put_pairing(problem.pairing_probabilities * (total or 1 if self._has_counts else 1))
        self._report(None)

    @property
    def _has_counts(self) -> bool:
        return self._unit.value == _COUNTS

    def _degrees(self, key: str) -> list[str]:
        """The columns of a side's table that are numbers of links."""
        return [name for name in self._tables[key].value if name.isdecimal()]

    def _put_side(self, key: str, frame: pd.DataFrame) -> None:
        titles = {name: counted(int(name), "link") for name in frame if name.isdecimal()}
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
        return "aa" if self._within.value else "ab"

    def _mirror(self, cell: Any) -> None:
        if self._within.value:
            table, at = self._pairing().copy(), int(cell.column.removeprefix("b"))
            table[at, cell.row] = table[cell.row, at]
            self._put_pairing(table)

    def _add_class(self, key: str, label: str) -> None:
        """The class starts with nobody in it. As shares, it has the last class's degrees."""
        frame = self._tables[key].value
        if not label or label in frame["class"].tolist():
            raise InputError("Type a label that no class has yet, then press the button.")
        empty = self._degrees(key) if self._has_counts else ["frequency"]
        row = frame.tail(1).assign(**{"class": label}, **dict.fromkeys(empty, 0.0))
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
        degrees = self._degrees(key)
        columns = [*frame.columns.drop(degrees), *sorted({*degrees, degree}, key=int)]
        self._put_side(key, frame.reindex(columns=columns, fill_value=0.0))

    def _remove_degree(self, key: str, typed: str) -> None:
        degrees = self._degrees(key)
        if typed not in degrees or len(degrees) == 1:
            raise InputError("Type the number of links to remove. The last one must stay.")
        self._put_side(key, self._tables[key].value.drop(columns=typed))

    def _classes_from(self, key: str, name: str) -> None:
        """A class for each value in a column of the side's rows, all with the side's degrees."""
        existing, sample = self._model._rows(key), getattr(self._model, f"sample_{key}")
        if not (existing or sample):
            raise InputError('Load this side\'s rows under "Files" first, then name a column.')
        rows = existing.rows if existing else sample.records
        if (found := find_column(rows, name)) is None:
            raise InputError(f"Type the name of a column: {quoted(rows.columns, most=12)}.")
        weights = pd.Series(1.0 if existing else sample.weights, labels_of(rows[found]))
        shares = weights.groupby(level=0).sum() / weights.sum()
        if len(shares) > _MOST_VALUES:
            raise InputError(f'"{found}" has over {_MOST_VALUES} values. Group them first.')
        shares, spread = shares[sorted(shares.index, key=natural)], self._counts(key).sum(axis=0)
        cells = np.outer(shares, spread)
        if not self._has_counts:
            cells = np.c_[shares, np.tile(spread / (spread.sum() or 1), (len(shares), 1))]
        frame = pd.DataFrame(cells, columns=self._tables[key].value.columns[1:])
        frame.insert(0, "class", [f"{found}={value}" for value in shares.index])
        self._put_side(key, frame)
        self._link_at_random()

    def _counts(self, key: str) -> np.ndarray:
        """A side's entities by class and degree. An empty cell is 0."""
        frame = self._tables[key].value.fillna(0)
        cells = frame[self._degrees(key)].to_numpy(float)
        if self._has_counts:
            return cells
        return cells * frame[["frequency"]].to_numpy(float) * getattr(self._model, f"size_{key}")

    def _link_at_random(self) -> None:
        """Start the pairing table afresh, as if no class preferred any other."""
        rows, columns = (self._counts(k) @ np.array(self._degrees(k), int) for k in self._ends)
        shares = np.outer(rows, columns) / (rows.sum() * columns.sum() or 1)
        total = rows.sum() / (2 if self._within.value else 1)
        self._put_pairing(shares * total if self._has_counts else shares)

    def _drop_zones(self, _event: object) -> None:
        self._change(lambda: None, keep_zones=False)

    def _scale_to_one(self) -> None:
        for key in "ab":
            frame = self._tables[key].value.copy()
            frame["frequency"] /= frame["frequency"].sum() or 1
            degrees = self._degrees(key)
            frame[degrees] = frame[degrees].div(frame[degrees].sum(axis=1).replace(0, 1), axis=0)
            self._put_side(key, frame)
        self._put_pairing(self._pairing() / (np.nansum(self._pairing()) or 1))

    @no_warnings()
    def _change(self, edit: Callable[[], None], keep_zones: bool = True) -> None:
        """Make an edit, then apply the draft or say what is wrong with it."""
        if self._loading:
            return
        model, within = self._model, self._within.value
        try:
            edit()
            self._put_pairing(self._pairing())  # a class may have been renamed
            a, b = (self._side(key) for key in self._ends)
            table = np.nan_to_num(self._pairing())
            if self._has_counts:
                table = _shares(table, "links")
            problem = Problem(a, b, table, model.relaxations, model.problem.name, within=within)
            problem = _with_zones(problem, model.problem) if keep_zones else problem
        except InputError as error:
            self._report(error)
            return
        self._applying = True
        try:
            dropped = {"sample_b": None, "existing_b": None} if within else {}
            model.param.update(problem=problem, **dropped)
        finally:
            self._applying = False
        self._report(None)

    def _side(self, key: str) -> Side:
        frame, entity = self._tables[key].value, self._names[key].value or ""
        size, table = getattr(self._model, f"size_{key}"), frame[self._degrees(key)].to_numpy(float)
        with located(plural(entity or "side")):
            if self._has_counts:
                table = self._counts(key)
                size, sizes = round(table.sum()), table.sum(axis=1, keepdims=True)
                frequencies = _shares(table, "counts").sum(axis=1)
                table = table / np.where(sizes > 0, sizes, 1)
            else:
                frequencies = frame["frequency"].to_numpy(float)
            degrees = np.array(self._degrees(key), int)
            return Side(entity, size, tuple(frame["class"]), frequencies, degrees, table)

    def _report(self, error: InputError | None) -> None:
        """Bring the headings up to date, and say what is wrong with the draft."""
        kept = "The results still come from the last valid tables."
        self._message.object = text.problem(sentence(str(error)), kept) if error else ""
        self._repairs.visible = error is not None
        self._rescale.visible = "sum to" in str(error) and not self._has_counts
        within, (of_side, of_links) = self._within.value, _TITLES[self._unit.value]
        for key, name in self._names.items():
            self._titles[key].object = text.heading(
                f"{sentence(plural(name.value or ''))}: {of_side}"
            )
        self._titles["pairing"].object = text.heading(of_links) + text.paragraph(_WITHIN) * within
        self._sides["b"].visible = self._names["b"].visible = not within
        self._unzone.visible = self._model.problem.zones is not None


def _shares(counts: np.ndarray, place: str) -> np.ndarray:
    if (counts < 0).any():
        raise InputError(f"{place}: {counts.min():g} is negative. Type 0 or more.")
    if not counts.any():
        raise InputError(f"{place}: every cell is 0. Type a count in one at least.")
    return counts / counts.sum()


def _with_zones(problem: Problem, old: Problem) -> Problem:
    """The edited problem with the old one's tables by zone, which go by its classes' order.

    An edit renames one class at most. If more labels differ, the classes have changed places.
    """
    if old.zones is None:
        return problem
    pairs = zip(problem.sides.values(), old.sides.values(), strict=True)
    if all(sum(map(str.__ne__, new.classes, own.classes)) <= 1 for new, own in pairs):
        with suppress(InputError):
            return replace(problem, zones=old.zones)
    raise InputError(
        "The counts by zone no longer fit these classes and numbers of links. Drop them, or "
        'change the tables that "Files" offers and load those.'
    )


def _wrapping(*parts: object) -> pn.FlexBox:
    return pn.FlexBox(*parts, align_items="flex-end", sizing_mode="stretch_width")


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
    digits = "0,0.[0]" if (frame[numbers] > 1).any(axis=None) else "0.[000000]"
    table.param.update(
        value=frame,
        titles=titles,
        formatters={"class": {"type": "plaintext"}}
        | {name: NumberFormatter(format=digits) for name in numbers},
        editors={"class": {"type": "input"} if editable_class else None}
        | {name: {"type": "number", "step": "any", "selectContents": True} for name in numbers},
    )
