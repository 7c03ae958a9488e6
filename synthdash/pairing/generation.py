"""Turn solved tables into entities and links (Thiriot and Sevenet 2020, section 3.7)."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from synthdash.core.arrays import IntArray
from synthdash.core.errors import InfeasibleError, InputError
from synthdash.core.progress import Progress, part, silent
from synthdash.pairing.classes import class_columns
from synthdash.pairing.problem import Side
from synthdash.pairing.result import Result
from synthdash.pairing.sample import Pool, Sample
from synthdash.pairing.wiring import Entities, obstacle, wire

MAX_ROWS = 200_000_000
"""Entities and links, together, that one population may hold."""


class Population(NamedTuple):
    """Entities (`id`, `class`, attributes), links (`id_a`, `id_b`), and notes on the samples."""

    a: pd.DataFrame
    b: pd.DataFrame
    links: pd.DataFrame
    warnings: tuple[str, ...]


def generate(
    result: Result,
    rng: Generator,
    *,
    sample_a: Sample | Pool | None = None,
    sample_b: Sample | Pool | None = None,
    progress: Progress = silent,
) -> Population:
    """Make a population that reproduces the result's three tables exactly.

    Entities are copies of sample records of their class. Without a sample they carry the columns
    that their class label names. Ids count from 1 on each side.

    >>> from synthdash.pairing import SOLVERS, Problem, Side
    >>> cars = Side("car", 2, ["fuel=none"], [1], [1], [[1]])
    >>> result = SOLVERS["squares"](Problem(cars, cars, [[1]]))
    >>> generate(result, np.random.default_rng(0)).a
       id      class  fuel
    0   1  fuel=none  none
    1   2  fuel=none  none
    """
    problem, tables = result.problem, result.tables
    if (rows := result.size_a + result.size_b + result.links) > MAX_ROWS:
        raise InputError(
            f"size: {rows:,} entities and links are over the limit of {MAX_ROWS:,}. "
            "Lower the sizes, or generate one region at a time."
        )
    if reason := obstacle(problem, tables):
        raise InfeasibleError(reason)
    streams, notes = rng.spawn(3), list[str]()
    frame_a, a = _draw(problem.a, tables.a, sample_a, streams[0], notes)
    progress(0.3)
    frame_b, b = _draw(problem.b, tables.b, sample_b, streams[1], notes)
    progress(0.6)
    ends_a, ends_b = wire(a, b, tables.links, streams[2], part(progress, 0.6, 1))
    id_a, id_b = np.divmod(np.sort(ends_a * len(frame_b) + ends_b), len(frame_b))
    links = pd.DataFrame({"id_a": id_a + 1, "id_b": id_b + 1}, copy=False)
    return Population(frame_a, frame_b, links, tuple(notes))


def _draw(
    side: Side, counts: IntArray, sample: Sample | Pool | None, rng: Generator, notes: list[str]
) -> tuple[pd.DataFrame, Entities]:
    sizes = counts.sum(axis=1)
    classes = np.repeat(np.arange(len(sizes)), sizes)
    if sample is None:
        records, rows = class_columns(side.classes), classes
    else:
        pool = sample if isinstance(sample, Pool) else Pool.of(sample, side)
        pool.require(side, sizes)
        notes += pool.notes
        members = np.concatenate(pool.members)
        rows = np.repeat(members, pool.copies(sizes, rng)[members])
        records = pool.sample.records.drop(columns=pool.sample.weight or [])
    degrees = np.repeat(np.tile(side.degrees, len(sizes)), counts.ravel())
    for block in np.split(degrees, sizes.cumsum()[:-1]):
        rng.shuffle(block)

    labels = pd.Index(side.classes)
    frame = records.take(rows).reset_index(drop=True)
    if "class" in frame and (frame["class"].astype(str) == labels.take(classes)).all():
        del frame["class"]
    for taken in frame.columns.intersection(["id", "class"]):
        name = f"source_{taken}"
        while name in frame:
            name = f"source_{name}"
        frame = frame.rename(columns={taken: name})
        notes.append(f'The {side.entity} sample\'s column "{taken}" is kept as "{name}".')
    frame.insert(0, "class", labels.take(classes))
    frame.insert(0, "id", np.arange(1, len(frame) + 1))
    return frame, Entities(classes, degrees)
