"""Turn solved tables into entities and links (Thiriot and Sevenet 2020, section 3.7)."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from synthdash.core.arrays import IntArray
from synthdash.core.display import result_card
from synthdash.core.errors import InfeasibleError, InputError
from synthdash.core.labels import find_column
from synthdash.core.memory import require_memory
from synthdash.core.progress import Progress, part, silent
from synthdash.core.streams import stream
from synthdash.core.warnings import with_warnings
from synthdash.core.wording import counted, plural
from synthdash.pairing.generation.link_swaps import Entities
from synthdash.pairing.generation.links_between import NO_WAY, wire
from synthdash.pairing.generation.links_within import wire_within
from synthdash.pairing.generation.memory_estimate import generation_bytes
from synthdash.pairing.inputs.classes import class_columns
from synthdash.pairing.inputs.existing import Existing
from synthdash.pairing.inputs.existing_zones import zones_of
from synthdash.pairing.inputs.sample import Pool, Sample
from synthdash.pairing.problem import Side
from synthdash.pairing.result import Result
from synthdash.pairing.tables import Tables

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
    """One side's table, and its entities by zone and class, with the row of each (None: the same).

    Those of zone z run from `starts[z]` to `starts[z + 1]`.
    """

    frame: pd.DataFrame
    entities: Entities
    starts: IntArray
    rows: IntArray | None = None

    def of_zone(self, at: int) -> Entities:
        return Entities(*(own[self.starts[at] : self.starts[at + 1]] for own in self.entities))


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
        The source of all the draws. It and a zone's label give that zone its own stream.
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
    problem = result.problem
    rows = result.size_a + (0 if problem.within else result.size_b) + result.links
    if rows > MAX_ROWS:
        raise InputError(
            f"size: {rows:,} entities and links are over the limit of {MAX_ROWS:,}. "
            "Lower the sizes, or generate one region at a time."
        )
    if result._obstacle:
        raise InfeasibleError(result._obstacle)
    require_memory(
        generation_bytes(result, existing_a or sample_a, existing_b or sample_b),
        f"{problem.name}, size",
        f"generating {rows:,} entities and links",
        "Lower the sizes, generate one region at a time, or allow the process more memory.",
    )
    streams, notes = _streams(result, rng), list[str]()
    a = b = _members(result, "a", existing_a or sample_a, streams["a"], notes)
    progress(0.3)
    if not problem.within:
        b = _members(result, "b", existing_b or sample_b, streams["b"], notes)
    ends = _wired(result, a, b, streams["links"], part(progress, 0.6, 1))
    return Population(a.frame, b.frame, _links(a, b, ends), tuple(notes))


def sample_copies(result: Result, key: str, pool: Pool, rng: Generator) -> IntArray:
    """How often `generate` copies each record of a side's sample, given the same `rng`."""
    sizes = getattr(_zone_tables(result), key).sum(axis=2)
    pool.require(result.problem.sides[key], sizes.sum(axis=0))
    return np.sum([*map(pool.copies, sizes, _streams(result, rng)[key])], axis=0)


def _zone_tables(result: Result) -> Tables:
    """The tables with a first axis of zones. A result without zones is one zone."""
    return result.by_zone.obtained if result.by_zone else Tables(*(t[None] for t in result.tables))


def _streams(result: Result, rng: Generator) -> dict[str, list[Generator]]:
    """For each of the three tables, the stream of each zone."""
    zones = [rng]
    if result.by_zone:
        seed = int(rng.integers(2**63))
        zones = [stream(seed, label) for label in result.by_zone.labels]
    spawned = [zone.spawn(3) for zone in zones]
    return {name: [own[at] for own in spawned] for at, name in enumerate(Tables._fields)}


def _wired(
    result: Result, a: _Members, b: _Members, streams: list[Generator], progress: Progress
) -> tuple[IntArray, IntArray]:
    """The two ends of every link, as positions among each side's entities."""

    def wire_zone(at: int, links: IntArray, known: IntArray | None) -> tuple[IntArray, IntArray]:
        wiring = (streams[at], part(progress, at / len(streams), (at + 1) / len(streams)))
        if not result.problem.within:
            return wire(a.of_zone(at), b.of_zone(at), links, *wiring)
        if (graph := wire_within(a.of_zone(at), links, known, *wiring)) is None:
            raise InfeasibleError(NO_WAY)
        return np.minimum(*graph), np.maximum(*graph)  # the earlier class comes first

    if result.by_zone is None:
        return wire_zone(0, result.tables.links, result.graph)
    ends = []
    for at, (zone, tables) in enumerate(result.by_zone.each()):
        if tables.links.any():
            try:
                one, other = wire_zone(at, tables.links, result.by_zone.graphs[at])
            except InfeasibleError as error:
                raise InfeasibleError(f'Zone "{zone}": {error}') from None
            ends.append((one + a.starts[at], other + b.starts[at]))
    return np.concatenate([end[0] for end in ends]), np.concatenate([end[1] for end in ends])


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
    result: Result,
    key: str,
    source: Existing | Sample | Pool | None,
    streams: list[Generator],
    notes: list[str],
) -> _Members:
    side, zones = result.problem.sides[key], result.problem.zones
    counts = getattr(_zone_tables(result), key)
    sizes, column = counts.sum(axis=2), zones.columns["ab".index(key)] if zones else ""
    classes = np.repeat(np.tile(np.arange(len(side.classes)), len(sizes)), sizes.ravel())
    if isinstance(source, Existing):
        own = cells = source.classes(side)
        if zones:
            cells = pd.Index(zones.labels).get_indexer(zones_of(source, column))
            cells = cells * len(side.classes) + own
        if cells.min() < 0 or not np.array_equal(np.bincount(cells, None, sizes.size), sizes.flat):
            raise InputError(
                f"{source.name}: the tables were solved for other {plural(side.entity)} than "
                "these. Solve with this population's counts, on a side that is fixed."
            )
        notes += source.notes
        frame = source.rows.reset_index(drop=True)
        frame = frame.drop(columns="id") if source.id == "id" else frame
        frame = _headed(frame, source.ids, side, own, f"In {source.name}, the", notes)
        rows = np.argsort(cells, kind="stable")
    else:
        frame, rows = _drawn(side, sizes, classes, source, streams, notes), None
        whose = f"The {side.entity} sample's"
        if zones:
            frame = _set_aside(frame, find_column(frame, column), whose, notes)
            frame.insert(0, column, pd.Index(zones.labels).repeat(sizes.sum(axis=1)))
        frame = _headed(frame, pd.Index(np.arange(1, len(frame) + 1)), side, classes, whose, notes)
    degrees = np.repeat(np.tile(side.degrees, sizes.size), counts.ravel())
    for at, block in enumerate(np.split(degrees, sizes.cumsum()[:-1])):
        streams[at // len(side.classes)].shuffle(block)
    return _Members(frame, Entities(classes, degrees), np.r_[0, sizes.sum(axis=1).cumsum()], rows)


def _drawn(
    side: Side,
    sizes: IntArray,
    classes: IntArray,
    sample: Sample | Pool | None,
    streams: list[Generator],
    notes: list[str],
) -> pd.DataFrame:
    if sample is None:
        return class_columns(side.classes).take(classes).reset_index(drop=True)
    pool = sample if isinstance(sample, Pool) else Pool.of(sample, side)
    pool.require(side, sizes.sum(axis=0))
    notes += pool.notes
    members = np.concatenate(pool.members)
    rows = np.concatenate([members.repeat(c[members]) for c in map(pool.copies, sizes, streams)])
    records = pool.sample.records.drop(columns=pool.sample.weight or [])
    return records.take(rows).reset_index(drop=True)


def _set_aside(
    frame: pd.DataFrame, taken: str | None, whose: str, notes: list[str]
) -> pd.DataFrame:
    """Rename a column whose name is needed for one of ours."""
    if taken is None:
        return frame
    name = f"source_{taken}"
    while name in frame:
        name = f"source_{name}"
    notes.append(f'{whose} column "{taken}" is kept as "{name}".')
    return frame.rename(columns={taken: name})


def _headed(
    frame: pd.DataFrame, ids: pd.Index, side: Side, classes: IntArray, whose: str, notes: list[str]
) -> pd.DataFrame:
    """Put `id` and `class` first, and rename the columns that had those names."""
    labels = pd.Index(side.classes).take(classes)
    if "class" in frame and (frame["class"].astype(str) == labels).all():
        del frame["class"]
    for taken in frame.columns.intersection(["id", "class"]):
        frame = _set_aside(frame, taken, whose, notes)
    frame.insert(0, "class", labels)
    frame.insert(0, "id", ids)
    return frame
