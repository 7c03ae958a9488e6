"""Read the numbers of a wide table as its file writes them."""

import numpy as np
import pandas as pd

from synthdash.core.errors import located
from synthdash.fitting.inputs.wide.melt import Spelling
from synthdash.io.readers.frames import plain_margins
from synthdash.io.readers.numbers import plain_column
from synthdash.io.readers.tables import Table


def spelling_of(table: Table, notes: list[str]) -> Spelling:
    """Read decimal commas, grouped thousands and census codes. What is guessed joins `notes`."""
    return Spelling(
        counts=lambda cells: _plain_counts(table, cells, notes),
        margins=lambda column: plain_margins(table, column, notes),
    )


def _plain_counts(table: Table, cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A clear decimal mark in one of the columns holds for all."""
    stacked = pd.Series(cells.to_numpy().ravel(), cells.index.repeat(cells.shape[1]), str, "count")
    comma, guesses = table.decimal_comma, list[str]()
    with located(table.name):
        if stacked.str.fullmatch(r".*[.,](\d{1,2}|\d{4,})|0[.,]\d+").any():
            plain = plain_column(stacked, comma, guesses).to_numpy().reshape(cells.shape)
        else:
            plain = np.column_stack([plain_column(cells[c], comma, guesses) for c in cells])
    notes += [f"{table.name}, {guess}" for guess in guesses]
    return pd.DataFrame(plain, cells.index, cells.columns)
