"""Change a table as its import rules say, and note each change."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from synthdash.core.columns import NOT_APPLICABLE, UNCERTAINTIES
from synthdash.core.errors import InputError
from synthdash.core.labels import as_label, find_column
from synthdash.core.ranges import ends
from synthdash.core.table_totals import has_totals
from synthdash.core.wording import counted, listing, quoted
from synthdash.io.readers.import_rules import DOES_NOT_APPLY, EVERY_COLUMN, TableRules
from synthdash.io.readers.imputation import imputed
from synthdash.io.readers.numbers import plain_column

_LABELS_OF = {"attribute": ("category", "modality"), "geography": ("zone",)}
"""A long table names a subject in one column, and has its labels in another."""

_SUPPRESSED = "x"
Relabel = Callable[[str], str]


def recoded(
    name: str, cells: pd.DataFrame, rules: TableRules, decimal_comma: bool, notes: list[str]
) -> pd.DataFrame:
    """Keep rows, ignore and rename columns, map labels, cut numbers, and then fill blanks."""
    recoder = _Recoder(name, cells, rules, decimal_comma, notes)
    recoder.keep()
    recoder.rename()
    recoder.ignore_and_relabel()
    recoder.fill_blanks()
    return recoder.cells


class _Recoder:
    def __init__(
        self,
        name: str,
        cells: pd.DataFrame,
        rules: TableRules,
        decimal_comma: bool,
        notes: list[str],
    ) -> None:
        self.cells, self._name, self._rules = cells.copy(deep=False), name, rules
        self._decimal_comma, self._notes = decimal_comma, notes
        named = [column for column in rules.ignore if column != EVERY_COLUMN]
        if len(named) < len(rules.ignore):
            renamed = {self._column("rename", column) for column in rules.rename}
            named += [column for column in cells if column not in renamed]
        self._ignored = [*dict.fromkeys(self._column("ignore", column) for column in named)]

    def keep(self) -> None:
        for given, wanted in self._rules.keep.items():
            labels = _labels(self.cells[column := self._column("keep", given)])
            present, wanted = dict.fromkeys(labels), [*map(as_label, wanted)]
            absent = [label for label in wanted if label not in present]
            if absent or not wanted:
                raise self._fault(
                    "keep",
                    f'column "{column}" has no {quoted(absent) or "row to keep"}, only '
                    f"{quoted(present, most=12)}. Choose among those.",
                )
            kept = labels.isin(wanted)
            self.cells = self.cells[kept].copy(deep=False)
            self._note(
                f"kept {counted(kept.sum(), 'row')} of {len(kept):,}, with {column} "
                f"{quoted(wanted)}."
            )

    def rename(self) -> None:
        names = {self._column("rename", old): new for old, new in self._rules.rename.items()}
        if both := [column for column in names if column in self._ignored]:
            raise self._fault("rename", f"column {quoted(both)} is ignored too. Choose one.")
        if names:
            self._note(f"read the column {pairs(names)}.")
        # An ignored column may give its name to another.
        if freed := [column for column in self._ignored if column in names.values()]:
            self.cells = self.cells.drop(columns=freed)
            self._ignored = [column for column in self._ignored if column not in freed]
            self._note(f"ignored {quoted(freed)}.")
        self._rename(names)

    def ignore_and_relabel(self) -> None:
        """In a table of counts, the rows that either makes alike are added up."""
        rules, count = self._rules, find_column(self.cells, "count")
        were_distinct = count and not self.cells.duplicated(self._keys() or None).any()
        for column in self._ignored if count else ():
            repeats = self.cells.duplicated([c for c in self._keys() if c != column] or None).any()
            if repeats and has_totals(_labels(self.cells[column]).unique()):
                raise self._fault(
                    "ignore",
                    f'column "{column}" has totals among its categories, which would be counted '
                    "twice. Use keep to choose its rows.",
                )
        if self._ignored:
            self.cells = self.cells.drop(columns=self._ignored)
            self._note(f"ignored {quoted(self._ignored, most=20)}.")
        for subject, labels in rules.map.items():
            self._map(subject, {as_label(old): new for old, new in labels.items()})
        for subject, cuts in rules.classes.items():
            self._cut(subject, cuts)
        if were_distinct and "count" not in self._ignored and self._keys():
            self._add_up_rows()

    def fill_blanks(self) -> None:
        given = dict(self._rules.blank)
        others = given.pop(EVERY_COLUMN, None)
        meanings = {self._column("blank", column): meaning for column, meaning in given.items()}
        counts = self._count_columns()
        for column in (counts or self.cells.columns) if others else ():
            meanings.setdefault(column, str(others))
        for column, meaning in meanings.items():
            if not (blank := _labels(self.cells[column]) == "").any():
                continue
            cells = f'"{column}" is blank in {counted(blank.sum(), "row")}'
            if column in counts:
                value = "0" if meaning == DOES_NOT_APPLY else _SUPPRESSED
                self.cells[column] = _labels(self.cells[column]).mask(blank, value)
                self._note(f"{cells}, read as {'0' if value == '0' else 'suppressed'}.")
            elif meaning == DOES_NOT_APPLY:
                self.cells.attrs.setdefault(NOT_APPLICABLE, []).append(column)
            elif counts or blank.all() or column.casefold().endswith("_id"):
                raise self._fault("blank", f"{cells}, and no answer can be drawn. Fill them in.")
            else:
                self.cells[column], alike = imputed(self.cells, column, blank)
                source = f"a record of like {listing(alike)}" if alike else "another record"
                self._note(f"{cells}. Each took the answer of {source}, drawn at random.")

    def _map(self, subject: str, labels: Mapping[str, str]) -> None:
        met = self._relabel("map", subject, lambda label: labels.get(label, label))
        if used := {old: new for old, new in labels.items() if old in met}:
            self._note(f"read {subject} {pairs(used)}.")
        if unused := [old for old in labels if old not in met]:
            self._note(f"{subject} has no {quoted(unused)} to map, only {quoted(met, most=12)}.")

    def _cut(self, subject: str, cuts: Sequence[tuple[float, str]]) -> None:
        lows = [low for low, _ in cuts]
        names = [name for _, name in cuts] if cuts[0][1] else _class_names(lows)

        def class_of(label: str) -> str:
            if not label or has_totals([label, "other"]):
                return label
            low, high = _span(label, self._decimal_comma) or (-math.inf, math.inf)
            first, last = np.searchsorted(lows, [low, high], side="right") - 1
            if first < 0 or first != last:
                raise self._fault(
                    "classes",
                    f'{subject} "{label}" lies in no one class of {quoted(names, most=12)}. '
                    "Change the bounds, or map it to a number first.",
                )
            return names[first]

        self._relabel("classes", subject, class_of)
        self._note(f"cut {subject} into {quoted(names, most=12)}.")

    def _relabel(self, key: str, subject: str, relabel: Relabel) -> dict[str, None]:
        """Change a subject's labels wherever the layout has them, and give those that it had."""
        met: dict[str, None] = {}

        def within(label: str, at: int, parts: int) -> str:
            own = label.split(":", parts - 1)
            if len(own) == parts:
                met[old := as_label(own[at])] = None
                own[at] = relabel(old)
            return ":".join(own)

        def changer(attributes: str) -> Relabel | None:
            names = [name.strip().casefold() for name in attributes.split(":")]
            if subject.casefold() not in names:
                return None
            return partial(within, at=names.index(subject.casefold()), parts=len(names))

        for naming, options in _LABELS_OF.items():
            held = next(filter(None, (find_column(self.cells, one) for one in options)), None)
            if held and (column := find_column(self.cells, naming)):
                subjects, labels = _labels(self.cells[column]), _labels(self.cells[held])
                for attributes in subjects.unique():
                    if change := changer(attributes):
                        rows = subjects == attributes
                        labels[rows] = _mapped(labels[rows], change)
                        self.cells[held] = labels
        headings = {}
        for heading in self.cells:
            attributes, equals, label = heading.partition("=")
            if equals and (change := changer(attributes)):
                headings[heading] = f"{attributes}={change(label)}"
        self._rename(headings)
        if not met:
            labels = _labels(self.cells[column := self._column(key, subject)])
            self.cells[column] = _mapped(labels, partial(within, at=0, parts=1))
        return met

    def _rename(self, names: Mapping[str, str]) -> None:
        """Columns of counts that get one name are added up."""
        groups: dict[str, list[str]] = {}
        for column in self.cells:
            groups.setdefault(names.get(column, column), []).append(column)
        for new, (first, *others) in groups.items():
            if not others:
                continue
            if "=" not in new and "control" not in f"{self._rules.table} {self._name.casefold()}":
                raise self._fault(
                    "rename",
                    f'columns {quoted([first, *others])} would each be "{new}". Ignore one.',
                )
            stacked = pd.concat([self.cells[column] for column in (first, *others)])
            rows = np.tile(np.arange(len(self.cells)), 1 + len(others))
            is_margin = new.casefold().endswith(
                tuple(f"{s}{u}" for u in UNCERTAINTIES for s in " _")
            )
            sums = self._sums(stacked.rename(first), rows, is_margin)
            self.cells = self.cells.drop(columns=others).assign(**{first: sums})
            self._note(f'added the columns {quoted([first, *others], most=20)} up, as "{new}".')
        self.cells = self.cells.rename(columns=dict(names))

    def _add_up_rows(self) -> None:
        keys = self._keys()
        if not (repeated := self.cells.duplicated(keys)).any():
            return
        rows = self.cells.groupby(keys, sort=False, dropna=False, observed=True).ngroup().to_numpy()
        sums = {
            column: self._sums(self.cells[column], rows, column.casefold() != "count")
            for column in self.cells
            if column not in keys
        }
        self.cells = self.cells[~repeated].assign(**sums)
        self._note(f"added {counted(len(rows), 'row')} up into {len(self.cells):,}.")

    def _sums(self, column: pd.Series, groups: np.ndarray, is_margin: bool) -> np.ndarray:
        """A sum with an unknown part is unknown. Margins add as the root of their squares."""
        text, guesses = _labels(column).str.lstrip("±"), list[str]()
        try:
            text = plain_column(text, self._decimal_comma, guesses)
        except InputError as error:
            raise InputError(f"{self._name}, {error}") from None
        self._notes += [f"{self._name}, {guess}" for guess in guesses]
        numbers = pd.to_numeric(text.str.removesuffix("%"), errors="coerce").to_numpy(float)
        numbers = np.where(numbers < 0, np.nan, numbers)
        if is_margin:
            numbers = np.where(text.isin(["*****", "-555555555"]), 0, numbers) ** 2
        sums = np.bincount(groups, numbers) ** (0.5 if is_margin else 1)
        sizes = np.bincount(groups)
        shares, blanks = (np.bincount(groups, is_) for is_ in (text.str.endswith("%"), text == ""))
        sums[(shares > 0) & (shares < sizes)] = np.nan
        written = [f"{v:.0f}" if v % 1 == 0 else f"{v:.6f}" for v in sums.tolist()]
        written = np.array(written, dtype=object) + np.where(shares > 0, "%", "").astype(object)
        unknown = np.where(is_margin | (blanks == sizes), "", _SUPPRESSED)
        return np.where(np.isnan(sums), unknown, written)

    def _keys(self) -> list[str]:
        """The columns that tell the rows of a long table of counts apart."""
        figures = {find_column(self.cells, name) for name in ("count", *UNCERTAINTIES)}
        return [column for column in self.cells if column not in figures]

    def _count_columns(self) -> list[str]:
        if count := find_column(self.cells, "count"):
            return [count]
        is_controls = "control" in f"{self._rules.table} {self._rules.file.casefold()}"
        return [column for column in self.cells.columns[1:] if is_controls or "=" in column]

    def _column(self, key: str, name: str) -> str:
        """A rule may call a column by its name in the file, or by its new one."""
        renamed = self._rules.rename
        aliases = [name, renamed.get(name), *(old for old in renamed if renamed[old] == name)]
        for alias in filter(None, aliases):
            if column := find_column(self.cells, alias):
                return column
        raise self._fault(
            key,
            f'there is no column "{name}", only {quoted(self.cells.columns, most=20)}. '
            "Correct the name.",
        )

    def _fault(self, key: str, cause: str) -> InputError:
        return InputError(f"{self._rules.place}, {key}: {cause}")

    def _note(self, change: str) -> None:
        self._notes.append(f"{self._name}: {change}")


def pairs(changes: Mapping[str, str]) -> str:
    """Old and new names, for a note."""
    return listing((f'"{old}" as "{new}"' for old, new in changes.items()), most=40)


def _labels(column: pd.Series) -> pd.Series:
    return _mapped(column, as_label)


def _mapped(column: pd.Series, change: Callable[..., str]) -> pd.Series:
    codes, values = pd.factorize(column, use_na_sentinel=False)
    changed = np.array([change(value) for value in values.tolist()], dtype=object)
    return pd.Series(changed[codes], column.index, name=column.name, dtype=str)


def _span(label: str, decimal_comma: bool) -> tuple[float, float] | None:
    try:
        number = float(label.replace(",", ".") if decimal_comma else label)
    except ValueError:
        found = ends(label)
        return found and (0 if found[0] == -math.inf else found[0], found[1])
    return None if math.isnan(number) else (number, number)


def _class_names(lows: Sequence[float]) -> list[str]:
    """Names that the parser of ranges reads back.

    >>> _class_names([-math.inf, 0, 1, 18]), _class_names([0, 2.5])
    (['<0', '0', '1-17', '18+'], ['[0, 2.5)', '2.5+'])
    """
    is_whole = all(low % 1 == 0 for low in lows if low > -math.inf)
    names = []
    for low, high in pairwise(lows):
        start, end, last = map(as_label, (low, high, high - 1))
        if low == -math.inf:
            names.append(f"<{end}")
        elif is_whole:
            names.append(start if start == last else f"{start}{' to ' if low < 0 else '-'}{last}")
        else:
            names.append(f"[{start}, {end})")
    return [*names, f"{as_label(lows[-1])}+"]
