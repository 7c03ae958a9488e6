"""The places in a zone's households, which a method fills with persons."""

from typing import NamedTuple

import numpy as np

from synthdash.assembly.inputs.compositions import CHILD, HEAD, ROLES
from synthdash.core.arrays import IntArray


class Places(NamedTuple):
    """A zone's places, household by household in the order of the roles.

    Each place has a `role`, a `home` and a `part`, and `classes` gives its person's class, or -1.
    The parts are the heads of each type, the children of each type, and everyone else. Sorted by
    part, the places of part `p` start at `edges[p]`. Each home has a `type`, and `starts` gives the
    place of its head.
    """

    classes: IntArray
    role: IntArray
    home: IntArray
    part: IntArray
    type: IntArray
    starts: IntArray
    edges: IntArray


def empty_places(members: IntArray, types: IntArray, type_count: int) -> Places:
    """Lay out households of these `types`, given how many `members` each has in each role.

    >>> empty_places(np.array([[1, 0, 0, 0], [1, 1, 1, 0]]), np.array([0, 1]), 2).part.tolist()
    [0, 1, 4, 3]
    """
    sizes, rest = members.sum(axis=1), 2 * type_count
    role = np.tile(np.arange(len(ROLES)), len(types)).repeat(members.ravel())
    home = np.arange(len(types)).repeat(sizes)
    own = types[home]
    part = np.where(role == HEAD, own, np.where(role == CHILD, own + type_count, rest))
    edges = np.append(0, np.bincount(part, minlength=rest + 1).cumsum())
    starts = np.append(0, sizes.cumsum())
    return Places(np.full_like(role, -1), role, home, part, types, starts, edges)
