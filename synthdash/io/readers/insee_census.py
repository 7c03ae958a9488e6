"""Read the persons by sex and age in INSEE's census tables, whose headings are as P13_H1529."""

import re
from collections.abc import Mapping

from synthdash.core.columns import Input
from synthdash.core.labels import find_column
from synthdash.core.vocabulary import folded, words
from synthdash.core.wording import counted, quoted
from synthdash.io.readers.tables import Table

_CLASS = re.compile(r"P\d\d_(POP|H|F)(\d\d)(\d\d|P)")
_AGES = ("age", "aged", "agerev")


def by_sex_and_age(table: Table, sample: Mapping[str, Input], notes: list[str]) -> Table:
    """Its zones and its classes of age, in the sample's terms. Any other table stays as it is.

    The classes overlap, so the first set of them that covers all ages is taken, of the latest
    census, which INSEE puts first.
    """
    cells = table.cells
    classes = {group: _first_classes([*cells], group) for group in ("H", "F", "POP")}
    if not all(classes.values()) or any("=" in column for column in cells):
        return table
    persons, age = sample.get("persons"), "age"
    if persons:
        age = next(filter(None, (find_column(persons.cells, name) for name in _AGES)), age)
    if sexes := _sexes(persons):
        sex, male, female = sexes
        names = {
            column: f"{sex}:{age}={label}:{ages}"
            for group, label in (("H", male), ("F", female))
            for column, ages in classes[group].items()
        }
    else:
        names = {column: f"{age}={ages}" for column, ages in classes["POP"].items()}
    notes.append(
        f'{table.name}: read as a census table of INSEE, with the zones of "{cells.columns[0]}". '
        f"Took {quoted(names, most=14)} as {quoted(names.values(), most=14)}, and ignored "
        f"{counted(cells.shape[1] - len(names) - 1, 'other column')}."
    )
    names = {cells.columns[0]: "zone"} | names
    return table._replace(cells=cells[[*names]].rename(columns=names))


def _first_classes(columns: list[str], group: str) -> dict[str, str]:
    """The headings that run from age 0 to an open class, each with its range."""
    found, start = dict[str, str](), 0
    for own in filter(None, map(_CLASS.fullmatch, columns)):
        if own[1] == group and int(own[2]) == start:
            if own[3] == "P":
                return found | {own[0]: f"{start}+"}
            found[own[0]], start = f"{start}-{int(own[3])}", int(own[3]) + 1
    return {}


def _sexes(persons: Input | None) -> tuple[str, str, str] | None:
    """The sample's column of sex, with its labels for men and women. INSEE codes them 1 and 2."""
    if persons is None:
        return "sex", "male", "female"
    column = find_column(persons.cells, "sex") or find_column(persons.cells, "sexe")
    labels = persons.coded(column)[1] if column else []
    men, women = ([x for x in labels if folded(x) in words(kind)] for kind in ("men", "women"))
    return (column, men[0], women[0]) if column and len(men) == len(women) == 1 else None
