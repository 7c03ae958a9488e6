"""A table as CSV, with a warning of cells that a spreadsheet would run.

The cells stay as they are, for programs to read back. They are looked at while they are written,
when each distinct text is at hand anyway, so the warning comes only once the file is written.
"""

import re
from typing import IO

from synthdash.core.wording import quoted
from synthdash.io.output.files import Encoded, Table, Tally, row_count, write_csv

_FORMULA = re.compile(r"\s*(=.|@.|[-+](?![-+]*$|[\d.,\s]+([eE][-+]?\d+)?%?$))", re.DOTALL)


def encode(name: str, table: Table, warnings: list[str]) -> Encoded:
    """Writing the file may add to `warnings`."""

    def write(stream: IO[bytes], written: Tally) -> None:
        found: set[str] = set()
        write_csv(table, stream, written, lambda texts: found.update(filter(_FORMULA.match, texts)))
        if found:
            warnings.append(
                f"{name}: a spreadsheet would take {quoted(sorted(t[:40] for t in found), 3)} for "
                "a formula. Programs read such cells as they are; for a spreadsheet, write xlsx."
            )

    return Encoded(write, row_count(table))
