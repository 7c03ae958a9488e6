"""Make a pairing's problem from its tables of counts or shares."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import PurePath
from typing import Any

import numpy as np

from synthdash.core.errors import InputError, located
from synthdash.core.labels import name_key
from synthdash.core.vocabulary import ZONE_WORDS
from synthdash.core.wording import plural
from synthdash.io.readers.source import Readable, name_of
from synthdash.io.tasks.pairing_counts.links import both_ends, read_links, repeats_a
from synthdash.io.tasks.pairing_counts.sides import read_side, read_stated
from synthdash.io.tasks.pairing_counts.zone_counts import zone_columns
from synthdash.pairing import Problem, Zones

TABLES = {
    "a_counts": "Side A by class and number of links: class, degree, count, or a matrix",
    "b_counts": "The same for side B. Leave it out for links within A",
    "link_counts": "Links by pair of classes: class_a, class_b, count, or a matrix",
    "a_zones": "If you wish: side A by zone and class, to keep links within zones",
    "b_zones": "The same for side B",
    "sides": "If you wish: side, entity, size, to name the sides and to give shares a size",
}
"""What each table holds, by its name."""

_DEGREE_WORDS = re.compile(r"degree|links|partners|occupancy|[ _]per[ _]", re.IGNORECASE)


def problem_of(
    files: Mapping[str, Readable], name: str, notes: list[str], zones: Collection[str] = ()
) -> Problem:
    """The problem that the files of `TABLES` describe. The counts by zone are added apart.

    Every column of labels is first taken for a part of the classes. If the links do not fit those,
    one may hold the degrees or the zones, as its heading suggests or as `zones` says.
    """
    stated = read_stated(files["sides"], notes) if "sides" in files else {}
    if "b" in stated and "b_counts" not in files:
        raise InputError(
            f'{name_of(files["sides"])}: it has a side "b", but there is no table "b_counts". Add '
            "that table, or remove this row for links within one population."
        )
    for key in "ab":
        if entity := _entity(files.get(f"{key}_counts")):
            stated[key] = {"entity": entity} | stated.get(key, {})
    try:
        return _problem(files, name, stated, notes, None)
    except InputError:
        with suppress(InputError):
            return _problem(files, name, stated, notes, zones)
        raise


def _problem(
    files: Mapping[str, Readable],
    name: str,
    stated: Mapping[str, Mapping[str, Any]],
    kept_notes: list[str],
    zones: Collection[str] | None,
) -> Problem:
    """With `zones`, columns of zones and of degrees may have other headings than the usual ones."""
    notes, tables = list[str](), {}

    def is_zone(heading: str) -> bool:
        is_like = ZONE_WORDS.search(heading.casefold().replace("sector", "")) or heading == "area"
        return zones is not None and bool(is_like or name_key(heading) in map(name_key, zones))

    for key, other in ("ab", "ba"):
        partners = name_key(plural(stated.get(other, {}).get("entity", "link")))

        def is_degree(heading: str, partners: str = partners) -> bool:
            is_like = _DEGREE_WORDS.search(heading) or name_key(heading).endswith(partners)
            return zones is not None and bool(is_like)

        if file := files.get(f"{key}_counts"):
            tables[key] = read_side(file, key, stated.get(key, {}), is_zone, is_degree, notes)
    a, b = tables["a"].side, tables.get("b", tables["a"]).side
    by_zone: dict[str, Any] = {n: own for t in tables.values() for n, own in t.by_zone.items()}
    links = read_links(files["link_counts"], a, b, is_zone, notes)
    place, entities = name_of(files["link_counts"]), {own.get("entity") for own in stated.values()}
    if b is not a and len(entities) < 2 and repeats_a(a, b, sum(links.values(), np.zeros(1))):
        b = a
        notes.append(f"{place}: b_counts repeats a_counts, so the links are within one population.")
    links = both_ends(links, a, place, notes) if b is a else links
    if "" not in links:
        by_zone["links"] = links
    columns = zone_columns({key: own.zone_column for key, own in tables.items() if own.by_zone})
    table = sum(links.values(), np.zeros(1))
    with located(place):
        given = Zones(**by_zone, columns=columns) if by_zone else None
        problem = Problem(a, b, table / (table.sum() or 1), name=name, within=b is a, zones=given)
    kept_notes += notes
    return problem


def _entity(file: Readable | None) -> str:
    """The singular of a file's name, if that is one word in the plural, as in dwellings.csv."""
    stem = PurePath(name_of(file)).name.partition(".")[0].casefold() if file else ""
    singulars = (f"{stem[:-3]}y", stem[:-2], stem[:-1]) if stem.isalpha() else ()
    return next((one for one in singulars if one != stem and plural(one) == stem), "")
