"""Turn solved tables into entities and links (Thiriot and Sevenet 2020, section 3.7)."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from synthdash.core.arrays import IntArray
from synthdash.core.display import result_card
from synthdash.core.errors import InfeasibleError, InputError
from synthdash.core.memory import require_memory
from synthdash.core.progress import Progress, part, silent
from synthdash.core.warnings import with_warnings
from synthdash.core.wording import counted, plural
from synthdash.pairing.generation.link_swaps import Entities
from synthdash.pairing.generation.links_between import NO_WAY, wire
from synthdash.pairing.generation.links_within import wire_within
from synthdash.pairing.generation.memory_estimate import generation_bytes
from synthdash.pairing.generation.obstacles import obstacle
from synthdash.pairing.inputs.classes import class_columns
from synthdash.pairing.inputs.existing import Existing
from synthdash.pairing.inputs.sample import Pool, Sample
from synthdash.pairing.problem import Side
from synthdash.pairing.result import Result

MAX_ROWS = 200_000_000
"""Entities and links, together, that one population may hold."""


class Population(NamedTuple):
    """What `generate` gives: the entities of both sides, and their links.

    Attributes
    ----------
    a, b : DataFrame
        A row per entity, with its `id`, its `class` and its attributes. If the links are within one
        population, `b` is `a`.
    links : DataFrame
        A row per link, with `id_a` and `id_b`.
    warnings : tuple of str
        What was assumed or left out in the samples.

    Examples
    --------
    >>> import synthdash as sd
    >>> model = sd.PairingModel.example("toy")
    >>> model.population.links.columns.tolist()
    ['id_a', 'id_b']
    """

    a: pd.DataFrame
    b: pd.DataFrame
    links: pd.DataFrame
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Population: {self._sizes()}>"

    def _repr_html_(self) -> str:
        return result_card("Paired population", self._sizes(), self.warnings, self.links.head())

    def _sizes(self) -> str:
        return f"{len(self.a):,} in A, {len(self.b):,} in B, {counted(len(self.links), 'link')}"


class _Members(NamedTuple):
    """One side's table, and its entities in class order with the row of each (None: the same)."""

    frame: pd.DataFrame
    entities: Entities
    rows: IntArray | None = None


@with_warnings
def generate(
    result: Result,
    rng: Generator,
    *,
    sample_a: Sample | Pool | None = None,
    sample_b: Sample | Pool | None = None,
    existing_a: Existing | None = None,
    existing_b: Existing | None = None,
    progress: Progress = silent,
) -> Population:
    """Make a population that reproduces the result's three tables exactly.

    Parameters
    ----------
    result : Result
        The solved tables.
    rng : numpy.random.Generator
        The source of all the draws.
    sample_a, sample_b : Sample, optional
        Entities are copies of the records of their class. Without a sample they carry the columns
        that their class label names. Ids count from 1 on each side.
    existing_a, existing_b : Existing, optional
        A side that exists keeps its rows, their order and their ids, and is only given its degrees
        at random.
    progress : callable, optional
        Called with the share done, from 0 to 1. It cancels the work by raising.

    Returns
    -------
    Population
        The entities and their links.

    Examples
    --------
    >>> import numpy as np
    >>> from synthdash.pairing import SOLVERS, Problem, Side, generate
    >>> cars = Side("car", 2, ["fuel=none"], [1], [1], [[1]])
    >>> result = SOLVERS["squares"](Problem(cars, cars, [[1]]))
    >>> generate(result, np.random.default_rng(0)).a
       id      class  fuel
    0   1  fuel=none  none
    1   2  fuel=none  none
    """
    problem, tables = result.problem, result.tables
    rows = result.size_a + (0 if problem.within else result.size_b) + result.links
    if rows > MAX_ROWS:
        raise InputError(
            f"size: {rows:,} entities and links are over the limit of {MAX_ROWS:,}. "
            "Lower the sizes, or generate one region at a time."
        )
    if reason := obstacle(problem, tables):
        raise InfeasibleError(reason)
    require_memory(
        generation_bytes(result, existing_a or sample_a, existing_b or sample_b),
        f"{problem.name}, size",
        f"generating {rows:,} entities and links",
        "Lower the sizes, generate one region at a time, or allow the process more memory.",
    )
    streams, notes = rng.spawn(3), list[str]()
    a = _members(problem.a, tables.a, existing_a or sample_a, streams[0], notes)
    progress(0.3)
    wiring = (streams[2], part(progress, 0.6, 1))
    if problem.within:
        graph = wire_within(a.entities, tables.links, result.graph, *wiring)
        if graph is None:
            raise InfeasibleError(NO_WAY)
        b, ends = a, (np.minimum(*graph), np.maximum(*graph))  # the earlier class comes first
    else:
        b = _members(problem.b, tables.b, existing_b or sample_b, streams[1], notes)
        progress(0.6)
        ends = wire(a.entities, b.entities, tables.links, *wiring)
    return Population(a.frame, b.frame, _links(a, b, ends), tuple(notes))


def _links(a: _Members, b: _Members, ends: tuple[IntArray, IntArray]) -> pd.DataFrame:
    """The ids at the two ends of each link, in the order of the rows."""
    one, other = (at if m.rows is None else m.rows[at] for m, at in zip((a, b), ends, strict=True))
    rows = np.divmod(np.sort(one * len(b.frame) + other), len(b.frame))
    id_a, id_b = (
        at + 1 if m.rows is None else m.frame["id"].array.take(at)
        for m, at in zip((a, b), rows, strict=True)
    )
    return pd.DataFrame({"id_a": id_a, "id_b": id_b}, copy=False)


def _members(
    side: Side,
    counts: IntArray,
    source: Existing | Sample | Pool | None,
    rng: Generator,
    notes: list[str],
) -> _Members:
    sizes = counts.sum(axis=1)
    classes = np.repeat(np.arange(len(sizes)), sizes)
    if isinstance(source, Existing):
        own = source.classes(side)
        if not np.array_equal(np.bincount(own, minlength=len(sizes)), sizes):
            raise InputError(
                f"{source.name}: the tables were solved for other {plural(side.entity)} than "
                "these. Solve with this population's counts, on a side that is fixed."
            )
        notes += source.notes
        frame = source.rows.reset_index(drop=True)
        frame = frame.drop(columns="id") if source.id == "id" else frame
        frame = _headed(frame, source.ids, side, own, f"In {source.name}, the", notes)
        rows = np.argsort(own, kind="stable")
    else:
        frame, rows = _drawn(side, sizes, classes, source, rng, notes), None
        ids = pd.Index(np.arange(1, len(frame) + 1))
        frame = _headed(frame, ids, side, classes, f"The {side.entity} sample's", notes)
    degrees = np.repeat(np.tile(side.degrees, len(sizes)), counts.ravel())
    for block in np.split(degrees, sizes.cumsum()[:-1]):
        rng.shuffle(block)
    return _Members(frame, Entities(classes, degrees), rows)


def _drawn(
    side: Side,
    sizes: IntArray,
    classes: IntArray,
    sample: Sample | Pool | None,
    rng: Generator,
    notes: list[str],
) -> pd.DataFrame:
    if sample is None:
        return class_columns(side.classes).take(classes).reset_index(drop=True)
    pool = sample if isinstance(sample, Pool) else Pool.of(sample, side)
    pool.require(side, sizes)
    notes += pool.notes
    members = np.concatenate(pool.members)
    rows = np.repeat(members, pool.copies(sizes, rng)[members])
    records = pool.sample.records.drop(columns=pool.sample.weight or [])
    return records.take(rows).reset_index(drop=True)


def _headed(
    frame: pd.DataFrame, ids: pd.Index, side: Side, classes: IntArray, whose: str, notes: list[str]
) -> pd.DataFrame:
    """Put `id` and `class` first, and rename the columns that had those names."""
    labels = pd.Index(side.classes).take(classes)
    if "class" in frame and (frame["class"].astype(str) == labels).all():
        del frame["class"]
    for taken in frame.columns.intersection(["id", "class"]):
        name = f"source_{taken}"
        while name in frame:
            name = f"source_{name}"
        frame = frame.rename(columns={taken: name})
        notes.append(f'{whose} column "{taken}" is kept as "{name}".')
    frame.insert(0, "class", labels)
    frame.insert(0, "id", ids)
    return frame
