"""Round a zone so that its links can be made without linking a pair twice.

In a region there are partners enough. In a small zone, a firm may need more workers of a class than
live there.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint

from synthdash.core.arrays import FloatArray
from synthdash.pairing.linear_program import Program
from synthdash.pairing.rounding.integer_search import search
from synthdash.pairing.rounding.whole_counts import RoundingError, make_whole
from synthdash.pairing.tables import Tables, broken

MOST_PAIRS = 20_000
"""With more pairs of a class and degree of A and one of B than this, the tables are not tested."""


def round_zone(program: Program, x: FloatArray, owed: FloatArray) -> Tables:
    """As `make_whole`. Links move between classes if they must, and then the highest degrees go.

    If nothing helps, the first tables stay, and the result or `generate` says what is wrong.
    """
    zone, first = program.problem, make_whole(program, x, owed)
    tables, most = first, Tables(*(np.full(table.shape, np.inf) for table in first))
    while (found := with_single_links(program, tables)) is None or broken(zone, found):
        highest = {
            k: s.degrees[getattr(tables, k).any(axis=0)].max() for k, s in zone.sides.items()
        }
        key = max(highest, key=highest.__getitem__)
        getattr(most, key)[:, zone.sides[key].degrees >= highest[key]] = 0
        try:
            tables = make_whole(program, x, owed, program.from_tables(most))
        except RoundingError:
            return first
    return found


def with_single_links(program: Program, tables: Tables) -> Tables | None:
    """The same entities with the nearest table of links that they can have, or None.

    Entities of one class and degree are alike, so it is enough to count the links between two such
    groups, which cannot exceed the product of their sizes.
    """
    zone = program.problem
    (class_a, at_a), (class_b, at_b) = (
        (table * side.degrees).nonzero() for table, side in ((tables.a, zone.a), (tables.b, zone.b))
    )
    sizes = np.r_[tables.a[class_a, at_a], tables.b[class_b, at_b]]
    degrees = zone.a.degrees[at_a], zone.b.degrees[at_b]
    is_one_to_many = min(own.max(initial=0) for own in degrees) <= 1
    if zone.within or is_one_to_many or len(class_a) * len(class_b) > MOST_PAIRS:
        return tables
    i, j = program.usable.links[np.ix_(class_a, class_b)].nonzero()
    cell, j = class_a[i] * tables.links.shape[1] + class_b[j], len(class_a) + j
    wanted = np.r_[sizes * np.concatenate(degrees), tables.links.ravel()]
    places = (np.r_[i, j, len(sizes) + cell], np.tile(np.arange(len(i)), 3))
    sums = sparse.csc_array((np.ones(3 * len(i)), places), shape=(len(wanted), len(i)))
    moves = sparse.eye_array(len(wanted), tables.links.size, k=-len(sizes))
    is_link = np.arange(len(i) + 2 * tables.links.size) < len(i)
    found = search(
        np.where(is_link, 0.0, 1.0),
        LinearConstraint(sparse.hstack([sums, moves, -moves], "csc"), wanted, wanted),
        Bounds(0, np.r_[sizes[i] * sizes[j], np.full((~is_link).sum(), wanted.sum())]),
        is_link,
        is_small=True,
    )
    if found is None:
        return None
    links = np.bincount(cell, np.rint(found[is_link]), tables.links.size).astype(np.int64)
    return tables._replace(links=links.reshape(tables.links.shape))
