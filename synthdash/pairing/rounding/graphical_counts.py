"""Make sure that the tables of links within one population are those of a real graph.

Three people cannot have ten friendships among themselves, and the solvers do not know it. So where
a class is small for its degrees, a graph is built, and the tables are counted from that graph.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from synthdash.core.arrays import BoolArray, IntArray
from synthdash.core.progress import Progress
from synthdash.core.wording import counted, plural, quoted
from synthdash.pairing.generation.link_swaps import Entities
from synthdash.pairing.generation.links_within import Network, unordered
from synthdash.pairing.linear_program import usable_cells
from synthdash.pairing.problem import Problem
from synthdash.pairing.result import Result
from synthdash.pairing.rounding.integer_search import NODE_LIMIT
from synthdash.pairing.rounding.whole_counts import HARD_PRICE, RoundingError
from synthdash.pairing.tables import Tables

ROOM = 4
"""A class has room if its link ends are so many times the square of the highest degree near it."""

MOST_ROWS = 30_000_000
"""With more entities and link ends than this, no graph is built while solving."""

EXACT_ENTITIES = 80
"""Up to so many entities, an integer programme settles what exchanges could not."""

MOST_REPAIRS = 500
"""So many links at most are removed or added to get the degrees out of forbidden cells."""


class CrowdedError(RoundingError):
    """No graph was found. `reason` names the classes that are too small."""

    def __init__(self, reason: str) -> None:
        super().__init__([])
        self.reason = reason


def realised(problem: Problem, tables: Tables, progress: Progress) -> Result:
    """The result with these tables, or with those of the nearest graph found if they have none."""
    if not problem.within or tables.a.sum() + tables.links.sum() > MOST_ROWS:
        return Result(problem, tables)
    side = problem.a
    highest = np.where(tables.a > 0, side.degrees, 0).max(axis=1)
    near = np.maximum(highest, np.where(tables.links > 0, highest, 0).max(axis=1))
    if not ((near > 1) & (tables.links.sum(axis=1) < ROOM * near**2)).any():
        return Result(problem, tables)

    order = np.argsort(side.degrees)
    classes, columns = np.indices(tables.a.shape).reshape(2, -1)
    repeats = tables.a[:, order].ravel()
    entities = Entities(classes.repeat(repeats), side.degrees[order][columns].repeat(repeats))
    network = Network(entities, tables.links, np.random.default_rng(0))
    if network.run(progress):
        return Result(problem, tables, graph=network.graph)

    crowded = np.unique(entities.classes[network.faulty]).tolist()
    cause = (
        f"The {plural(side.entity)} of class {quoted(side.classes[i] for i in crowded)} "
        "are too few for their links, as none is linked to itself or twice to another"
    )
    for graph in _graphs(problem, tables, entities, network):
        progress(0.9)
        if graph is None or not (found := _counted(problem, entities.classes, graph)):
            continue
        if "degree_a" in problem.hard and not np.array_equal(found.tables.a, tables.a):
            continue
        change = unordered(found.tables.links) - unordered(tables.links)
        if not change.any() and np.array_equal(found.tables.a, tables.a):
            return found
        note = (
            f"{cause}. So {counted(-change.clip(max=0).sum(), 'link')} left their pair of classes "
            f"and {change.clip(min=0).sum():,} joined another. The errors count this."
        )
        return Result(problem, found.tables, graph=found.graph, notes=(note,))
    raise CrowdedError(f"{cause}. Allow lower degrees or more partners, or merge small classes.")


def _graphs(
    problem: Problem, tables: Tables, entities: Entities, network: Network
) -> Iterator[IntArray | None]:
    """Graphs to try, from the one that keeps the tables to those that give most away."""
    usable, is_small = usable_cells(problem), len(entities.classes) <= EXACT_ENTITIES
    own = entities.degrees[:, None] == problem.a.degrees
    if is_small:
        yield _nearest_graph(problem, tables, entities, own, tables.links > 0, leeway=0)
    if "pairing" not in problem.hard:
        network.cross_classes(usable.links)
    if "degree_a" in problem.hard:
        yield network.graph
    else:
        yield _repaired_degrees(problem, entities.classes, network.graph, usable)
    if is_small:
        degrees = own if "degree_a" in problem.hard else usable.a[entities.classes]
        yield _nearest_graph(problem, tables, entities, degrees, usable.links, leeway=np.inf)


def _repaired_degrees(
    problem: Problem, classes: IntArray, graph: IntArray, usable: Tables
) -> IntArray | None:
    """Remove or add links one at a time, until no entity has a degree that a zero forbids."""
    degrees = np.bincount(graph.ravel(), minlength=len(classes))
    steps = np.arange(-1, degrees.max() + MOST_REPAIRS + 2)
    listed = np.isin(problem.a.degrees, steps)
    fine = np.zeros((len(usable.a), len(steps)), dtype=bool)  # the last column is degree -1
    fine[:, problem.a.degrees[listed]] = usable.a[:, listed]
    rng = np.random.default_rng(0)
    for _ in range(MOST_REPAIRS):
        wrong = ~fine[classes, degrees]
        if not wrong.any():
            return graph
        who = rng.choice(np.flatnonzero(wrong))
        ends, links = (graph == who).nonzero()
        others = np.flatnonzero(usable.links[classes[who]][classes])
        others = others[~np.isin(others, graph[:, links]) & (others != who)]
        partners = np.r_[graph[1 - ends, links], others]
        moves = np.repeat([-1, 1], [len(links), len(others)])
        if not len(partners):
            return None
        # First what puts this entity right, or can; then what does the partner most good.
        own = fine[classes[who]]
        can = np.where(moves < 0, own[: degrees[who]].any(), own[degrees[who] :].any())
        gain = fine[classes[partners], degrees[partners] + moves] + 1.0 * wrong[partners]
        best = np.argmax(4 * can + own[degrees[who] + moves] + gain + rng.random(len(gain)))
        degrees[[who, partners[best]]] += moves[best]
        added = np.c_[graph, [who, partners[best]]]
        graph = added if moves[best] > 0 else np.delete(graph, links[best], axis=1)
    return None


def _counted(problem: Problem, classes: IntArray, graph: IntArray) -> Result | None:
    """The result that a graph stands for, unless it breaks a zero or a hard constraint."""
    side, degrees = problem.a, np.bincount(graph.ravel(), minlength=len(classes))
    if not graph.size or not np.isin(degrees, side.degrees).all():
        return None
    order, count = np.argsort(side.degrees), len(side.classes)
    cells = classes * len(order) + order[side.degrees[order].searchsorted(degrees)]
    counts = np.bincount(cells, minlength=count * len(order)).reshape(count, -1)
    one, other = classes[graph]
    links = np.bincount(one * count + other, minlength=count**2).reshape(count, count)
    ranks = np.argsort(np.lexsort((degrees, classes)))
    result = Result(problem, Tables(counts, counts, links + links.T), graph=ranks[graph])
    return result if result.converged else None


def _nearest_graph(
    problem: Problem,
    tables: Tables,
    entities: Entities,
    degrees: BoolArray,
    allowed: BoolArray,
    leeway: float,
) -> IntArray | None:
    """Decide each pair, and each entity's degree among `degrees`, to move the tables least.

    A cell of the table of links moves by `leeway` at most.
    """
    size, (classes, wanted) = len(entities.classes), entities
    pairs = np.array(np.triu_indices(size, 1))
    pairs = pairs[:, allowed[*classes[pairs]]]
    who, column = degrees.nonzero()
    degree, cells = problem.a.degrees[column], np.flatnonzero(np.triu(allowed))
    if not pairs.size:
        return None

    def tally(rows: IntArray, height: int) -> sparse.csr_array:
        return sparse.eye_array(height, format="csr")[rows].T

    cell = cells.searchsorted(np.ravel_multi_index(tuple(classes[pairs]), allowed.shape))
    moves = sparse.eye_array(len(cells))
    blocks = [
        [tally(pairs[0], size) + tally(pairs[1], size), -tally(who, size) * degree, None, None],
        [None, tally(who, size), None, None],
        [tally(cell, len(cells)), None, -moves, moves],
        [tally(0 * cell, 1), None, None, None],
    ]
    target = np.r_[np.zeros(size), np.ones(size), unordered(tables.links).ravel()[cells]]
    relaxations = problem.relaxations
    price = np.clip(relaxations.degree_a / (relaxations.pairing or 1e-300), 0.1, HARD_PRICE)
    widths = [len(cell), len(who), 2 * len(cells)]
    found = milp(
        np.r_[np.zeros(len(cell)), np.abs(degree - wanted[who]), np.full(2 * len(cells), price)],
        constraints=LinearConstraint(
            sparse.block_array(blocks, format="csc"), np.r_[target, 1], np.r_[target, np.inf]
        ),
        bounds=Bounds(0, np.repeat([1, 1, leeway], widths)),
        integrality=np.repeat([1, 1, 0], widths),
        options={"node_limit": NODE_LIMIT, "mip_rel_gap": 0.1},
    )
    return None if found.x is None else pairs[:, found.x[: len(cell)] > 0.5]
