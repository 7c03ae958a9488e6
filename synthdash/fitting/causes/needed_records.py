"""The records that would let the controls of a clash hold, whether a sample has them or not."""

from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray, IntArray
from synthdash.fitting.causes.clash import Shortfall
from synthdash.fitting.causes.equations import Equations
from synthdash.fitting.causes.possible_records import attributes, totals
from synthdash.fitting.inputs.coded import Coded

_MOST_NAMED = 3
"""More values than this are named by those that they leave out, if those are fewer."""


class Choice(NamedTuple):
    """Some values of an attribute: its `labels`, or with `is_other` every value but those."""

    attribute: str
    labels: list[str]
    is_other: bool


class Needed(NamedTuple):
    """The `fewest` records of a `level` that will do. They have one value of each of the `choices`.

    If they are not `the_only` ones that would do, they are an example. `categories` are those
    that they count towards, and `owners` marks the sampled units that are or hold such a record.
    """

    level: str
    fewest: int
    choices: list[Choice]
    the_only: bool
    categories: IntArray
    owners: BoolArray


def needed_records(coded: Coded, equations: Equations, clash: Shortfall) -> Needed | None:
    """Read from a clash's multipliers which records it lacks, if all its rows count one level.

    A record's score is the sum of the multipliers of the categories that it counts towards. No
    sampled unit scores above 0, and the rows cannot hold without some that do.
    """
    used = np.unique(equations.category[clash.rows])
    levels = {coded.controls.categories[at].level for at in used}
    if len(levels) > 1 or coded.amounts.keys() & set(used.tolist()):
        return None
    level, by_row = levels.pop(), np.zeros(len(equations.low) + 1)
    by_row[clash.rows] = clash.multipliers
    tables, by_group = attributes(coded, used, level), by_row[equations.slots]
    tops = sum(
        ((by_group @ attribute.counts.T).max(axis=1) for attribute in tables),
        by_group @ totals(coded, level),
    )
    multipliers, top = by_group[tops.argmax()], tops.max()
    if top < 1e-9:
        return None
    choices, counted, spare = [], totals(coded, level), top
    has = np.ones(
        len(coded.sample.prior if level == coded.sample.unit else coded.sample.owner), bool
    )
    the_only = bool((tops > 1e-9).sum() == 1)
    for name, labels, counts, codes, _ in tables:
        # Values join the best one for as long as every combination still scores above 0.
        losses = (scores := counts @ multipliers).max() - scores
        chosen = losses < spare - 1e-9
        the_only &= bool((chosen == (losses < top - 1e-9)).all())
        spare -= losses[chosen].max()
        if not chosen.all():
            is_other = bool(chosen[len(labels) :].any())
            named = np.flatnonzero(chosen[: len(labels)] != is_other)
            rest = np.setdiff1d(range(len(labels)), named)
            if len(counts) == len(labels) and len(named) > max(len(rest), _MOST_NAMED):
                choices.append(Choice(name, [labels[at] for at in rest], True))
            else:
                choices.append(Choice(name, [labels[at] for at in named], is_other))
            counted = counted + counts[chosen].sum(axis=0)
            has &= chosen[codes]
    if level != coded.sample.unit:
        has = np.bincount(coded.sample.owner, has, len(coded.sample.prior)) > 0
    count = int(np.ceil(clash.miss / top - 1e-6))
    return (
        Needed(level, count, choices, the_only, np.flatnonzero(counted), has) if choices else None
    )
