"""Give each record a donor that has as many of its attributes as enough donors share."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.random import Generator

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.checks import checked_seed, whole
from synthdash.core.errors import InputError
from synthdash.core.progress import Progress, silent
from synthdash.core.streams import stream
from synthdash.core.wording import counted, quoted
from synthdash.enrichment.inputs.modalities import label_positions
from synthdash.enrichment.inputs.published import composed
from synthdash.enrichment.matching.problem import MatchingProblem
from synthdash.enrichment.matching.result import MatchingResult
from synthdash.enrichment.matching.settings import choose_columns, donor_weights

MIN_DONORS = 20

_MOST_CLASSES = 200
"""A column with more values than this is not tried as classes of the other table's numbers."""


def match(
    problem: MatchingProblem,
    on: Sequence[str] = (),
    copy: Sequence[str] = (),
    weight: str | None = None,
    min_donors: int = MIN_DONORS,
    seed: int = 0,
    progress: Progress = silent,
) -> MatchingResult:
    """Match on all the attributes, then on all but the last, and so on down to none.

    A record takes its donor at the first level where at least `min_donors` donors with a weight
    share its values.
    """
    survey, records = problem._survey, len(problem.population)
    least, seed = whole(min_donors, "min_donors", 1, 10**9), checked_seed(seed)
    choice = choose_columns(problem._population, survey, on, copy, weight)
    weights, notes = donor_weights(problem, weight), [*problem.notes, *choice.notes]
    cells = [np.zeros(records + len(weights), np.int64)]
    for name in choice.on:
        progress(0.5 * len(cells) / (len(choice.on) + 1))
        codes = _shared_codes(problem, name, notes) + 1
        cells.append(pd.factorize(cells[-1] * (codes.max() + 1) + codes)[0])
    rng = stream(seed, "match", *choice.copied)
    # With like values side by side, an even draw gives each value its share of a cell.
    values = sorted((survey.coded(name)[0] for name in choice.copied), key=lambda c: -c.max())
    usable = np.lexsort([rng.permutation(len(weights)), *values])
    usable = usable[weights[usable] > 0]
    donor, level = np.full(records, -1), np.zeros(records, np.int64)
    for depth in reversed(range(len(cells))):
        progress(1 - 0.5 * (depth + 1) / len(cells))
        own, theirs = cells[depth][:records], cells[depth][records:][usable]
        enough = np.bincount(theirs, minlength=own.max() + 1) >= (least if depth else 1)
        rows = np.flatnonzero((donor < 0) & enough[own])
        if len(rows):
            donor[rows], level[rows] = usable[_draw(own[rows], theirs, weights[usable], rng)], depth
    if unmatched := int((level == 0).sum()):
        notes.append(
            f"{survey.name}: {counted(unmatched, 'record')} took a donor from the whole survey, "
            f'for want of {counted(least, "donor")} with the same "{choice.on[0]}". Merge rare '
            "values, put another attribute first, or lower --min-donors."
        )
    return MatchingResult(
        problem, tuple(choice.on), choice.copied, tuple(notes), donor, level, weights
    )


def _shared_codes(problem: MatchingProblem, name: str, notes: list[str]) -> IntArray:
    """The records' values and then the donors', as codes that are equal where they match.

    Either table may have numbers where the other has classes.
    """
    population, survey = problem._population, problem._survey
    (own, labels), (theirs, known) = _spelled_alike(population.coded(name), survey.coded(name))
    positions = pd.Index(known).get_indexer(pd.Index(labels))
    forward, backward = list[str](), list[str]()
    if len(known) <= _MOST_CLASSES:
        positions = label_positions(labels, tuple(known), name, forward, "survey's")
    if len(labels) <= _MOST_CLASSES and not forward:
        reverse = label_positions(known, tuple(labels), name, backward, "population's")
        if backward:
            every = np.arange(len(labels))
            positions, theirs = np.where(np.isin(every, reverse), every, -1), reverse[theirs]
    notes += forward + backward
    if (positions < 0).all():
        raise InputError(
            f'{survey.name}, column "{name}": its values, {quoted(known)}, are none of those in '
            f"{population.name}, {quoted(labels)}. Spell them alike, or do not match on it."
        )
    if lacking := [label for label, at in zip(labels, positions, strict=True) if at < 0]:
        notes.append(
            f"{survey.name} has no donor with {name} {quoted(lacking)}. Those records were matched "
            "on the attributes before it."
        )
    return np.r_[np.where(positions < 0, len(labels) + len(known), positions)[own], theirs]


def _spelled_alike(*columns: tuple[IntArray, Sequence[str]]) -> list[tuple[IntArray, list[str]]]:
    """Merge labels that differ only in letter case, unless both tables tell them apart."""
    labels, known = ([*map(composed, own)] for _, own in columns)
    common = set(labels) & set(known)
    usual = {label.casefold(): label for label in [*labels, *known, *sorted(common)]}
    merged = []
    for (codes, _), own in zip(columns, (labels, known), strict=True):
        spelled = [label if label in common else usual[label.casefold()] for label in own]
        positions, distinct = pd.factorize(np.array(spelled, dtype=object))
        merged.append((positions[codes], list(distinct)))
    return merged


def _draw(cell: IntArray, donor_cell: IntArray, weights: FloatArray, rng: Generator) -> IntArray:
    """A donor of its own cell for each record, by systematic sampling in proportion to weight.

    A cell's records are shuffled, and take evenly spaced points along its donors' weights. A donor
    then serves as many of them as its weight calls for, to within one.
    """
    donors, count = np.argsort(donor_cell, kind="stable"), max(cell.max(), donor_cell.max()) + 1
    ranked = donor_cell[donors]
    ends = np.cumsum(weights[donors] / np.bincount(donor_cell, weights)[ranked])
    first, after = (np.searchsorted(ranked, np.arange(count), side) for side in ("left", "right"))
    order = rng.permutation(len(cell))
    order = order[np.argsort(cell.astype(np.min_scalar_type(count))[order], kind="stable")]
    cell, sizes = cell[order], np.bincount(cell, minlength=count)
    ranks = np.arange(len(cell)) - (np.cumsum(sizes) - sizes)[cell] + rng.random(count)[cell]
    at = np.searchsorted(ends, np.append(0, ends)[first[cell]] + ranks / sizes[cell], "right")
    chosen = np.empty(len(cell), np.int64)
    chosen[order] = donors[at.clip(first[cell], after[cell] - 1)]
    return chosen
