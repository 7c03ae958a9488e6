"""Turn a wide table of controls into the long one that a problem takes."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.frames import as_text
from synthdash.core.labels import find_column
from synthdash.core.table_totals import parse_counts
from synthdash.core.vocabulary import SUPPRESSED, folded, is_descriptive, is_total, words
from synthdash.core.wording import counted, quoted
from synthdash.fitting import limits
from synthdash.fitting.inputs.wide.headings import Heading, Headings, level_in
from synthdash.fitting.inputs.wide.shares import share_of
from synthdash.fitting.inputs.wide.uncertainty import plain_headings, uncertainty_columns

ROW_MARGINS = ("margin_of_error", "moe", "standard_error")
"""Not "se", which as a heading could be a category."""

PER_ROW = ("geography", "level", "importance", *ROW_MARGINS)

_FIGURE = r"[-+\d\s.,']*\d([eE].*|\s*%|\*+|\s*\(.+%\)|\s*\(?±.+)?"


class Spelling(NamedTuple):
    """Turns the text of all the counts, and a column of margins, into plain numbers as text."""

    counts: Callable[[pd.DataFrame], pd.DataFrame]
    margins: Callable[[pd.Series], pd.Series]


_PLAIN = Spelling(lambda cells: cells, lambda column: as_text(column).fillna(""))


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
    if names := plain_headings([*wide.cells]):
        notes.append(f"{wide.name}: read {quoted(names)} as {quoted(names.values())}.")
        wide = Input.of(wide.name, wide.cells.rename(columns=names))
    per_row = {key: column for key in PER_ROW if (column := find_column(wide.cells, key))}
    zone, geography = _zone_column(wide, zones, [*per_row.values()])
    places = [zone, geography, *([] if zones is None else zones.cells)]
    keys = {*per_row.values(), *(find_column(wide.cells, name) for name in places)}
    columns = [column for column in wide.cells if column not in keys]
    beside = uncertainty_columns(columns, wide.name)
    reader = Headings(sample, places)
    columns = _without_extras([c for c in columns if c not in beside], reader, wide.name, notes)
    columns = _without_sums(wide, columns, reader, notes)
    counts, texts = _counts(wide, columns, spelling, notes)
    uncertainties = _uncertainties(wide, beside, spelling)
    subjects = {text: _subject(text, reader) for text in counts}
    read = reader.read([*subjects.values()], wide.name, notes)
    headings = _with_lone_totals({text: read[subject] for text, subject in subjects.items()})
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
        figures = texts.get(text, counts[text])
        if subjects[text] != text:
            whole = 100 if counts[text].max() <= 1 else 1
            shares = (counts[text] * whole).round(9).map("{}%".format, na_action="ignore")
            figures = shares.astype(object).fillna(figures)
        part = pd.DataFrame(shared | heading._asdict() | given | {"count": figures})
        part = part[part["count"].notna()]
        parts.append(part.set_axis([f'{row}, column "{text}"' for row in part.index]))
    return pd.concat(parts)


def _subject(heading: str, reader: Headings) -> str:
    """What a column counts, without any word that calls it a share."""
    subject = share_of(heading)
    return subject if subject and reader.explains(subject) else heading


def _without_extras(columns: list[str], reader: Headings, file: str, notes: list[str]) -> list[str]:
    """Leave out what describes the zones, and any shares whose counts are there too."""
    extras = [
        column
        for column in columns
        if share_of(column) in columns or (_describes(column) and not reader.explains(column))
    ]
    if extras and len(extras) < len(columns):
        notes.append(f"{file}: ignored {quoted(extras, most=20)}, in which there is no count.")
        return [column for column in columns if column not in extras]
    return columns


def _describes(heading: str) -> bool:
    return is_descriptive(heading) or folded(heading) in words("places")


def _without_sums(wide: Input, columns: list[str], reader: Headings, notes: list[str]) -> list[str]:
    """Leave out a total of 100%, and a subtotal such as male=Total beside male=0-17."""
    above = Counter(column.partition("=")[0] for column in columns)

    def is_sum(column: str) -> bool:
        first, _, rest = column.partition("=")
        if is_total(rest) and above[first] > 2 and not reader.is_attribute(first):
            return reader.explains(first) and not reader.explains(column)
        return wide.cells[column].astype(str).str.fullmatch(r"100([.,]0+)?\s*%").all()

    if sums := [column for column in columns if is_total(column) and is_sum(column)]:
        notes.append(f"{wide.name}: ignored {quoted(sums, most=20)}, a sum of other columns.")
    return [column for column in columns if column not in sums]


def _with_lone_totals(headings: dict[str, Heading]) -> dict[str, Heading]:
    """The total of an attribute that has no other column is that of its level."""
    sizes = Counter(heading[:2] for heading in headings.values())
    return {
        text: Heading(own.level, "total", "")
        if sizes[own[:2]] == 1 and own.category.casefold() == "total"
        else own
        for text, own in headings.items()
    }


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
    candidates = [columns[0], *filter(is_descriptive, columns[1:])]
    distinct = (column for column in candidates if wide.cells[column].is_unique)
    own = find_column(wide.cells, "zone") or (columns[0] if others else next(distinct, columns[0]))
    if zones is None or find_column(wide.cells, "geography"):
        return own, "zone" if own == "column_1" else own
    named = {column: name for name in zones.cells if (column := find_column(wide.cells, name))}
    if (finest := max(named, key=lambda c: wide.cells[c].nunique(), default=None)) and (
        wide.cells[finest].is_unique or not wide.cells[own].is_unique
    ):
        return finest, named[finest]
    known = {name: set(zones.coded(name)[1]) for name in zones.cells}

    def geographies(column: str) -> list[str]:
        labels = {label for label in wide.coded(column)[1] if not is_total(label)}
        alike = [name for name in known if labels == known[name]]
        return alike or [name for name in known if labels and labels <= known[name]]

    own = next(filter(geographies, dict.fromkeys([own, *candidates])), own)
    if len(fitting := geographies(own)) != 1:
        raise InputError(
            f'{wide.name}, column "{own}": its zones are those of '
            f"{quoted(fitting) or 'no column'} in {zones.name}. Name the column of zones after "
            f"its geography, among {quoted(known)}."
        )
    return own, fitting[0]


def _counts(
    wide: Input, columns: list[str], spelling: Spelling, notes: list[str]
) -> tuple[pd.DataFrame, dict[str, pd.Series]]:
    """The columns of numbers; and as they are, those with percentages or suppressed cells."""
    cells = as_text(wide.cells[columns]).fillna("")
    wordy = [c for c in columns if not cells[c].str.fullmatch(_FIGURE).any()]
    wordy = [c for c in wordy if not cells[c].str.casefold().isin(SUPPRESSED).all()]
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
    read = {column: parse_counts(spelled, column, blank=0) for column in cells}
    apart = pd.DataFrame(
        {c: np.isnan(own) | shares for c, (own, shares) in read.items()}, cells.index
    )
    counts = pd.DataFrame({c: own for c, (own, _) in read.items()}, cells.index).mask(empty | apart)
    return counts, {
        c: counts[c].astype(object).mask(apart[c], spelled.cells[c])
        for c in cells
        if apart[c].any()
    }


def _with_total_levels(
    headings: dict[str, Heading], counts: pd.DataFrame, levels: list[str], file: str
) -> dict[str, Heading]:
    """A plain "total" is of the level whose categories add up to it, or of the only one around."""
    attributes: dict[tuple[str, str], list[str]] = {}
    for text, heading in headings.items():
        if heading.category and not is_total(heading.category):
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
