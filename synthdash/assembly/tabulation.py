"""The tables that a statistics office would publish about a known population."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.assembly.inputs.ages import Ages
from synthdash.assembly.inputs.compositions import CHILD, HEAD, PARTNER, ROLES
from synthdash.assembly.inputs.member_limits import PAIRS
from synthdash.assembly.inputs.ranges import classes
from synthdash.assembly.problem import Problem
from synthdash.core.arrays import IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column, natural
from synthdash.core.wording import quoted

MOST_CATEGORIES = 60
"""An attribute with more would come close to naming single persons."""

_NUMBERS = ("partners", "children", "other_adults")
_SKIPPED = ("household_id", "person_id", "source_id", "fallback", "weight")


class _Known(NamedTuple):
    """A checked population. Each person has a `home`, a `role` and an `age`, as positions."""

    households: pd.DataFrame
    persons: pd.DataFrame
    members: IntArray
    home: IntArray
    role: IntArray
    age: IntArray
    ages: Ages


def tabulate(
    households: pd.DataFrame,
    persons: pd.DataFrame,
    *,
    zone: str | None = None,
    names: tuple[str, str] = ("households", "persons"),
) -> Problem:
    """Count a known population into the tables from which it could be assembled.

    Every table is by zone, except that age gaps are for the whole region. Each further attribute
    gets one table, by age and sex or by type and size.

    Parameters
    ----------
    households : DataFrame
        A row per household, with `household_id` and `type`.
    persons : DataFrame
        A row per person, with `household_id`, `role`, `age` and `sex`.
    zone : str, optional
        The households' column of zones. By default it is "zone".
    names : tuple of two str, optional
        What messages call the two tables, if not by their arguments.

    Returns
    -------
    Problem
        Its `tables` hold the counts.

    Examples
    --------
    >>> import pandas as pd
    >>> import synthdash as sd
    >>> households = pd.DataFrame({"household_id": [1, 2], "zone": "A", "type": "single"})
    >>> persons = pd.DataFrame(
    ...     {"household_id": [1, 2], "role": "head", "age": [30, 70], "sex": ["f", "m"]}
    ... )
    >>> problem = sd.assembly.tabulate(households, persons)
    >>> problem.tables["households_by_type_size.csv"]["count"].tolist()
    [2]
    """
    notes: list[str] = []
    known = _check(Input.of(names[0], households), Input.of(names[1], persons), zone, notes)
    homes, people = known.households, known.persons
    people = people.assign(
        **{name: homes[name].array.take(known.home) for name in ("zone", "type")}
    )
    basic = [name for name in ("zone", "type", "size", *_NUMBERS[1:]) if name in homes]
    wider = [name for name in homes if name not in basic and _holds_zones(homes, name)]
    tables = {"persons_by_age_sex.csv": _count(people, ["zone", "age", "sex"])}
    for name in list(known.persons)[2:]:
        tables[_file("persons", name, tables)] = _count(people, ["zone", "age", "sex", name])
    tables["households_by_type_size.csv"] = _count(homes, basic)
    for name in homes.columns.difference(basic + wider, sort=False):
        tables[_file("households", name, tables)] = _count(homes, [*basic[:3], name])
    for file, role in (("heads.csv", HEAD), ("children.csv", CHILD)):
        tables[file] = _count(people[known.role == role], ["zone", "type", "age", "sex"])
    tables["couples.csv"] = _couples(known, people)
    tables = {file: table for file, table in tables.items() if len(table)}
    ranks = [1.0] + [0.9] * (len(tables) - 1)
    tables["reliability.csv"] = pd.DataFrame({"table": [*tables], "reliability": ranks})
    tables |= {"types.csv": _types(known), "age_limits.csv": _limits(known)}
    if wider:
        tables["zones.csv"] = _count(homes, ["zone", *wider]).drop(columns="count")
    return Problem({file: table for file, table in tables.items() if len(table)}, notes=(*notes,))


def _check(households: Input, persons: Input, zone: str | None, notes: list[str]) -> _Known:
    ids = households.labels("household_id")
    households.refuse_repeats(pd.DataFrame({"household_id": ids}), "Give each its own id.")
    codes, labels = persons.coded("household_id")
    home = pd.Index(ids, dtype=object).get_indexer(pd.Index(labels, dtype=object))[codes]
    if (home < 0).any():
        row = int(home.argmin())
        raise InputError(
            f'{persons.row(row)}: household "{labels[codes[row]]}" is not in {households.name}. '
            "Add it, or remove its members."
        )
    codes, labels = persons.coded("role")
    role = pd.Index(ROLES).get_indexer([label.casefold() for label in labels])[codes]
    if (role < 0).any():
        row = int(role.argmin())
        raise InputError(
            f'{persons.row(row)}: "{labels[codes[row]]}" is not a role. Use {quoted(ROLES)}.'
        )
    members = np.bincount(home * 4 + role, minlength=4 * len(ids)).reshape(-1, 4)
    if (odd := (members[:, HEAD] != 1) | (members[:, PARTNER] > 1)).any():
        row = int(odd.argmax())
        raise InputError(
            f'{households.row(row)}: household "{ids[row]}" has {members[row, HEAD]} heads and '
            f"{members[row, PARTNER]} partners in {persons.name}. Give it one head, and one "
            "partner at most."
        )
    found = classes(persons, "age")
    zone = households.column(zone) if zone else find_column(households.cells, "zone")
    if zone is None:
        notes.append(f'{households.name}: there is no column "zone", so all is one zone.')
    zones = _category(households, zone) if zone else "all"
    homes = pd.DataFrame({"type": _category(households, "type"), "zone": zones})
    homes["size"] = members.sum(axis=1)
    for at, name in enumerate(_NUMBERS[1:], CHILD):
        if find_column(households.cells, name):
            homes[name] = members[:, at]
    age = pd.Categorical.from_codes(found.codes, found.labels)
    people = pd.DataFrame({"age": age, "sex": _category(persons, "sex")})
    for table, source in ((homes, households), (people, persons)):
        taken = {*_SKIPPED, *table, "role", "zone", str(zone).casefold(), "type", "count"}
        for name in (name for name in source.cells if name.casefold() not in taken):
            if table is people and _repeats_household(persons, households, name, home):
                continue
            if source.cells[name].nunique() <= max(
                MOST_CATEGORIES, homes["zone"].nunique() * (table is homes)
            ):
                table[name] = _category(source, name, blank="unknown")
            else:
                notes.append(f'{source.name}: "{name}" has too many values, and got no table.')
    return _Known(homes, people, members, home, role, found.codes, Ages.of([found]))


def _repeats_household(persons: Input, households: Input, name: str, home: np.ndarray) -> bool:
    """Whether a column of the persons only repeats their households', as their zones may."""
    return name in households.cells and bool(
        (persons.labels(name, True) == households.labels(name, True)[home]).all()
    )


def _category(source: Input, name: str, blank: str = "") -> pd.Categorical:
    codes, labels = source.coded(name)
    if "" in labels and not blank:
        source.labels(name)  # refuses it
    labels = [label or blank for label in labels]
    ordered = pd.Index(sorted(set(labels), key=natural))
    return pd.Categorical.from_codes(ordered.get_indexer(labels)[codes], ordered)


def _count(records: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    table = records.groupby(columns, observed=True).size().rename("count").reset_index()
    return table.astype(dict.fromkeys(table.select_dtypes("category"), str))


def _holds_zones(homes: pd.DataFrame, name: str) -> bool:
    """Whether a column is a wider geography: one value in each zone, and several in all."""
    return (
        homes[name].nunique() > 1
        and homes.groupby("zone", observed=True)[name].nunique().max() == 1
    )


def _file(kind: str, attribute: str, taken: dict[str, pd.DataFrame]) -> str:
    name = f"{kind}_by_" + "".join(c if c.isalnum() else "_" for c in attribute.casefold())
    while f"{name}.csv" in taken:
        name += "_"
    return f"{name}.csv"


def _pairs(known: _Known, older: int, younger: int) -> tuple[IntArray, IntArray]:
    """Each person of the younger role whose household has one of the older, and that one."""
    holder = np.full(len(known.members), -1)
    holder[known.home[known.role == older]] = np.flatnonzero(known.role == older)
    second = np.flatnonzero((known.role == younger) & (holder[known.home] >= 0))
    return holder[known.home[second]], second


def _couples(known: _Known, people: pd.DataFrame) -> pd.DataFrame:
    heads, partners = _pairs(known, HEAD, PARTNER)
    couples = pd.DataFrame(
        {
            f"{role}_{name}": people[name].array.take(rows)
            for role, rows in (("head", heads), ("partner", partners))
            for name in ("age", "sex")
        }
    )
    ages = known.ages
    if (ages.low == ages.high)[:-1].all():
        middle = ((ages.low + ages.high) // 2)[known.age]
        couples["gap"] = middle[heads] - middle[partners]
        return _count(couples, ["head_sex", "partner_sex", "gap"])
    return _count(couples.assign(zone=people["zone"].array.take(heads)), ["zone", *couples])


def _types(known: _Known) -> pd.DataFrame:
    members = pd.DataFrame(known.members[:, 1:], columns=_NUMBERS)
    numbers = members.groupby(known.households["type"], observed=True)
    low, high = numbers.min().astype(str), numbers.max().astype(str)
    return low.where(low == high, low + "-" + high).reset_index().astype(str)


def _limits(known: _Known) -> pd.DataFrame:
    """The least and the greatest gaps. With age classes, limits that every household may keep."""
    (least, most), rows = known.ages.gaps(), []
    for pair in PAIRS:
        ages = tuple(known.age[rows] for rows in _pairs(known, *map(ROLES.index, pair)))
        if len(ages[0]):
            low, middle = most[ages].min(), (least + most)[ages].max() // 2
            rows.append((*pair, low, max(low, middle)))
    return pd.DataFrame(rows, columns=["older", "younger", "min", "max"])
