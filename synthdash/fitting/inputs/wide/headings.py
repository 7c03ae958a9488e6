"""Tell from the sample what each heading counts: its level, attribute and category."""

import re
from collections.abc import Mapping
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import as_label, name_key
from synthdash.core.table_totals import is_plain_total
from synthdash.core.vocabulary import folded, words
from synthdash.core.wording import listing, quoted
from synthdash.fitting.inputs.category_matching import match
from synthdash.fitting.inputs.controls import joint_label

_LEVELS = {level: "|".join(sorted(words(level))) for level in ("households", "persons")}
_COUNTING = words("total_words") | {"tot", "number", "of", "num", "n", "nb", "nombre", "de", "des"}
_GAP = r"[\s_:=.|]+"
_NOT_ATTRIBUTES = ("householdid", "personid", "weight")

Columns = tuple[str, ...]
Candidate = tuple[str, Columns]
"""A level, and the columns of an attribute."""


class Heading(NamedTuple):
    """What a column counts. A total has no category, and no level until that is known."""

    level: str
    attribute: str
    category: str


def level_in(name: str) -> str:
    """The level that a file's name mentions, if it mentions one.

    >>> level_in("tract_person_controls.csv"), level_in("controls.csv")
    ('persons', '')
    """
    own = re.split(r"[\W_]+", folded(name))
    found = [level for level in _LEVELS if words(level).intersection(own)]
    return found[0] if len(found) == 1 else ""


class Headings:
    """Reads headings against a sample, by level. Columns named after `geographies` are ties."""

    def __init__(self, sample: Mapping[str, Input], geographies: list[str]) -> None:
        self._geographies = set(map(name_key, geographies))
        skipped = {*_NOT_ATTRIBUTES, *self._geographies}
        self._sample = sample
        self._columns = {
            level: [column for column in table.cells if name_key(column) not in skipped]
            for level, table in sample.items()
        }
        names = {column for columns in self._columns.values() for column in columns}
        longest = sorted(names, key=lambda name: (-len(name), name))
        one = "|".join(map(re.escape, longest)) or "(?!)"
        self._attribute = rf"((?:{one})(?: ?: ?(?:{one}))*)"
        self._values = cache(lambda level, column: sample[level].coded(column)[1])
        self._holders = cache(self._holding)

    def is_attribute(self, text: str) -> bool:
        """Whether a cell names an attribute and nothing more, with or without its level."""
        return any(re.fullmatch(self._attribute, t, re.I) for t in (text, _unprefixed(text)[1]))

    def is_geography(self, text: str) -> bool:
        """Whether a heading names a column of zones."""
        return name_key(text) in self._geographies

    def explains(self, text: str) -> bool:
        """Whether a heading names an attribute or a value of the sample, or is a total."""
        try:
            return bool(self._stated(text, "") or self._bare(text, ""))
        except InputError as error:
            return "both households and persons" in str(error)

    def is_category(self, text: str) -> bool:
        """Whether the sample explains a heading, as other than a total."""
        try:
            stated = self._stated(text, "")
        except InputError:
            stated = None
        return bool(stated.category) if stated else self.explains(text)

    def read(self, headings: list[str], file: str, notes: list[str]) -> dict[str, Heading]:
        """Read the headings of a file. Its name settles what they leave open."""
        found = {text: self._stated(text, file) for text in headings}
        runs: list[tuple[dict[str, str], set[Candidate]]] = []
        for text in (text for text in headings if found[text] is None):
            label, candidates = self._bare(text, file)
            if runs and (shared := runs[-1][1] & candidates):
                labels = [*runs[-1][0].values(), label]
                if shared := {one for one in shared if self._coverage(one, labels) >= 0}:
                    runs[-1] = (runs[-1][0] | {text: label}, shared)
                    continue
            runs.append(({text: label}, candidates))
        for run, candidates in runs:
            level, columns = self._likeliest(run, candidates, file)
            attribute = ":".join(columns)
            notes.append(
                f'{file}: read {quoted(run)} as categories of the {level}\' "{attribute}".'
            )
            found |= {text: Heading(level, attribute, label) for text, label in run.items()}
        return {text: heading for text, heading in found.items() if heading}

    def _stated(self, text: str, file: str) -> Heading | None:
        """A heading that names its attribute, or is a total."""
        parted = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
        rest = [word for word in re.split(_GAP, parted) if word and word not in _COUNTING]
        if len(rest) < 2 and (not rest or level_in(rest[0])) and not self._holders(text):
            return Heading(level_in(parted), "total", "")
        if is_plain_total(text) and "=" not in text and not self._holders(text):
            return Heading(level_in(text), "total", "")
        for level, own in dict.fromkeys([("", text), _unprefixed(text)]):
            if parts := re.fullmatch(rf"{self._attribute}(?:{_GAP}|(?=[\d<>]))(.+)", own, re.I):
                names, label = [name.strip() for name in parts[1].split(":")], parts[2]
                if ":" not in label and len(names) > 1:
                    label = re.sub(r"[\s_]+", ":", label, count=len(names) - 1)
                if self._holders(text) and not self._holders(label):
                    return None  # "car driver" is a mode, though there is a column "car"
                level = level or self._level(names, text, file)
                return Heading(level, ":".join(names), joint_label(label))
        return None

    def _level(self, names: list[str], text: str, file: str) -> str:
        """A control on persons may also name their household's columns."""
        held = [
            {
                level
                for level, own in self._columns.items()
                if name.casefold() in map(str.casefold, own)
            }
            for name in names
        ]
        if {"persons"} in held:
            return "persons"
        if {"households"} in held:
            return "households"
        if level := level_in(_base(file)):
            return level
        raise InputError(
            f'{file}, column "{text}": both households and persons have {quoted(names)}. '
            f'Write "households.{text}" or "persons.{text}".'
        )

    def _bare(self, text: str, file: str) -> tuple[str, set[Candidate]]:
        """A heading that is only a category, with the attributes that have such a value."""
        for level, own in dict.fromkeys([("", text), _unprefixed(text)]):
            for parts in ([own], re.split("[:=]", own), re.split(r"[\s_=]+", own, maxsplit=1)):
                found: set[Candidate] = set()
                for each in product(*map(self._holders, parts[:3])):
                    levels, columns = zip(*each, strict=True)
                    if len(set(columns)) == len(parts) and len({*levels, level} - {""}) == 1:
                        found.add((levels[0], columns))
                if found:
                    return joint_label(":".join(parts)), found
        known = [column for columns in self._columns.values() for column in columns]
        raise InputError(
            f'{file}, column "{text}": this is no value of the sample, and starts with none of its '
            f"attributes, {quoted(known, most=12)}. Write it as ATTRIBUTE=CATEGORY, such as "
            "size=2, or remove the column."
        )

    def _holding(self, label: str) -> list[tuple[str, str]]:
        """The level and name of each column that has a value in a category."""
        return [
            (level, column)
            for level, columns in self._columns.items()
            for column in columns
            if match(self._values(level, column), [as_label(label)], "", "", []).max() == 0
        ]

    def _coverage(self, candidate: Candidate, labels: list[str]) -> float:
        """The share of an attribute's values that are in some categories; -1 if those overlap."""
        level, columns = candidate
        values = self._values(level, columns[0])
        if len(columns) > 1:
            rows = pd.DataFrame({name: self._sample[level].labels(name, True) for name in columns})
            values = [":".join(row) for row in rows.drop_duplicates().to_numpy().tolist()]
        try:
            return float(np.mean(match([v for v in values if v], labels, "", "", []) >= 0))
        except InputError:
            return -1

    def _likeliest(self, run: dict[str, str], candidates: set[Candidate], file: str) -> Candidate:
        """The one attribute that the file's name mentions, or else that the run wholly covers."""
        name = re.sub(r"[\W_]+", "_", f"_{_base(file).casefold()}_")
        for narrowed in (
            lambda one: all(f"_{column.casefold()}_" in name for column in one[1]),
            lambda one: one[0] == level_in(name),
            lambda one: self._coverage(one, [*run.values()]) == 1,
        ):
            candidates = set(filter(narrowed, candidates)) or candidates
        if len(candidates) > 1:
            names = sorted(f"{level}.{':'.join(columns)}" for level, columns in candidates)
            raise InputError(
                f"{file}, header: {quoted(run)} could be categories of {listing(names, 'or')}. "
                f'Name the attribute, as in "{names[0]}={next(iter(run.values()))}".'
            )
        return candidates.pop()


def _unprefixed(text: str) -> tuple[str, str]:
    """A heading's level, if it starts with one, and the rest of it."""
    for level, form in _LEVELS.items():
        if found := re.fullmatch(rf"(?:{form}){_GAP}(.+)", text, re.I):
            return level, found[1]
    return "", text


def _base(file: str) -> str:
    return re.split(r"[/\\]", file)[-1]
