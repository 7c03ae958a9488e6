"""Numbers as people write them, with decimal commas and grouped thousands, made plain."""

import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.vocabulary import SUPPRESSED

_UNCLEAR = r"[1-9]\d{0,2}\.\d{3}"
"""A number that could be thousands or a fraction."""
_REMARK = r"\s*(?:\*+|[¹²³†]+|[bdepru]|\([a-zA-Z]\)|\[[a-z]\]|\([\d.,\s]+%\)|\(?±[\d.,\s]+\)?)"
"""What offices print behind a count: a flag, a footnote's mark, its share or its margin."""


def plain_numbers(column: pd.Series, decimal_comma: bool, noun: str = "row") -> pd.Series:
    """Rewrite 1 234,5 as 1234.5. Outside a `;` file, 1,234 is ambiguous and is left to fail.

    A message names a cell by `noun` and its index.

    >>> plain_numbers(pd.Series(["1 234,5", "7"]), decimal_comma=False).tolist()
    ['1234.5', '7']
    """
    if not column.str.contains("[, \u00a0\u202f']").any():
        return column
    column = column.str.replace("(?<=\\d)[ \u00a0\u202f'](?=\\d{3})", "", regex=True)
    if not (decimal_comma or column.str.fullmatch(r"\d*,(\d{1,2}|\d{4,})|0,\d+").any()):
        grouped = column.str.fullmatch(r"\d{1,3}(,\d{3})+\.\d+", na=False)
        return column.mask(grouped, column.str.replace(",", ""))
    has_comma = column.str.fullmatch(r"(\d+|\d{1,3}(\.\d{3})+)?,\d+([eE][-+]?\d+)?", na=False)
    if has_comma.any() and (unclear := column.str.fullmatch(_UNCLEAR, na=False)).any():
        row = int(unclear.argmax())
        raise InputError(
            f'{noun} {column.index[row]}, column "{column.name}": among decimal commas, '
            f"{column.iloc[row]!r} could be thousands or a fraction. Write it without the point."
        )
    return column.mask(has_comma, column.str.replace(".", "").str.replace(",", "."))


def plain_column(
    column: pd.Series, decimal_comma: bool, guesses: list[str] | None = None, noun: str = "row"
) -> pd.Series:
    """A column of text with its numbers spelled plainly. They are counts if `guesses` is given."""
    if column.str.contains("[\uff0c-\uff19]").any():  # full-width digits and marks
        column = column.str.normalize("NFKC")
    if guesses is None:
        return plain_numbers(ungrouped(column), decimal_comma, noun)
    if not column.str.contains(r"[^\d.,\s]|^[.\s]+$|^-").any():
        return plain_counts(ungrouped(column), decimal_comma, guesses)
    if (marked := column.str.fullmatch(rf"\d[\d.,'\s]*{_REMARK}", na=False)).any():
        row, given = int(marked.argmax()), column
        column = column.mask(marked, column.str.replace(f"{_REMARK}$", "", regex=True))
        guesses.append(
            f'row {column.index[row]}, column "{column.name}": {given.iloc[row]!r} was read as '
            f"{column.iloc[row]}, and the others alike. What follows a count is not used."
        )
    # Suppressed cells and percentages say nothing of how the counts are written.
    is_share = column.str.endswith("%", na=False)
    apart = is_share | column.str.casefold().isin(SUPPRESSED)
    counts = plain_counts(ungrouped(column.mask(apart, "")), decimal_comma, guesses)
    shares = column.str.replace(r"\s*%$", "%", regex=True).str.replace(",", ".")
    return counts.mask(apart, column).mask(is_share, shares)


def ungrouped(column: pd.Series) -> pd.Series:
    """Rewrite 1,234 as 1234 where another cell shows that the decimal mark is the point.

    >>> ungrouped(pd.Series(["1,234", "2.5"])).tolist()
    ['1234', '2.5']
    """
    commas = column[column.str.contains(",", regex=False, na=False)]
    if commas.empty or not commas.str.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?").all():
        return column
    pointed = column.str.fullmatch(r"\d*\.(\d{1,2}|\d{4,})|(0|\d{4,}|\d+(,\d{3})+)\.\d+")
    return column.str.replace(",", "") if pointed.any() else column


def plain_counts(column: pd.Series, decimal_comma: bool, notes: list[str]) -> pd.Series:
    """As `plain_numbers`, for counts. They are mostly whole, so 1,234 may well be thousands.

    That is only considered where the whole column could be whole numbers grouped by one mark.

    >>> plain_counts(pd.Series(["43,841", "530"]), False, []).tolist()
    ['43841', '530']
    """
    for mark in ",.":
        marked = column.str.contains(mark, regex=False, na=False)
        if not marked.any():
            continue
        grouped = column.str.fullmatch(rf"0?|[1-9]\d{{0,2}}([{mark}]\d{{3}})*", na=True)
        if not grouped.all():
            continue
        whole, row = column.str.replace(mark, ""), int(marked.argmax())
        if column.str.count(f"[{mark}]").max() > 1:  # no fraction has two marks
            return whole
        cell = f'row {column.index[row]}, column "{column.name}": {column.iloc[row]!r}'
        # Whatever wrote 41,000 for 41 would not have written 500 without its three decimals.
        padded = column[~marked].str.match("[1-9]").any() and column[marked].str.endswith("0").any()
        if padded if decimal_comma else mark == ",":
            notes.append(
                f"{cell} was read as {whole.iloc[row]}, and the others alike. "
                "If they are fractions, write them with "
                + ("fewer or more decimals than three." if decimal_comma else "a point.")
            )
            return whole
        if mark == "." and decimal_comma:
            raise InputError(
                f"{cell} could be thousands or a fraction in a file with semicolons. "
                "Write thousands without the point, and fractions with a comma."
            )
        if decimal_comma or not marked.all():
            notes.append(
                f"{cell} was read as a fraction, and the others alike. "
                f"If they are thousands, write them as {whole.iloc[row]}."
            )
    return plain_numbers(column, decimal_comma)
