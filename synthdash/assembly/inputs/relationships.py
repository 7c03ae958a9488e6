"""The role that each published relationship stands for."""

import numpy as np
import pandas as pd

from synthdash.assembly.inputs.ages import Ages
from synthdash.assembly.inputs.sources import kind_of
from synthdash.assembly.inputs.tables import Table
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.wording import quoted

TABLE, COLUMN = "relationships", "relationship"

MEMBERS = (
    "head",
    "partner",
    "lone parent",
    "child",
    "relative",
    "unrelated",
    "alone",
    "institution",
)
"""The roles that a relationship can have."""

AS_HEAD, IN_COUPLE, LONE_PARENT, AS_CHILD, RELATIVE, UNRELATED, ALONE, INSTITUTION = range(8)


def with_relationship(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """A table of persons may call its column `role`, a name that the population has for its own."""
    if kind_of(name) != "persons" or not isinstance(table, pd.DataFrame):
        return table
    column = find_column(table, COLUMN) or find_column(table, "role")
    return table.rename(columns={column: COLUMN}) if column else table


def member_roles(tables: list[Input], labels: list[str], notes: list[str]) -> IntArray | None:
    """The role of each of the persons' relationships, or None if the tables do not say."""
    if not tables:
        roles = [*map(_role, labels)]
        if -1 in roles:
            notes.append(
                f'"{COLUMN}" is only an attribute, which a person\'s place in the household may '
                f"contradict. To keep it, add {TABLE}.csv, with the columns {COLUMN} and role."
            )
        return np.array(roles) if roles and -1 not in roles else None
    source, name = tables[0], tables[0].name
    listed, given = source.labels(COLUMN), source.labels("role")
    source.refuse_repeats(pd.DataFrame({COLUMN: listed}), "Give each one role.")
    for row, role in enumerate(given):
        if _role(role) < 0:
            raise InputError(
                f'{source.row(row)}: "{role}" is no role. Choose among {quoted(MEMBERS, most=9)}.'
            )
    if not labels:
        raise InputError(f'{name}: no table of persons has a column "{COLUMN}". Add it to one.')
    if missing := [label for label in labels if label not in listed]:
        raise InputError(f"{name}: {quoted(missing)} has no role. Add a row for each.")
    role_of = dict(zip(listed, map(_role, given), strict=True))
    return np.array([role_of[label] for label in labels])


def has_ages(tables: list[Table]) -> bool:
    """Whether some table of persons gives their relationships by age."""
    return any({COLUMN, "age"} <= table.columns.keys() for table in tables)


def by_age(ages: Ages) -> FloatArray:
    """How well each of `MEMBERS` suits each class of age, for tables that do not say."""
    middle = (ages.low + ages.high) / 2
    adult = np.where(ages.high < 15, 1e-9, 1 / (1 + np.exp((22 - middle) / 2.5)))
    weights = np.tile(adult[:, None], len(MEMBERS))
    weights[:, AS_CHILD] = np.exp(-np.maximum(middle - 17, 0) / 5)
    weights[:, [RELATIVE, INSTITUTION]] += 0.01
    return weights


def _role(label: str) -> int:
    names = {name: at for at, name in enumerate(MEMBERS)} | {"other": RELATIVE}
    return names.get(label.casefold().replace("_", " "), -1)
