"""Read two columns as the coordinates of points."""

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.frames import as_text
from synthdash.core.labels import find_column

_SPACES = " \u00a0\u202f'"


def points_in(table: Input, x: str, y: str) -> FloatArray | None:
    """Rows of x and y, with NaN where either is empty, or None if a column is not there."""
    names = [find_column(table.cells, name) for name in (x, y)]
    if names[0] is None or names[1] is None:
        return None
    points = np.column_stack([_numbers(table, name) for name in (names[0], names[1])])
    points[np.isnan(points).any(axis=1)] = np.nan
    return points


def _numbers(table: Input, name: str) -> FloatArray:
    cells = table.cells[name]
    if cells.dtype.kind not in "iuf":
        text = _ungrouped(as_text(cells).fillna("").str.strip())
        text = text.str.replace(",", ".").str.replace("−", "-")
        text = text.mask(text.isin(["", "NA", "n/a", "#N/A", "NULL"]), "nan")
        try:
            cells = text.astype(float)
        except ValueError:
            row = int((pd.to_numeric(text, errors="coerce").isna() & (text != "nan")).argmax())
            raise InputError(
                f'{table.row(row)}, column "{name}": "{cells.iloc[row]}" is not a coordinate. '
                "Write a plain number, such as 48.85 or 652310."
            ) from None
    numbers = cells.to_numpy(float, na_value=np.nan)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _ungrouped(text: pd.Series) -> pd.Series:
    """Without the marks between thousands. A comma or a point is one if the other follows it.

    >>> _ungrouped(pd.Series(["430,100.5", "431,200", "6 930 100.25"])).tolist()
    ['430100.5', '431200', '6930100.25']
    """
    if not text.str.contains(f"[,{_SPACES}]").any():
        return text
    for mark, decimal in (",.", ".,"):
        if text.str.contains(rf"\d[{mark}]\d{{3}}[{decimal}]\d").any():
            grouped = text.str.fullmatch(rf"[-−]?\d{{1,3}}([{mark}]\d{{3}})+([{decimal}]\d+)?")
            text = text.mask(grouped, text.str.replace(mark, "", regex=False))
    return text.str.replace(rf"[{_SPACES}](\d{{3}})", r"\1", regex=True)
