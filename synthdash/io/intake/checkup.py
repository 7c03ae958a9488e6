"""A check-up: what was read, what it amounts to, and what is known to be wrong before solving."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from synthdash.core.errors import SynthdashError
from synthdash.core.wording import counted
from synthdash.io.readers.tables import Reading, recorded

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs"}
_DECIMAL = re.compile(r"-?\d[\d.,'\s]*([.,])(\d{1,2}|\d{4,})|-?0([.,])\d+")


class Findings(NamedTuple):
    """A usable input, in a sentence, with its warnings."""

    value: Any
    summary: str
    warnings: Sequence[str]


class Checkup(NamedTuple):
    """A line on each table that was `read`, and either the findings or the `fault`."""

    read: list[str]
    findings: Findings | None
    fault: str = ""


def check_up(check: Callable[[], Findings]) -> Checkup:
    """Run a task's own reader, so that the verdict is the one that solving would meet."""
    findings, fault = None, ""
    with recorded() as readings:
        try:
            findings = check()
            findings = findings._replace(warnings=[*dict.fromkeys(findings.warnings)])
        except SynthdashError as error:
            fault = str(error)
    lines = (f"{Path(reading.table.name).name}: {detected(reading)}" for reading in readings)
    return Checkup([*dict.fromkeys(lines)], findings, fault)


def detected(reading: Reading) -> str:
    """A table's size, and how it was saved."""
    cells = reading.table.cells
    facts = [counted(len(cells), "row"), counted(cells.shape[1], "column"), reading.form]
    if delimiter := reading.delimiter:
        facts.append(_DELIMITERS.get(delimiter, f'split at "{delimiter}"'))
        numbers = map(_DECIMAL.fullmatch, cells.iloc[:200, :200].to_numpy().ravel().tolist())
        marks = {number[1] or number[3] for number in numbers if number}
        facts += ["decimal comma"] * ("," in marks) + ["decimal point"] * ("." in marks)
    if reading.header_row > 1:
        facts.append(f"header in row {reading.header_row}")
    return ", ".join(facts)
