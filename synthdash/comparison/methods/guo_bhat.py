"""Guo and Bhat's (2007) method: draw households, and turn down those that overfill a class."""

import numpy as np
from numpy.random import Generator

from synthdash.comparison.methods.joint_tables import estimate, zone_totals
from synthdash.comparison.methods.survey import Survey
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.compiled import compiled
from synthdash.core.progress import Progress
from synthdash.core.streams import stream

PDTS = 0.10
"""The percentage deviation from target size, as Barthelemy and Toint (2013) set it."""


def guo_bhat(survey: Survey, seed: int, progress: Progress) -> list[IntArray]:
    """Each zone's households, as positions in the sample. A zone may end short of its total."""
    households, persons = estimate(survey, "households"), estimate(survey, "persons")
    edges = np.append(0, np.cumsum(np.bincount(survey.owner)))
    drawn = []
    for zone, total in enumerate(zone_totals(survey)):
        progress(zone / len(survey.zones))
        candidates = survey.serving(zone)
        candidates = candidates[np.argsort(households.cell[candidates], kind="stable")]
        wanted = households.counts[zone]
        left = np.bincount(households.cell[candidates], minlength=len(wanted))
        ceiling = (1 + PDTS) * persons.counts[zone]
        rng = stream(seed, "guo-bhat", survey.zones[zone])
        drawn.append(_draw(candidates, left, wanted, total, persons.cell, edges, ceiling, rng))
    return drawn


@compiled
def _draw(
    candidates: IntArray,
    left: IntArray,
    wanted: FloatArray,
    total: int,
    classes: IntArray,
    edges: IntArray,
    ceiling: FloatArray,
    rng: Generator,
) -> IntArray:
    """Draw a cell by what it still lacks, then one of the `left` candidates of that cell.

    A candidate is dropped for good once a member's class has reached its `ceiling`. A full cell
    of households is never drawn, so it needs no ceiling of its own.
    """
    first, lacking = np.cumsum(left) - left, wanted.copy()
    placed, drawn, count = np.zeros(len(ceiling)), np.empty(total, dtype=np.int64), 0
    while count < total:
        chances = np.cumsum(np.maximum(lacking, 0) * (left > 0))
        if chances[-1] < 1e-6:
            break
        cell = np.searchsorted(chances, (1 - rng.random()) * chances[-1])
        at = first[cell] + int(rng.random() * left[cell])
        members = classes[edges[candidates[at]] : edges[candidates[at] + 1]]
        if (placed[members] < ceiling[members] - 1e-6).all():
            for member in members:
                placed[member] += 1
            drawn[count] = candidates[at]
            lacking[cell] -= 1
            count += 1
        else:
            left[cell] -= 1
            candidates[at] = candidates[first[cell] + left[cell]]
    return drawn[:count]
