"""Link entities so that the solved tables hold exactly and no pair is linked twice."""

import numpy as np
from numpy.random import Generator
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from synthdash.core.arrays import IntArray
from synthdash.core.errors import InfeasibleError
from synthdash.core.progress import Progress
from synthdash.pairing.generation.link_swaps import Entities, LinkSwaps, shuffled_slots

EXACT_PAIRS = 40_000
"""Up to this many possible pairs, an integer programme settles what swapping could not."""

CURE = "Raise the sizes, lower the highest degrees, or merge small classes."
NO_WAY = f"No way was found to make these links without linking a pair twice. {CURE}"


def wire(
    a: Entities, b: Entities, links: IntArray, rng: Generator, progress: Progress
) -> tuple[IntArray, IntArray]:
    """Give the two ends of every link, as positions among the entities.

    Each class gives its shuffled slots to its links. Pairs that come up twice are then removed by
    exchanging ends within a class, which changes no degree and no count of links.
    """
    ends = (shuffled_slots(a, links, rng), np.empty(links.sum(), dtype=np.int64))
    # B's slots come column by column, but the links are listed row by row.
    starts = (links.cumsum() - links.ravel()).reshape(links.shape).T.ravel()
    sizes = links.T.ravel()
    by_b = np.repeat(starts - (sizes.cumsum() - sizes), sizes).astype(np.int64, copy=False)
    by_b += np.arange(len(by_b))
    ends[1][by_b] = shuffled_slots(b, links.T, rng)
    if min(a.degrees.max(), b.degrees.max()) <= 1:
        return ends
    if LinkSwaps(a, b, ends, links, by_b, rng).run(progress):
        return ends
    if exact := wire_exactly(a, b, links, rng):
        return exact
    raise InfeasibleError(NO_WAY)


def wire_exactly(
    a: Entities, b: Entities, links: IntArray, rng: Generator
) -> tuple[IntArray, IntArray] | None:
    """Decide for each possible pair whether it is linked; None if no way is found."""
    active = np.flatnonzero(a.degrees), np.flatnonzero(b.degrees)
    if len(active[0]) * len(active[1]) <= EXACT_PAIRS:
        i, j = (rng.permutation(ends) for ends in active)
        i, j = np.repeat(i, len(j)), np.tile(j, len(i))
        cell = a.classes[i] * links.shape[1] + b.classes[j]
        rows = np.r_[i, len(a.degrees) + j, len(a.degrees) + len(b.degrees) + cell]
        wanted = np.r_[a.degrees, b.degrees, links.ravel()]
        entries = (np.ones(len(rows)), (rows, np.tile(np.arange(len(i)), 3)))
        matrix = sparse.csc_array(entries, shape=(len(wanted), len(i)))
        found = milp(
            np.zeros(len(i)),
            constraints=LinearConstraint(matrix, wanted, wanted),
            bounds=Bounds(0, 1),
            integrality=1,
            options={"node_limit": 1000},
        )
        if found.x is not None:
            return i[found.x > 0.5], j[found.x > 0.5]
    return None
