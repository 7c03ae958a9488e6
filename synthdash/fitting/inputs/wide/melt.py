"""Turn a wide table of controls into the long one that a problem takes."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.wording import counted, quoted
from synthdash.fitting import limits
from synthdash.fitting.inputs.wide.headings import Heading, Headings, level_in
from synthdash.fitting.inputs.wide.uncertainty import uncertainty_columns

ROW_MARGINS = ("margin_of_error", "moe", "standard_error")
"""Not "se", which as a heading could be a category."""

PER_ROW = ("geography", "level", "importance", *ROW_MARGINS)


class Spelling(NamedTuple):
    """Turns the text of all the counts, and a column of margins, into plain numbers as text."""

    counts: Callable[[pd.DataFrame], pd.DataFrame]
    margins: Callable[[pd.Series], pd.Series]


_PLAIN = Spelling(lambda cells: cells, lambda column: column.astype(str).fillna(""))


def melted(
    wide: Input,
    sample: Mapping[str, Input],
    zones: Input | None,
    notes: list[str],
    spelling: Spelling = _PLAIN,
) -> pd.DataFrame:
    """One row per filled cell. Its index names the cell's row and column."""
    limits.CATEGORIES.check(wide.cells.shape[1], wide.name)
    limits.CONTROLS.check(wide.cells.size, wide.name)
    per_row = {key: column for key in PER_ROW if (column := find_column(wide.cells, key))}
    zone, geography = _zone_column(wide, zones, [*per_row.values()])
    places = [zone, geography, *([] if zones is None else zones.cells)]
    keys = {*per_row.values(), *(find_column(wide.cells, name) for name in places)}
    columns = [column for column in wide.cells if column not in keys]
    beside = uncertainty_columns(columns, wide.name)
    counts = _counts(wide, [c for c in columns if c not in beside], spelling, notes)
    uncertainties = _uncertainties(wide, beside, spelling)
    headings = Headings(sample, places).read([*counts], wide.name, notes)
    if "level" not in per_row:
        headings = _with_total_levels(headings, counts, [*sample], wide.name)
    shared = {"geography": geography, "zone": wide.labels(zone)}
    parts, first = [], dict[Heading, str]()
    for text, heading in headings.items():
        if (other := first.setdefault(heading, text)) != text:
            if heading.category or not counts[text].equals(counts[other]):
                raise InputError(
                    f"{wide.name}, header: {quoted([other, text])} count the same thing. Keep one."
                )
            continue
        given = {key: wide.cells[column] for key, column in per_row.items()}
        if own := uncertainties.get(text):  # a column's own margin wins over its row's
            given = {key: given[key] for key in given if key not in ROW_MARGINS} | own
        part = pd.DataFrame(shared | heading._asdict() | given | {"count": counts[text]})
        part = part[part["count"].notna()]
        parts.append(part.set_axis([f'{row}, column "{text}"' for row in part.index]))
    return pd.concat(parts)


def _uncertainties(
    wide: Input, beside: Mapping[str, tuple[str, str]], spelling: Spelling
) -> dict[str, dict[str, pd.Series]]:
    """For each column of counts, the numbers of its margin of error or standard error."""
    found: dict[str, dict[str, pd.Series]] = {}
    for column, (measure, counts) in beside.items():
        plain = spelling.margins(wide.cells[column])
        numbers = Input(wide.name, plain.to_frame(column)).numbers(column, blank=0)
        found.setdefault(counts, {})[measure] = pd.Series(numbers, plain.index).mask(plain == "")
    return found


def _zone_column(wide: Input, zones: Input | None, others: list[str]) -> tuple[str, str]:
    """The column of zones, and their geography: the finest one that the table has a column for."""
    columns = [column for column in wide.cells if column not in others]
    if not columns:
        raise InputError(f"{wide.name}, header: there is no column of zones. Add it.")
    own = find_column(wide.cells, "zone") or columns[0]
    if zones is None or find_column(wide.cells, "geography"):
        return own, "zone" if own == "column_1" else own
    named = {column: name for name in zones.cells if (column := find_column(wide.cells, name))}
    if (finest := max(named, key=lambda c: wide.cells[c].nunique(), default=None)) and (
        wide.cells[finest].is_unique or not wide.cells[own].is_unique
    ):
        return finest, named[finest]
    labels = set(wide.labels(own))
    known = {name: set(zones.coded(name)[1]) for name in zones.cells}
    fitting = [name for name in known if labels == known[name]]
    fitting = fitting or [name for name in known if labels <= known[name]]
    if len(fitting) != 1:
        raise InputError(
            f'{wide.name}, column "{own}": its zones are those of '
            f"{quoted(fitting) or 'no column'} in {zones.name}. Name the column of zones after "
            f"its geography, among {quoted(known)}."
        )
    return own, fitting[0]


def _counts(wide: Input, columns: list[str], spelling: Spelling, notes: list[str]) -> pd.DataFrame:
    """The columns that hold numbers."""
    cells = wide.cells[columns].astype(str).fillna("")
    wordy = [c for c in columns if not cells[c].str.fullmatch(r"[-+\d\s.,']*\d([eE].*)?").any()]
    if len(wordy) == len(columns):
        raise InputError(
            f"{wide.name}, header: there is no column of counts among {quoted(wide.cells)}. "
            "Give the columns geography, zone, level, attribute, category and count, or a row "
            "per zone and a column per category."
        )
    if wordy:
        notes.append(f"{wide.name}: ignored {quoted(wordy, most=20)}, in which there is no count.")
    cells = cells.drop(columns=wordy)
    if (empty := cells.eq("").to_numpy()).any():
        row, column = np.argwhere(empty)[0]
        notes.append(
            f'{wide.row(row)}, column "{cells.columns[column]}": the cell is empty, as are '
            f"{counted(empty.sum(), 'cell')} in all. Those are not controlled; write 0 for none."
        )
    spelled = Input(wide.name, spelling.counts(cells))
    numbers = {column: spelled.numbers(column, blank=0) for column in cells}
    return pd.DataFrame(numbers, cells.index).mask(empty)


def _with_total_levels(
    headings: dict[str, Heading], counts: pd.DataFrame, levels: list[str], file: str
) -> dict[str, Heading]:
    """A plain "total" is of the level whose categories add up to it, or of the only one around."""
    attributes: dict[tuple[str, str], list[str]] = {}
    for text, heading in headings.items():
        if heading.category:
            attributes.setdefault(heading[:2], []).append(text)
    for text in [text for text, heading in headings.items() if not heading.level]:
        adding_up = {
            level
            for (level, _), own in attributes.items()
            if (counts[own].sum(axis=1) - counts[text]).abs().sum() <= 0.02 * counts[text].sum()
        }
        named = {level_in(file.replace("\\", "/").rpartition("/")[2])} - {""}
        clues = (set(levels), named, adding_up, {level for level, _ in attributes})
        level = next((clue.pop() for clue in clues if len(clue) == 1), None)
        if level is None:
            raise InputError(
                f'{file}, column "{text}": it could count households or persons. Name it '
                '"households" or "persons".'
            )
        headings = headings | {text: headings[text]._replace(level=level)}
    return headings
