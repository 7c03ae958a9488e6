"""Set up one zone: its cells, the rows that they are fitted to, and those they are scored on."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.errors import InputError
from synthdash.enrichment.inputs.published import ALL
from synthdash.enrichment.methods.interface import Task
from synthdash.enrichment.preparation.wider_areas import EVERYONE, AreaRows, Figures, Key
from synthdash.enrichment.problem import Coded


class NothingToFit(InputError):
    """No published figure bears on any household."""

    def __init__(self, coded: Coded) -> None:
        super().__init__(
            f"{coded.published.name}: no figure is left to fit the households of "
            f"{coded.population.name} to. Spell the modalities as the population does, hold less "
            "out, or add a row all,all."
        )


class Limits(NamedTuple):
    """The settings that every zone's task shares."""

    floor: float | None
    ceiling: float | None
    relaxation: float


class Zone(NamedTuple):
    """A zone's task, with the key of each of its rows, and the cell of each household.

    `households` counts those of each modality that is present, fitted or not.
    """

    task: Task
    keys: list[Key]
    cell: IntArray
    figures: Figures
    households: dict[Key, int]


def set_up(
    coded: Coded,
    area_rows: AreaRows,
    zone: int,
    rows: IntArray,
    weights: FloatArray,
    limits: Limits,
) -> Zone:
    """`rows` are the zone's households, and `weights` theirs. Labels set every order."""
    codes = {name: coded.attributes[name].codes[rows] for name in sorted(coded.attributes)}
    households: dict[Key, int] = {}
    for name, code in codes.items():
        counts = np.bincount(code[weights > 0] + 1)[1:]
        modalities = coded.attributes[name].modalities
        households |= {(name, modalities[at]): int(counts[at]) for at in np.flatnonzero(counts)}
    figures = area_rows.figures(zone, households)
    if coded.published.levels is not None:
        figures = _within(figures, limits, coded.published.is_share)
    keys, counted = [key for key in households if key in figures.values], households
    if not keys:
        if (resort := area_rows.last_resort(zone)) is None:
            raise NothingToFit(coded)
        figures, keys, counted = resort, [EVERYONE], {EVERYONE: len(rows)}
        codes[ALL] = np.zeros_like(rows)
    position, cell, columns = {key: at for at, key in enumerate(keys)}, np.zeros_like(rows), []
    for name in dict.fromkeys(name for name, _ in keys):
        labels = coded.attributes[name].modalities if name in coded.attributes else (ALL,)
        found = [position.get((name, label), -1) for label in labels]
        columns.append(np.array([*found, -1])[codes[name]])
        if cell.max() > 2**40:
            cell = pd.factorize(cell, sort=True)[0]
        cell = cell * (len(keys) + 1) + columns[-1] + 1
    cell, distinct = pd.factorize(cell, sort=True)
    example = np.empty(len(distinct), int)
    example[cell] = np.arange(len(cell))
    task = Task(
        (np.bincount(cell, weights) / weights.sum()).clip(1e-15),
        np.column_stack([column[example] for column in columns]),
        np.array([counted[key] for key in keys], np.float64),
        np.array([figures.values[key] for key in keys]),
        np.array([figures.borrowed[key] for key in keys]),
        np.array([key == EVERYONE for key in keys]),
        coded.published.levels,
        coded.published.rounding,
        *limits,
        coded.published.brackets,
    )
    return Zone(task, keys, cell, figures, households)


def _within(figures: Figures, limits: Limits, is_share: BoolArray) -> Figures:
    """Drop the borrowed amounts that scaling has taken past the floor or the ceiling."""
    if not figures.source or (limits.floor is None and limits.ceiling is None):
        return figures
    low = -np.inf if limits.floor is None else limits.floor
    high = np.inf if limits.ceiling is None else limits.ceiling
    inside: dict[Key, BoolArray] = {
        key: np.where(is_share, ~np.isnan(row), (row >= low) & (row <= high))
        for key, row in figures.values.items()
    }
    values = {k: np.where(inside[k], figures.values[k], np.nan) for k in inside if inside[k].any()}
    return figures._replace(values=values)
