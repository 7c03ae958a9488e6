"""Match a file's columns and categories to the ones that a task wants, by asking the user."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from synthdash.core.labels import as_label, find_column
from synthdash.io.intake.suggestions import similar_column, similar_heading, similar_label
from synthdash.io.intake.uploads import Upload
from synthdash.io.readers.recoding import pairs

Key = tuple[str, ...]
Answers = Mapping[Key, str]
"""The user's choices, by question. An empty one leaves things as they are."""

MOST_ASKED = 40
"""Unmatched labels of one column. Past that, only those with a suggestion are matched."""


class Question(NamedTuple):
    """One choice among `options`. Unless it is `pressing`, solving need not wait for it."""

    key: Key
    text: str
    options: Sequence[str]
    answer: str
    pressing: bool


class Matcher:
    """Applies each answer, or else a suggestion, notes it, and gathers the questions."""

    def __init__(self, answers: Answers) -> None:
        self._answers = answers
        self.questions: list[Question] = []

    def columns(
        self,
        file: Upload,
        needed: Sequence[str],
        optional: Sequence[str] = (),
        values: Mapping[str, Collection[str]] | None = None,
    ) -> Upload:
        """Rename columns. One that holds the `values` of a wanted name is suggested for it."""
        own = {find_column(file.cells, name) for name in (*needed, *optional)}
        free = [column for column in file.cells.columns if column not in own]
        missing = [name for name in dict.fromkeys([*needed, *optional]) if not file.has(name)]
        chosen = {self._answers.get((file.name, "column", name)) for name in missing}
        renamed: dict[str, str] = {}
        for name in missing if free else ():
            left = [column for column in free if column not in renamed and column not in chosen]
            guess = similar_column(name, left) or _holding(file, left, (values or {}).get(name, ()))
            if name in needed or guess or name == "weight":
                key = (file.name, "column", name)
                text = f'Column for "{name}"' + " (optional)" * (name not in needed)
                column = self._ask(key, text, free, guess, name in needed)
                if column and column not in renamed:
                    renamed[column] = name
        return _renamed(file, renamed)

    def headings(self, file: Upload, strange: Sequence[str], options: Sequence[str]) -> Upload:
        """Rename the `strange` columns of wide controls to options such as "size=2"."""
        renamed: dict[str, str] = {}
        for column in strange[:MOST_ASKED]:
            free = [o for o in options if o not in file.cells.columns and o not in renamed.values()]
            key, guess = (file.name, "heading", column), similar_heading(column, free)
            if answer := self._ask(key, f'Column "{column}" counts', free, guess, True):
                renamed[column] = answer
        return _renamed(file, renamed)

    def labels(
        self,
        file: Upload,
        name: str,
        wanted: Collection[str],
        *,
        rows: pd.Series | None = None,
        subject: str | None = None,
        closed: bool = False,
    ) -> Upload:
        """Relabel the values of a column, or of some `rows`, that are not `wanted`.

        Unless the list is `closed`, they are only in doubt while a wanted label is still unused.
        """
        column, subject = find_column(file.cells, name), subject or name
        if column is None or not wanted:
            return file
        given = (file if rows is None else file.with_cells(file.cells[rows])).labels(name)
        known, used = set(wanted), set(given)
        strange = [label for label in given if label not in known]
        unused = [label for label in wanted if label not in used]
        many, relabelled = len(strange) > MOST_ASKED, {}
        for label in strange[: 5 * MOST_ASKED]:
            guess = similar_label(label, unused) or similar_label(label, wanted)
            if guess or ((closed or unused) and not many):
                key = (file.name, "label", subject, label)
                if answer := self._ask(key, f'{subject} "{label}" means', [*wanted], guess, True):
                    relabelled[label] = answer
        if not relabelled:
            return file
        cells = file.cells.copy(deep=False)
        old = cells[column].map({v: as_label(v) for v in cells[column].dropna().unique()})
        old = old.astype(object).fillna("").astype(str)
        new = old.replace(relabelled)
        cells[column] = new if rows is None else new.where(rows, old)
        return file.with_cells(cells, f"{file.name}: read {subject} {pairs(relabelled)}.")

    def _ask(
        self, key: Key, text: str, options: Sequence[str], guess: str | None, needed: bool
    ) -> str:
        answer = self._answers.get(key, guess or "")
        answer = answer if answer in options else ""
        self.questions.append(Question(key, text, options, answer, needed or bool(guess)))
        return answer


def _renamed(file: Upload, names: Mapping[str, str]) -> Upload:
    note = f"{file.name}: read the column {pairs(names)}."
    return file.with_cells(file.cells.rename(columns=names), note) if names else file


def _holding(file: Upload, columns: Sequence[str], values: Collection[str]) -> str | None:
    """The only column of which over half the labels are among `values`."""
    top, found = file.with_cells(file.cells.head(1000)), []
    for column in columns[:500] if values else ():
        labels = top.labels(column)
        if 2 * sum(label in values for label in labels) > len(labels):
            found.append(column)
    return found[0] if len(found) == 1 else None
