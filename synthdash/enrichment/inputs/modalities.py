"""Find each household's modality among those that are published."""

from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column, natural
from synthdash.core.ranges import numbers_of, parse
from synthdash.core.wording import counted, quoted
from synthdash.enrichment.inputs.published import ALL, Published, composed


class Attribute(NamedTuple):
    """The published modalities, and each household's position among them, or -1."""

    modalities: tuple[str, ...]
    codes: IntArray


def match_attributes(
    population: Input, published: Published, notes: list[str]
) -> dict[str, Attribute]:
    """Every published attribute, in the table's order."""
    attributes, unmatched = {}, {}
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
        positions = label_positions([*map(composed, labels)], modalities, name, notes)
        attributes[name] = Attribute(modalities, positions[codes])
        if (positions < 0).all():
            unmatched[name] = f"The {name} is {quoted(modalities)} there, and {quoted(labels)}"
        if absent := [label for at, label in enumerate(modalities) if at not in positions]:
            notes.append(f"{published.name}: skipped {name} {quoted(absent)}, which nobody has.")
        if unknown := [label for label, at in zip(labels, positions, strict=True) if at < 0]:
            notes.append(
                f"{published.name} has no row for {name} {quoted(unknown)}. Its "
                f"{counted(int((attributes[name].codes < 0).sum()), 'household')} still got "
                "a value, from the other rows."
            )
    if 2 * len(unmatched) > len(attributes.keys() - {ALL}) and any(population.cells.iloc[0].ne("")):
        raise InputError(
            f"{published.name}: no household is in any modality of {quoted(unmatched)}. "
            f"{next(iter(unmatched.values()))} in {population.name}. Spell the modalities as the "
            "population does."
        )
    return attributes


def label_positions(
    labels: list[str],
    modalities: tuple[str, ...],
    name: str,
    notes: list[str],
    whose: str = "published",
) -> IntArray:
    """Match a label as it is, else in any letter case, else as numbers within one class."""
    exact = {composed(label): at for at, label in enumerate(modalities)}
    loose = {label.casefold(): at for label, at in exact.items() if label not in labels}
    positions = np.array([exact.get(label, loose.get(label.casefold(), -1)) for label in labels])
    left = np.flatnonzero(positions < 0)
    numbers = numbers_of(np.array(labels, dtype=object)[left])
    inner = {at: parse(labels[left[at]]) for at in np.flatnonzero(np.isnan(numbers))}
    holds = np.zeros((len(modalities), len(left)), dtype=bool)
    for row, modality in zip(holds, modalities, strict=True):
        if not modality.isdigit() and (own := parse(modality)):
            row[:] = own.holds(numbers)
            row[[at for at, found in inner.items() if found and own.contains(found)]] = True
    if (classed := holds.sum(axis=0) == 1).any():
        positions[left[classed]] = holds.argmax(axis=0)[classed]
        first = left[classed][0]
        example = f'{labels[first]} as "{modalities[positions[first]]}"'
        notes.append(f"Numbers in {name} were put in the {whose} classes, such as {example}.")
    return positions
