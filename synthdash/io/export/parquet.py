"""A table as Parquet."""

from collections.abc import Iterator
from itertools import chain
from typing import IO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from synthdash.core.frames import as_text
from synthdash.io.output.files import Encoded, Table, Tally, batches, row_count

_GROUP = 1 << 18
"""Rows that are gathered for a row group, since small groups compress badly."""


def encode(name: str, table: Table) -> Encoded:
    """The table is written in row groups, as it is made."""

    def write(stream: IO[bytes], written: Tally) -> None:
        groups = _groups(table)
        first = next(groups)
        with pq.ParquetWriter(stream, first.schema) as writer:
            for group in chain([first], groups):
                writer.write_table(group)
                written(len(group))

    return Encoded(write, row_count(table))


def _groups(table: Table) -> Iterator[pa.Table]:
    waiting, rows = [], 0
    for batch in batches(table):
        waiting.append(as_arrow(batch))
        if (rows := rows + len(batch)) >= _GROUP:
            yield pa.concat_tables(waiting)
            waiting, rows = [], 0
    if waiting:
        yield pa.concat_tables(waiting)


def as_arrow(batch: pd.DataFrame) -> pa.Table:
    """Text stays text, and an empty cell is null."""
    columns = {name: _plain(column) for name, column in batch.items()}
    table = pa.Table.from_pandas(pd.DataFrame(columns), preserve_index=False)
    for at, field in enumerate(table.schema):
        if pa.types.is_null(field.type):  # in pandas 2, text whose cells are all empty has no type
            table = table.set_column(at, field.name, table[at].cast(pa.string()))
    return table


def _plain(column: pd.Series) -> pd.Series:
    if column.dtype.kind != "O":
        return column
    text = as_text(column)
    return text.mask(text == "")
