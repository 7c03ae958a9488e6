"""The quick reader and the quick writer give what the careful reader and pandas give."""

import csv
import io
import sys

import numpy as np
import pandas as pd
import pytest

from synthdash import InputError
from synthdash.io.output import csv_bytes
from synthdash.io.output.files import as_file
from synthdash.io.readers import tables
from synthdash.io.readers.fast_csv import regular_rows
from synthdash.io.readers.source import Source

WORDS = ["a", "01", "NA", "nan", "", "", " ", " é ", "7.0", "#", "\\", "\u00a0", "\ufeff", "\x1c"]
AWKWARD = [",", ";", "\t", "|", '"', '""', ' "', "\n", "\r\n", "\r", "\n\n", "\x1a", "\u2028"]


@pytest.fixture(params=["pyarrow", "python"], autouse=True)
def storage(request):
    """Without pyarrow, pandas keeps text as Python objects."""
    with pd.option_context("mode.string_storage", request.param):
        yield


def pick(rng, values, count):
    return [values[at] for at in rng.integers(len(values), size=count)]


def some_text(rng):
    stream, width = io.StringIO(), rng.integers(1, 5)
    [delimiter], [end] = pick(rng, ",;\t|", 1), pick(rng, ["\n", "\r\n"], 1)
    [quoting] = pick(rng, [csv.QUOTE_MINIMAL, csv.QUOTE_ALL], 1)
    lines = csv.writer(stream, delimiter=delimiter, lineterminator=end, quoting=quoting)
    lines.writerow(pick(rng, [*"abcdefghijkl", "", " m "], width))
    for _ in range(rng.integers(6)):
        lines.writerow(pick(rng, WORDS * 5 + AWKWARD, width))
    text = stream.getvalue()
    for damage in pick(rng, [*AWKWARD, ""], rng.integers(3)):
        at = rng.integers(len(text) + 1)
        text = text[:at] + damage + text[at + rng.integers(2) :]
    return text


def outcome(text):
    try:
        _, cells, *rest = tables.read_table(Source("t.csv", text.encode()))
    except InputError as error:
        return str(error)
    return cells.to_dict("split"), cells.dtypes.tolist(), rest


def assert_readers_agree(texts, monkeypatch):
    quick = [outcome(text) for text in texts]
    monkeypatch.setattr(tables, "regular_rows", lambda *_: None)
    for text, found in zip(texts, quick, strict=True):
        assert found == outcome(text), repr(text)


def test_both_readers_give_the_same_cells_row_numbers_and_messages(monkeypatch):
    rng = np.random.default_rng(0)
    texts = [some_text(rng) for _ in range(500)]
    regular = [regular_rows(text, tables.guess_delimiter(text)) is not None for text in texts]
    assert 0.25 < np.mean(regular) < 0.75
    assert_readers_agree(texts, monkeypatch)


def test_both_readers_skip_the_same_blank_rows(monkeypatch):
    spaces = [chr(code) for code in range(sys.maxunicode) if chr(code).isspace()]
    rows = "".join(f'"{space}",\n' for space in [*spaces, "\u200b", "\u180e"] if space != "\r")
    assert regular_rows("a,b\n" + rows, ",") is not None
    assert_readers_agree(["a,b\n" + rows, "a,b\n,\n"], monkeypatch)


def test_both_readers_agree_on_a_file_longer_than_the_parsers_buffer(monkeypatch):
    rows = "".join(f'  {at:07},"é\r\n{at}",\r\n' for at in range(30_000))
    assert regular_rows("a,b,c\r\n" + rows, ",") is not None
    assert_readers_agree(["a,b,c\r\n" + rows], monkeypatch)


def some_column(rng, rows):
    texts = pick(rng, [*WORDS, *AWKWARD, None, 'a"b,c', "日本"], rows)
    doubles = [0.0, -0.0, 1e16, 1e15, 1e-4, 1e-5, 0.1, 5e-324, np.nan, np.inf, -np.inf, 3.0]
    wholes = [0, 1, 9999, 10_000, 10_001, 100_000_000, 100_000_007, 2**63 - 1]
    columns = [
        lambda: pd.Series(texts, dtype=str),
        lambda: pd.Series(texts, dtype="string"),
        lambda: pd.Series(texts, dtype=object),
        lambda: pd.Series(texts, dtype="category"),
        lambda: pd.Series(pick(rng, ["a", "a", "a\0b", "a\0", "z" * 300], rows), dtype=str),
        lambda: pd.Series(pick(rng, ["a", "a\0b"], rows), dtype=object),
        lambda: pd.Series(pick(rng, wholes, rows), dtype=int),
        lambda: pd.Series(rng.integers(-3, 10 ** rng.integers(1, 18), rows)),
        lambda: pd.Series(rng.integers(0, 200, rows), dtype="uint8"),
        lambda: pd.Series(pick(rng, [*wholes, None], rows), dtype="Int64"),
        lambda: pd.Series(pick(rng, [1, 2, None], rows), dtype="category"),
        lambda: pd.Series(rng.random(rows) < 0.5),
        lambda: pd.Series(pick(rng, [True, False, None], rows), dtype="boolean"),
        lambda: pd.Series(pick(rng, doubles, rows), dtype=float),
        lambda: pd.Series(pick(rng, doubles, rows), dtype="Float64"),
        lambda: pd.Series(np.frombuffer(rng.bytes(8 * rows))),
        lambda: pd.Series(rng.random(rows), dtype="float32"),
        lambda: pd.Series(pick(rng, [1, 1.0, True, "1", None], rows), dtype=object),
        lambda: pd.Series(pd.to_datetime(rng.integers(0, 4, rows) * 12, unit="h")),
    ]
    return pick(rng, columns, 1)[0]()


def test_the_writer_gives_the_bytes_of_pandas(monkeypatch):
    monkeypatch.setattr(csv_bytes, "_BATCH", 7)
    rng = np.random.default_rng(0)
    for _ in range(500):
        rows, width = rng.integers(20), rng.integers(1, 5)
        table = pd.concat([some_column(rng, rows) for _ in range(width)], axis=1)
        table.columns = pick(rng, ["id", "a,b", "", 'é"', 3], width)
        table.index = rng.integers(5, size=rows)
        assert as_file(table).read() == table.to_csv(index=False, lineterminator="\n").encode()


def test_a_population_is_not_left_to_pandas():
    table = pd.DataFrame({"id": [1, 20_000], "zone": pd.Categorical(["a", "a"])})
    table = table.assign(name=["x,y", None], weight=[0.5, 2.0])
    assert all(csv_bytes._is_plain(column) for _, column in table.items())
    assert csv_bytes._lines(table) == b'1,a,"x,y",0.5\n20000,a,,2.0\n'
