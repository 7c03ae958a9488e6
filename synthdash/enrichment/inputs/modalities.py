"""Find each household's modality among those that are published."""

import re
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column, natural
from synthdash.core.wording import counted, quoted
from synthdash.enrichment.inputs.published import ALL, Published, composed

_RANGE = re.compile(r"(\d+)(?:[_ ]pers)?(?:\s*(?:[-_–]|to)\s*(\d+)|(\+|[_ ]or[_ ]more))?")


class Attribute(NamedTuple):
    """The published modalities, and each household's position among them, or -1."""

    modalities: tuple[str, ...]
    codes: IntArray


def match_attributes(
    population: Input, published: Published, notes: list[str]
) -> dict[str, Attribute]:
    """Every published attribute, in the table's order."""
    attributes = {}
    for name, rows in published.rows.groupby("attribute", sort=False):
        modalities = tuple(sorted(rows["modality"].unique(), key=natural))
        if name == ALL and modalities == (ALL,):
            attributes[name] = Attribute(modalities, np.zeros(len(population.cells), np.int64))
            continue
        if find_column(population.cells, name) is None:
            raise InputError(
                f'{published.place(rows.index[0])}: {population.name} has no column "{name}", '
                f"only {quoted(population.cells.columns, most=12)}. Rename one, or remove the row."
            )
        codes, labels = population.coded(name)
        positions = _positions([*map(composed, labels)], modalities, name, notes)
        attributes[name] = Attribute(modalities, positions[codes])
        if absent := [label for at, label in enumerate(modalities) if at not in positions]:
            notes.append(f"{published.name}: skipped {name} {quoted(absent)}, which nobody has.")
        if unknown := [label for label, at in zip(labels, positions, strict=True) if at < 0]:
            notes.append(
                f"{published.name} has no row for {name} {quoted(unknown)}. Its "
                f"{counted(int((attributes[name].codes < 0).sum()), 'household')} still got "
                "a value, from the other rows."
            )
    return attributes


def span(modality: str) -> tuple[float, float]:
    """The numbers that a class holds: from the first, up to but without the second.

    >>> [span(label) for label in ("30-39", "5_pers_or_more", "2_pers", "Owner")]
    [(30.0, 40.0), (5.0, inf), (2.0, 3.0), (nan, nan)]
    """
    if (found := _RANGE.fullmatch(modality)) is None:
        return np.nan, np.nan
    return float(found[1]), np.inf if found[3] else float(found[2] or found[1]) + 1


def _positions(
    labels: list[str], modalities: tuple[str, ...], name: str, notes: list[str]
) -> IntArray:
    """Match a label as it is, else in any letter case, else as a number within one class."""
    exact = {composed(label): at for at, label in enumerate(modalities)}
    loose = {label.casefold(): at for label, at in exact.items() if label not in labels}
    positions = np.array([exact.get(label, loose.get(label.casefold(), -1)) for label in labels])
    low, high = np.array([(np.nan,) * 2 if m.isdigit() else span(m) for m in modalities]).T
    classed = []
    for at in np.flatnonzero(positions < 0):
        if re.fullmatch(r"\d+(\.\d+)?", labels[at], re.ASCII):
            holders = np.flatnonzero((low <= float(labels[at])) & (float(labels[at]) < high))
            if len(holders) == 1:
                positions[at] = holders[0]
                classed.append(f'{labels[at]} as "{modalities[holders[0]]}"')
    if classed:
        notes.append(f"Numbers in {name} were put in the published classes, such as {classed[0]}.")
    return positions
