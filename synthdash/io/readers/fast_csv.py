"""Read a regular CSV with pandas' C parser, several times faster than cell by cell.

That parser pads short rows and forgives stray quotation marks without a word, so it is only given
text in which it cannot meet either.
"""

import csv
import io

import numpy as np
import pandas as pd

_QUOTE, _NEWLINE, _RETURN = b'"\n\r'


def regular_rows(text: str, delimiter: str) -> pd.DataFrame | None:
    """Every row's cells as text, the header's too, or None if the text is not regular.

    >>> regular_rows('a,b\\n01,"x,y"\\n', ",").to_numpy().tolist()
    [['a', 'b'], ['01', 'x,y']]
    >>> regular_rows("a,b\\n01\\n", ",") is None
    True
    """
    content = text.rstrip("\r\n").encode() + b"\n"
    if not _is_regular(content, ord(delimiter)):
        return None
    return pd.read_csv(
        io.BytesIO(content),
        sep=delimiter,
        header=None,
        dtype=str,
        na_filter=False,
        skip_blank_lines=False,
        engine="c",
    )


def _is_regular(content: bytes, delimiter: int) -> bool:
    """Whether quotes enclose whole cells, and all rows have as many short cells, two at least."""
    if b"\r" in content and content.count(b"\r") != content.count(b"\r\n"):
        return False
    codes = np.frombuffer(content, np.uint8)
    ends = np.flatnonzero((codes == delimiter) | (codes == _NEWLINE))
    if _QUOTE in content:
        quotes, edges = np.flatnonzero(codes == _QUOTE), [delimiter, _NEWLINE, _RETURN, _QUOTE]
        # Before the very first byte comes, by wrapping round, the last line's end.
        outside = np.concatenate([codes[quotes[::2] - 1], codes[quotes[1::2] + 1]])
        if len(quotes) % 2 or not np.isin(outside, edges).all():
            return False
        ends = ends[np.searchsorted(quotes, ends) % 2 == 0]
    widths = np.diff(np.flatnonzero(codes[ends] == _NEWLINE), prepend=-1)
    longest = np.diff(ends, prepend=-1).max()
    return bool(widths.min() == widths.max() > 1 and longest < csv.field_size_limit())
