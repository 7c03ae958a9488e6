"""Read one column of an input table as labels or as numbers, or say which cell is wrong."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.checks import number
from synthdash.core.errors import InputError
from synthdash.core.labels import as_label, find_column
from synthdash.core.wording import quoted

LARGEST = 1e12
"""No count, weight or importance is larger."""

Z_90 = 1.645
"""A margin of error at 90%, in standard errors, as the US Census Bureau rounds it."""

NOT_APPLICABLE = "does_not_apply"
"""The key, in a frame's `attrs`, of the columns whose blanks the user has said do not apply."""

UNCERTAINTIES = {"margin_of_error": 1.0, "moe": 1.0, "standard_error": Z_90, "se": Z_90}
"""The columns that say how far a control may give, and what turns each into a margin."""


class Input(NamedTuple):
    """An input table, with the name that messages give it."""

    name: str
    cells: pd.DataFrame

    @classmethod
    def of(cls, name: str, cells: pd.DataFrame) -> Self:
        """Check that a table has rows, and no column twice."""
        if not isinstance(cells, pd.DataFrame):
            raise InputError(f"{name}: expected a DataFrame. A model's from_files reads files.")
        if cells.empty:
            raise InputError(f"{name}: the table has no rows. Fill it in.")
        cells = cells.rename(columns=str)
        if cells.columns.has_duplicates:
            twice = quoted(cells.columns[cells.columns.duplicated()])
            raise InputError(f"{name}, header: {twice} is there twice. Rename one.")
        return cls(name, cells)

    def row(self, position: int) -> str:
        """Name a row by its index, which a reader sets to the file's row numbers."""
        return f"{self.name}, row {self.cells.index[position]}"

    def column(self, name: str) -> str:
        """Find a column that must be there."""
        found = find_column(self.cells, name)
        if found is None:
            raise InputError(
                f'{self.name}, header: there is no column "{name}", only '
                f"{quoted(self.cells.columns, most=12)}. Add it, or rename one."
            )
        return found

    def coded(self, name: str) -> tuple[IntArray, list[str]]:
        """A column's distinct labels, and each row's position among them."""
        codes, values = pd.factorize(self.cells[self.column(name)], use_na_sentinel=False)
        merged, labels = pd.factorize(np.array([*map(as_label, values.tolist())], dtype=object))
        return merged[codes], labels.tolist()

    def labels(self, name: str, may_be_empty: bool = False) -> np.ndarray:
        """Each row's label in a column."""
        codes, labels = self.coded(name)
        if "" in labels and not may_be_empty:
            place = self.row(int((codes == labels.index("")).argmax()))
            raise InputError(f'{place}: "{name}" is empty. Fill it in, or remove the row.')
        return np.array(labels, dtype=object)[codes]

    def numbers(self, name: str, blank: float | None = None) -> FloatArray:
        """Each row's number, which is not negative. `blank` stands in for an empty cell."""
        codes, values = pd.factorize(self.cells[self.column(name)], use_na_sentinel=False)
        numbers = np.empty(len(values))
        for at, value in enumerate(values.tolist()):
            if pd.isna(value) or value == "":
                value = blank
            try:
                numbers[at] = number(value, f'column "{name}"')
                if numbers[at] > LARGEST:
                    raise InputError(f'column "{name}": {value} is too large. Stay under 1e12.')
            except InputError as error:
                raise InputError(f"{self.row(int((codes == at).argmax()))}, {error}") from None
        return numbers[codes]

    def refuse_repeats(self, keys: pd.DataFrame, cure: str) -> None:
        """Refuse two rows with the same keys, and name both."""
        if (again := keys.duplicated().to_numpy()).any():
            second = int(again.argmax())
            first = int((keys == keys.iloc[second]).all(axis=1).to_numpy().argmax())
            named = ", ".join(f'{key} "{value}"' for key, value in keys.iloc[second].items())
            raise InputError(
                f"{self.row(second)}: {named} is a duplicate of row {self.cells.index[first]}. "
                f"{cure}"
            )
