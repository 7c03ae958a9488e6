"""Write a table as CSV: the bytes that pandas would write, several times sooner.

Each column becomes byte strings of one width, padded with NUL, for which every distinct value is
formatted once. The columns are laid side by side, and the padding is then deleted.
"""

import csv
import io
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_BATCH = 1 << 16
"""Rows formatted at a time."""

_WIDEST = 256
"""Characters in a cell, beyond which padding all the others to match costs too much."""

_SPECIAL = frozenset('[,"\r\n]')

_DIGITS = 4
_LEADING = np.arange(10**_DIGITS).astype(f"S{_DIGITS}")
_GROUPS = np.concatenate([_LEADING, np.char.zfill(_LEADING, _DIGITS)])
"""Every group of digits as it starts a number, then as it follows another group."""

Cells = NDArray[np.bytes_]
Seen = Callable[[list[str]], object]


def distinct_texts(column: pd.Series) -> list[str]:
    """Each text that the column holds, once."""
    if column.dtype.kind != "O":
        return []
    return [value for value in column.unique().tolist() if isinstance(value, str)]


def csv_pieces(
    table: pd.DataFrame, header: bool = True, seen: Seen = len
) -> Iterator[tuple[bytes, int]]:
    """The file piece by piece, each with its number of rows. `seen` is shown all its texts.

    >>> list(csv_pieces(pd.DataFrame({"id": [9, 10], "name": ["a,b", None]})))
    [(b'id,name\\n', 0), (b'9,"a,b"\\n10,\\n', 2)]
    """
    if header:
        seen([*map(str, table.columns)])
        yield _by_pandas(table.iloc[:0], seen, header=True), 0
    # pandas picks one format for the dates in each of its own batches, so it gets such a table
    # whole. It also has a rule of its own for an empty cell that is alone in its row.
    if table.shape[1] < 2 or not all(_is_plain(column) for _, column in table.items()):
        yield _by_pandas(table, seen), len(table)
        return
    for start in range(0, len(table), _BATCH):
        batch = table.iloc[start : start + _BATCH]
        yield _lines(batch, seen) or _by_pandas(batch, seen), len(batch)


def _by_pandas(table: pd.DataFrame, seen: Seen, header: bool = False) -> bytes:
    for _, column in table.items():
        seen(distinct_texts(column))
    stream = io.BytesIO()
    table.to_csv(stream, header=header, index=False, lineterminator="\n", encoding="utf-8")
    return stream.getvalue()


def _is_plain(column: pd.Series) -> bool:
    """Whether the column holds text, whole numbers, truth values or doubles."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _is_text(column.dtype.categories)
    return _is_text(column) or column.dtype.kind in "iub" or column.dtype in (float, "Float64")


def _is_text(values: pd.Series | pd.Index) -> bool:
    return values.dtype.kind == "O" and pd.api.types.infer_dtype(values) == "string"


def _lines(batch: pd.DataFrame, seen: Seen = len) -> bytes | None:
    """The rows as CSV, or None if a cell is too wide or holds NUL itself."""
    fields: list[Cells] = []
    for _, column in batch.items():
        if (cells := _cells(column, seen)) is None:
            return None
        fields += [*cells, np.array(b",")]
    fields[-1] = np.array(b"\n")
    rows = np.empty(len(batch), [("", field.dtype) for field in fields])
    for name, field in zip(rows.dtype.names or (), fields, strict=True):
        rows[name] = field
    return rows.tobytes().translate(None, b"\0")


def _cells(column: pd.Series, seen: Seen) -> list[Cells] | None:
    """A column's cells, in one part or several."""
    if column.dtype == np.int64 and column.min() >= 0:
        return _digits(column.to_numpy())
    if column.dtype.kind == "f":
        # Told apart by their bits, since -0.0 equals 0.0.
        codes, bits = pd.factorize(column.to_numpy(float, na_value=np.nan).view(np.int64))
        codes[column.isna().to_numpy()] = -1
        texts = list(map(repr, bits.view(float).tolist()))
    else:
        codes, values = column.array.factorize()
        texts = np.asarray(values, object).tolist()
        if column.dtype == object:  # pandas 2 takes texts that differ only after a NUL for one
            known = codes >= 0
            if (np.asarray(values, object)[codes[known]] != column.to_numpy()[known]).any():
                return None
        if column.dtype.kind == "O":
            seen(texts)
        else:
            texts = list(map(str, texts))
    joined = "".join(texts)
    if any(mark in joined for mark in _SPECIAL):
        texts = [text if _SPECIAL.isdisjoint(text) else _quoted(text) for text in texts]
    width = max(map(len, texts), default=0)
    if "\0" in joined or width > _WIDEST:
        return None
    texts.append("")  # picked by the code of a missing value, -1
    if joined.isascii():
        return [np.array(texts, f"S{width}")[codes]]
    return [np.array(list(map(str.encode, texts)))[codes]]


def _digits(numbers: NDArray[np.int64]) -> list[Cells]:
    """Whole numbers from 0 up, looked up a few digits at a time: ids are all distinct."""
    parts: list[Cells] = []
    while not parts or numbers.any():
        higher, part = np.divmod(numbers, 10**_DIGITS)
        cells = _GROUPS[part + (higher > 0) * 10**_DIGITS]
        parts.append(np.where(numbers > 0, cells, b"") if parts else cells)
        numbers = higher
    return parts[::-1]


def _quoted(text: str) -> str:
    """Leave quoting to `csv`, as pandas does: its rule for a lone CR depends on the Python."""
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow([text])
    return line.getvalue()[:-1]
