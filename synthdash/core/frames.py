"""Operations on tables that changed in pandas 3. These give its results in pandas 2 as well."""

from typing import TypeVar

import pandas as pd

Cells = TypeVar("Cells", pd.Series, pd.DataFrame)

_IS_PANDAS_2 = pd.__version__.startswith("2.")


def as_text(cells: Cells) -> Cells:
    """Each cell as text. A missing cell stays missing, where pandas 2 would write "nan".

    >>> as_text(pd.Series([1.5, None])).fillna("missing").tolist()
    ['1.5', 'missing']
    """
    text = cells.astype(str)
    return text.where(cells.notna().to_numpy()) if _IS_PANDAS_2 else text


def holds_text(column: pd.Series) -> bool:
    """Whether a column is one of text, although some of its cells may be missing.

    >>> holds_text(pd.Series(["7", None])), holds_text(pd.Series(["7", 7]))
    (True, False)
    """
    if column.dtype == object:
        return pd.api.types.infer_dtype(column) in ("string", "empty")
    return pd.api.types.is_string_dtype(column)


def independent_copy(table: pd.DataFrame) -> pd.DataFrame:
    """A copy that no later edit of the table reaches. pandas 3 puts off copying until that edit.

    >>> table = pd.DataFrame({"size": [1]})
    >>> copy = independent_copy(table)
    >>> table.loc[0, "size"] = 2
    >>> copy["size"].tolist()
    [1]
    """
    return table.copy(deep=_IS_PANDAS_2)
