"""The records that would let the controls of a clash hold, whether a sample has them or not."""

from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.fitting.causes.clash import Shortfall, least_miss
from synthdash.fitting.causes.equations import Equations
from synthdash.fitting.inputs.coded import Coded

_MOST_COMBINATIONS = 20_000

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


class _Attribute(NamedTuple):
    """The `labels` of an attribute, and `counts[v, c]`: whether value `v` counts in category `c`.

    If the sample has values that no category takes, they are one more value at the end.
    """

    name: str
    labels: list[str]
    counts: FloatArray


def any_records_would_do(coded: Coded, equations: Equations, rows: IntArray) -> bool:
    """Whether the rows could hold if the sample had every combination of their categories.

    A household has one member, and any number of others can join it.
    """
    used, unit = np.unique(equations.category[rows]), coded.sample.unit
    counted = np.isin(np.arange(len(coded.sampled)), used)
    values = {
        level: [
            _totals(coded, level)[None, :],
            *(np.unique(one.counts * counted, axis=0) for one in _attributes(coded, used, level)),
        ]
        for level in {unit, "persons"}
    }
    every = [one for own in values.values() for one in own]
    if prod(map(len, every)) > _MOST_COMBINATIONS:
        return True
    kinds = [sum(chosen) for own in (every, values["persons"]) for chosen in product(*own)]
    kinds += list(np.eye(len(coded.sampled))[list(coded.amounts)]) if coded.amounts else []
    free = equations._replace(incidence=np.array(kinds)).unbounded(np.array(True))
    return not least_miss(free, rows).forced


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
    attributes, by_group = _attributes(coded, used, level), by_row[equations.slots]
    tops = sum(
        ((by_group @ attribute.counts.T).max(axis=1) for attribute in attributes),
        by_group @ _totals(coded, level),
    )
    multipliers, top = by_group[tops.argmax()], tops.max()
    if top < 1e-9:
        return None
    choices, counted, spare = [], _totals(coded, level), top
    has = np.ones(
        len(coded.sample.prior if level == coded.sample.unit else coded.sample.owner), bool
    )
    the_only = bool((tops > 1e-9).sum() == 1)
    for name, labels, counts in attributes:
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
            has &= (
                _in_categories(coded, level, np.flatnonzero(counts[named].any(axis=0))) != is_other
            )
    if level != coded.sample.unit:
        has = np.bincount(coded.sample.owner, has, len(coded.sample.prior)) > 0
    count = int(np.ceil(clash.miss / top - 1e-6))
    return (
        Needed(level, count, choices, the_only, np.flatnonzero(counted), has) if choices else None
    )


def _totals(coded: Coded, level: str) -> FloatArray:
    """What one record of a level counts towards the totals."""
    return np.array([c.is_total and c.level == level for c in coded.controls.categories], float)


def _attributes(coded: Coded, used: IntArray, level: str) -> list[_Attribute]:
    """The attributes of some categories. Geographies that class one alike share its values."""
    categories = coded.controls.categories
    own = [
        (at, one)
        for at, one in enumerate(categories)
        if one.level == level and not one.is_total and at not in coded.amounts
    ]
    tables = dict.fromkeys((one.attribute, one.tier) for at, one in own if at in used)
    found = []
    for name in dict.fromkeys(name for name, _ in tables):
        parts = [
            [at for at, one in own if (one.attribute, one.tier) == table]
            for table in tables
            if table[0] == name
        ]
        together = [at for part in parts for at in part]
        for part in [together] if _share(coded, together) < 1 + 1e-9 else parts:
            labels = list(dict.fromkeys(categories[at].label for at in part))
            counts = np.zeros((len(labels) + (_share(coded, part) < 1 - 1e-9), len(categories)))
            counts[[labels.index(categories[at].label) for at in part], part] = 1
            found.append(_Attribute(name, labels, counts))
    return found


def _share(coded: Coded, categories: list[int]) -> float:
    """The share of the sample that some categories count, taking each label once."""
    shares = {coded.controls.categories[at].label: coded.sampled[at] for at in categories}
    return float(sum(shares.values()))


def _in_categories(coded: Coded, level: str, categories: IntArray) -> BoolArray:
    """The sampled records of a level that count towards any of some categories."""
    if level == coded.sample.unit:
        return np.asarray(coded.incidence[categories].any(axis=0))
    return np.asarray(np.isin(coded.memberships, categories).any(axis=0))
