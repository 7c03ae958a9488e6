"""A project's CSV files, with their comments, renames and types as PopulationSim takes them."""

import re
from functools import cache

import numpy as np
import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.frames import as_text
from synthdash.core.wording import quoted
from synthdash.io.readers.numbers import plain_numbers
from synthdash.io.readers.source import Source, decode
from synthdash.io.readers.tables import Table, read_table
from synthdash.io.tasks.populationsim.settings import TableInfo

_MISSING = {"", "NA", "N/A", "n/a", "<NA>", "#N/A", "#NA", "None", "NULL", "null"}
_MISSING |= {sign + nan for sign in ("", "-") for nan in ("NaN", "nan")}
_TRUTH = {"true": True, "false": False}
_QUOTED = r'"[^"]*"'


def read_commented(source: Source) -> Table:
    """Read a table without its `#` comments. Rows keep their numbers."""
    if source.content.startswith(b"\x89HDF"):
        raise InputError(f"{source.name}: HDF5 is not read. Save the table as CSV.")
    if b"#" not in source.content or source.content.startswith((b"PAR1", b"PK\x03\x04")):
        return read_table(source)
    notes: list[str] = []
    text = decode(source, notes)
    header = re.search(r"^[ \t]*[^#\s][^#\r\n]*", text, re.MULTILINE)
    commas = re.sub(_QUOTED, "", header[0]).count(",") if header else 0

    def cut(line: re.Match[str]) -> str:
        """A # before the last cell is part of a value, such as #N/A: no cell is thrown away."""
        before = line[1] or ""
        whole = not before.strip() or re.sub(_QUOTED, "", before).count(",") >= commas
        return before if whole and line[2] else line[0]

    text = re.sub(rf'^((?:[^"#\r\n]++|{_QUOTED})*+)(#[^\r\n]*)?', cut, text, flags=re.MULTILINE)
    table = read_table(Source(source.name, text.encode()))
    return table._replace(notes=(*notes, *table.notes))


class InputTable:
    """An entry of input_table_list: its cells as text, and each `typed` column for expressions."""

    def __init__(self, source: Source, info: TableInfo, notes: list[str]) -> None:
        table = read_commented(source)
        notes += table.notes
        cells = table.cells.drop(columns=info.dropped, errors="ignore")
        dtypes = [info.dtypes.get(column, "") for column in cells]
        for renames in info.renames:
            cells = cells.rename(columns=renames)
        self._dtypes = dict(zip(cells.columns, dtypes, strict=True))
        self.input = Input.of(re.split(r"[/\\]", table.name)[-1], cells)
        if info.kept:
            kept = map(self.input.column, filter(None, [info.index_col, *info.kept]))
            self.input = Input(self.input.name, cells[[*dict.fromkeys(kept)]])
        self.table = table._replace(cells=self.input.cells)
        self.typed = cache(self._typed)

    def _typed(self, name: str) -> pd.Series:
        """Numbers where every filled cell is one, as pandas would read the column."""
        column = self.input.column(name)
        cells = self.input.cells[column].reset_index(drop=True)
        codes, values = pd.factorize(as_text(cells).fillna(""))
        text = pd.Series(values, name=column)
        text = text.mask(text.isin(_MISSING))
        return self._converted(text, self._dtypes[column]).take(codes).reset_index(drop=True)

    def _converted(self, text: pd.Series, dtype: str) -> pd.Series:
        if dtype in ("str", "string", "object", "category"):
            return text
        if text.notna().any() and text.dropna().str.lower().isin(_TRUTH).all():
            return text.str.lower().map(_TRUTH)
        plain = plain_numbers(text.fillna(""), True) if self.table.decimal_comma else text
        numbers = pd.to_numeric(plain, errors="coerce")
        if (words := text[numbers.isna() & text.notna()]).empty:
            return numbers.astype(bool) if dtype == "bool" else numbers
        if dtype:
            raise InputError(
                f'{self.input.name}, column "{text.name}": dtypes says {dtype}, but it holds '
                f"{quoted(words)}. Correct one of them."
            )
        return text


def respelled(labels: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Spell labels as the `known` ones of the same number. PopulationSim takes 0600 for 600.

    >>> respelled(np.array(["600", "07", "x"], object), np.array(["0600", "7"], object)).tolist()
    ['0600', '7', 'x']
    """
    codes, distinct = pd.factorize(labels)
    spellings = set(known)
    if spellings.issuperset(distinct):
        return labels
    plain = {label.lstrip("0"): label for label in sorted(spellings) if label.isdecimal()}
    found = [
        plain.get(label.lstrip("0"), label)
        if label.isdecimal() and label not in spellings
        else label
        for label in distinct
    ]
    return np.array(found, dtype=object)[codes]
