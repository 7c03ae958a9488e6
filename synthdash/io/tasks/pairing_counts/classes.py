"""Tell from a table's labels which class each of its rows is about."""

from collections.abc import Sequence

import numpy as np

from synthdash.core.arrays import IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import as_label, find_column, name_key
from synthdash.core.wording import quoted
from synthdash.pairing import Side
from synthdash.pairing.inputs.classes import class_columns, conditions

_OTHER_COLUMNS = ' There, a column of degrees is called "degree", and one of zones "zone".'


def class_labels(table: Input, columns: Sequence[str]) -> list[str]:
    """Each row's class: the column `class`, or else its attributes, as in rooms=2&kind=flat."""
    if not columns:
        return ["all"] * len(table.cells)
    parts = [
        [v if name_key(c) == "class" or "=" in v else f"{c}={v}" for v in table.labels(c)]
        for c in columns
    ]
    return ["&".join(row) for row in zip(*parts, strict=True)]


class Classes:
    """Finds a side's classes by their labels, or by their values alone where those suffice."""

    def __init__(self, side: Side, key: str) -> None:
        self.side, self.key = side, key
        self.attributes = [*class_columns(side.classes).columns]
        self._positions: dict[object, int] = {}
        for at, label in enumerate(side.classes):
            values = [*conditions(label).values()]
            for alias in {_gist(separator.join(values)) for separator in ("&", " · ", " ")}:
                self._positions[alias] = -1 if alias in self._positions else at
        self._positions |= {_gist(label): at for at, label in enumerate(side.classes)}

    @property
    def headings(self) -> list[str]:
        """What the columns that hold this side's classes may be called."""
        plain = ["class", *self.attributes]
        return [*plain, *(f"{name}_{self.key}" for name in plain)]

    def position(self, label: str) -> int:
        """The position of a label's class, or -1."""
        return self._positions.get(_gist(label), -1)

    def knows(self, label: str) -> bool:
        """Whether a label is one of the classes."""
        return self.position(label) >= 0

    def named_columns(self, table: Input, free: Sequence[str]) -> list[str]:
        """Those of the `free` columns whose headings say that they hold this side's classes."""
        header, suffix = table.cells[list(free)], f"_{self.key}"
        own = [f"{name}{suffix}" for name in self.attributes]
        for names in ([f"class{suffix}"], own, self.attributes, [self.side.entity]):
            found = [column for name in names if (column := find_column(header, name))]
            if names and len(found) == len(names):
                return found
        return []

    def share_known(self, table: Input, column: str) -> float:
        """The share of a column's labels that are classes."""
        return float(np.mean([*map(self.knows, table.coded(column)[1])]))

    def of_rows(self, table: Input, columns: Sequence[str]) -> IntArray:
        """The position of each row's class. `columns` are one, or one for each attribute."""
        if len(columns) == 1:
            labels = [*table.labels(columns[0])]
        else:
            named = table.cells[list(columns)].set_axis(self.attributes, axis=1)
            labels = class_labels(Input(table.name, named), self.attributes)
        positions = {label: self.position(label) for label in dict.fromkeys(labels)}
        if unknown := [label for label, at in positions.items() if at < 0]:
            raise InputError(
                f"{table.row(labels.index(unknown[0]))}: {quoted(unknown)} is not a class of side "
                f"{self.key.upper()}, which has {quoted(self.side.classes)}. Spell it alike in "
                f"both tables, or add it to {self.key}_counts."
                + _OTHER_COLUMNS
                * (len(columns) < len(self.attributes))
            )
        return np.array([positions[label] for label in labels])


def _gist(label: str) -> frozenset[tuple[str, str]]:
    """The same for two labels that differ only in the order or the spelling of their columns."""
    return frozenset((name_key(name), as_label(v)) for name, v in conditions(label).items())
