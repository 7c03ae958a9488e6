"""Can a set of hard constraints hold? Linear programmes over real-valued counts decide."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from synthdash.core.arrays import FloatArray
from synthdash.pairing.linear_program import Program, Shares

GUARD = 0.1
"""The part of its wanted share that a class keeps, or it could vanish to hide its degree error."""

SLACK = 5e-5
"""How far a hard share may move when the inputs agree only as closely as they were typed."""


class Region(NamedTuple):
    """Where solutions may lie: a feasible point, the hard shares, and each class's least share."""

    point: FloatArray
    hard: list[Shares]
    floors: list[Shares]


def feasible_region(program: Program, hard: Collection[str]) -> Region | None:
    """Find where the `hard` constraints hold, or None if they cannot.

    Every class that the zeros allow keeps an entity, and there is at least one link.
    """
    if not program.usable.links.any():
        return None
    tables = [shares for name, shares in program.shares.items() if name in hard]
    guards = _guards(program)
    point = _exact_point(program, hard, guards)
    if point is None:
        point = _close_point(program, hard)
        if point is None:
            return None
        tables = [shares._replace(wanted=_obtained(shares, point)) for shares in tables]
    floors = [g._replace(wanted=np.minimum(g.wanted, _obtained(g, point))) for g in guards]
    return Region(point, tables, floors)


def link_range(program: Program, hard: Collection[str]) -> tuple[float, float] | None:
    """The fewest and the most links that the `hard` constraints allow."""
    cost = np.zeros(program.n)
    cost[program.link_total] = 1
    rules = _rules(program, hard)
    low, high = (_minimise(program, hard, sign * cost, rules) for sign in (1, -1))
    if low is None or high is None:
        return None
    return float(low[program.link_total]), float(high[program.link_total])


def unmatched_slots(program: Program, hard: Collection[str]) -> FloatArray | None:
    """Per class, A's first, the slots left without a link when as few as possible are."""
    count = program.slots.shape[0]
    rules = _rules(program, hard)
    rules["slots"] = _Rule(program.slots, 0, 0, _identity(count, -1))
    found = _minimise(program, hard, np.r_[np.zeros(program.n), np.ones(count)], rules)
    return None if found is None else found[program.n :]


class _Rule(NamedTuple):
    """`low <= rows @ counts + extra @ further variables <= high`."""

    rows: sparse.csr_array
    low: float
    high: float
    extra: sparse.csr_array | None = None


def _rules(program: Program, hard: Collection[str]) -> dict[str, _Rule]:
    tables = [shares for name, shares in program.shares.items() if name in hard]
    return {
        "sums": _Rule(program.sums, 0, 0),
        "slots": _Rule(program.slots, 0, 0),
        "hard": _Rule(program.excess(tables), 0, 0),
        "floors": _Rule(_floors(program)[0], 0, np.inf),
    }


@lru_cache(maxsize=1)
def _floors(program: Program) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Rows that give each class's entities above one, and above its guard."""
    guards = _guards(program)
    one_entity = {
        key: np.minimum(guard.wanted, 1 / program.problem.sides[key].size)
        for key, guard in zip(program.present, guards, strict=True)
    }
    return program.excess(program.class_shares(one_entity)), program.excess(guards)


def _guards(program: Program) -> list[Shares]:
    wanted = {key: program.shares[f"freq_{key}"].wanted for key in program.present}
    return program.class_shares({key: GUARD * shares for key, shares in wanted.items()})


def _exact_point(
    program: Program, hard: Collection[str], guards: list[Shares]
) -> FloatArray | None:
    """Meet the hard constraints exactly, with classes as little below their guard as can be."""
    wanted = np.concatenate([guard.wanted for guard in guards])
    rules = _rules(program, hard)
    rules["guards"] = _Rule(_floors(program)[1], 0, np.inf, _identity(len(wanted)))
    cost = np.r_[np.zeros(program.n), 1 / wanted.clip(min=1e-6)]
    found = _minimise(program, hard, cost, rules)
    return None if found is None else found[: program.n]


def _close_point(program: Program, hard: Collection[str]) -> FloatArray | None:
    """Meet the hard shares within `SLACK`, moving as few entities and links as can be.

    The classes of a population that exists have no slack.
    """
    held = {name: shares for name, shares in program.shares.items() if name in hard}
    exact = [held.pop(name) for name in sorted(program.problem.fixed & held.keys())]
    tables = list(held.values())
    if not tables or any(shares.lost > SLACK**2 for shares in tables):
        return None
    rules = _rules(program, held)
    excess = rules.pop("hard").rows
    if exact:
        rules["exact"] = _Rule(program.excess(exact), 0, 0)
    moved, less = _identity(excess.shape[0]), _identity(excess.shape[0], -1)
    totals = program.pick(np.concatenate([shares.totals for shares in tables]))
    rules["above"] = _Rule(excess, -np.inf, 0, less)
    rules["below"] = _Rule(excess, 0, np.inf, moved)
    rules["slack"] = _Rule(SLACK * totals, 0, np.inf, less)
    rules["floors"] = _Rule(_floors(program)[1], 0, np.inf)
    found = _minimise(program, hard, np.r_[np.zeros(program.n), np.ones(moved.shape[0])], rules)
    return None if found is None else found[: program.n]


def _minimise(
    program: Program, hard: Collection[str], cost: FloatArray, rules: dict[str, _Rule]
) -> FloatArray | None:
    low, high = np.zeros(len(cost)), np.full(len(cost), np.inf)
    low[program.link_total] = 1
    scale_is_free = not any(name in hard for name in program.sizes)
    for name, variable in program.sizes.items():
        # Where any scale will do, stay large: the solver's tolerances are absolute.
        low[variable] = program.wanted_size(name) if name in hard or scale_is_free else 1
        if name in hard:
            high[variable] = low[variable]
    heights = [rule.rows.shape[0] for rule in rules.values()]
    constraint = LinearConstraint(
        _stacked([*rules.values()], program.n, len(cost)),
        np.repeat([rule.low for rule in rules.values()], heights),
        np.repeat([rule.high for rule in rules.values()], heights),
    )
    found = milp(cost, constraints=constraint, bounds=Bounds(low, high))
    return found.x if found.success else None


def _stacked(rules: Sequence[_Rule], n: int, width: int) -> sparse.csc_array:
    """The rules' rows in one matrix. A diagnosis needs dozens, and `block_array` is slow."""
    entries, top = [], 0
    for rule in rules:
        for block, left in ((rule.rows, 0), (rule.extra, n)):
            if block is not None:
                rows = np.arange(block.shape[0]).repeat(np.diff(block.indptr))
                entries.append((block.data, top + rows, left + block.indices))
        top += rule.rows.shape[0]
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    return sparse.csc_array((values, (rows, columns)), shape=(top, width))


def _identity(count: int, sign: float = 1) -> sparse.csr_array:
    at = np.arange(count + 1)
    return sparse.csr_array((np.full(count, float(sign)), at[:-1], at), shape=(count, count))


def _obtained(shares: Shares, x: FloatArray) -> FloatArray:
    totals = x[shares.totals]
    return np.divide(x[shares.cells], totals, out=shares.wanted.copy(), where=totals > 0)
