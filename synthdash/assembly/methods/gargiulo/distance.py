"""The χ² distance of a zone's households from the tables of heads, children and couples."""

import numpy as np

from synthdash.assembly.inputs.compositions import CHILD, HEAD, PARTNER, ROLES
from synthdash.assembly.inputs.tables import grid, sums
from synthdash.assembly.methods.interface import Built
from synthdash.assembly.methods.member_probabilities import MemberProbabilities
from synthdash.assembly.problem import Coded
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.numerics.measures.distributions import chi_square

_THIN = 0.5


def pooled_chi_square(wanted: FloatArray, obtained: FloatArray) -> float:
    """χ², with the cells that expect under half a person pooled into one.

    Such a cell is nearest to its target when empty, which would reward a run for giving up.

    >>> pooled_chi_square(np.array([4, 0.25, 0.25, 0.25, 0.25]), np.array([2, 0, 1, 0, 0]))
    1.0
    """
    thin = wanted < _THIN
    wanted, obtained = (np.append(c[~thin], c[thin].sum()) for c in (wanted, obtained))
    given = wanted >= _THIN
    return chi_square(wanted[given], obtained[given])


class Distance:
    """Counts a run in each table's own cells, against the zone's share of that table."""

    def __init__(self, coded: Coded, chances: MemberProbabilities) -> None:
        self._coded, self._chances = coded, chances
        types, classes = len(coded.types), len(coded.classes["age"])
        codes = {name: np.tile(values, types) for name, values in coded.classes.items()}
        records = grid(1, codes | {"type": np.arange(types).repeat(classes)})
        self._tables: list[tuple[int, FloatArray, IntArray]] = [
            (role, expected, table.widened(table.columns).match(records)[2].reshape(types, -1))
            for kind, role, expected in (
                ("heads", HEAD, chances.heads),
                ("children", CHILD, chances.children),
            )
            for table in coded.tables[kind]
        ]

    def __call__(self, zone: int, built: Built) -> float:
        """The sum over the tables. The members of a fall-back have no role, and count in none."""
        kinds, couples = self._coded.compositions, self._coded.couples
        members = kinds.members[built.composition]
        home = np.arange(len(members)).repeat(members.sum(axis=1))
        roles = np.tile(np.arange(len(ROLES)), len(members)).repeat(members.ravel())
        roles[built.fallback[home]] = -1
        types, classes = kinds.type[built.composition][home], built.classes
        at = np.flatnonzero(roles == PARTNER)
        wanted = couples.shares(zone) * self._chances.slots[zone, :, PARTNER].sum()
        counted = [(wanted, couples.bins[types[at], classes[at - 1], classes[at]])]
        for role, expected, cells in self._tables:
            at = np.flatnonzero(roles == role)
            counted.append((sums(cells, expected[zone], 0), cells[types[at], classes[at]]))
        return sum(
            pooled_chi_square(wanted, sums(cells, np.ones(len(cells)), len(wanted)))
            for wanted, cells in counted
        )
