"""The inputs that are given zone by zone, for a pairing whose links stay inside zones."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.display import html_card
from synthdash.core.errors import InputError
from synthdash.core.labels import as_label, natural
from synthdash.core.wording import counted, plural, quoted
from synthdash.pairing.inputs import checks

if TYPE_CHECKING:
    from synthdash.pairing.problem import Side

FIELDS = ("a", "b", "degrees_a", "degrees_b", "links")
"""Those of `Zones` that hold a table."""


@dataclass(frozen=True, eq=False, repr=False)
class Zones:
    """What is known of each zone. In a `Problem` that has it, no link crosses a zone.

    Each table is keyed by zone. One of `a`, `b` and `links` is enough, and what is left out is
    shared among the zones from the region's tables.

    Parameters
    ----------
    a, b : DataFrame or dict, optional
        For each zone, the number of entities in each class of that side.
    degrees_a, degrees_b : dict, optional
        For each zone, its entities by class (rows) and degree (columns), as counts or shares.
    links : dict, optional
        For each zone, its links by class of A (rows) and class of B (columns).
    columns : tuple of str, default ("zone", "zone")
        The column that holds the zone among the entities of A, and among those of B.

    Examples
    --------
    >>> from synthdash.pairing import SOLVERS, Problem, Side, Zones
    >>> cars = Side("car", 100, ["any"], [1], [1], [[1]])
    >>> drivers = Side("driver", 100, ["any"], [1], [1], [[1]])
    >>> zones = Zones(a={"north": [30], "south": [70]})
    >>> SOLVERS["squares"](Problem(cars, drivers, [[1]], zones=zones)).zone_totals["b"].tolist()
    [30, 70]
    """

    a: Any = None
    b: Any = None
    degrees_a: Any = field(default=None, kw_only=True)
    degrees_b: Any = field(default=None, kw_only=True)
    links: Any = field(default=None, kw_only=True)
    columns: tuple[str, str] = field(default=("zone", "zone"), kw_only=True)

    def __post_init__(self) -> None:
        for name in FIELDS:
            if (table := getattr(self, name)) is not None:
                object.__setattr__(self, name, _by_zone(table, f"zones, {name}"))

    def __repr__(self) -> str:
        return f"<Zones: {counted(len(self.labels), 'zone')}>"

    def _repr_html_(self) -> str:
        given = ", ".join(name for name in FIELDS if getattr(self, name))
        return html_card("Zones of a pairing", {"zones": quoted(self.labels), "given": given})

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """Every zone that a table names, in natural order."""
        named = {label for name in FIELDS for label in getattr(self, name) or ()}
        return tuple(sorted(named, key=natural))


def checked(zones: Zones, a: "Side", b: "Side", within: bool) -> Zones:
    """The same zones, with each table as an array in the order of the sides' classes."""

    def read(name: str, one: Callable[..., FloatArray]) -> dict[str, FloatArray] | None:
        given = getattr(zones, name)
        return given and {z: one(t, place=f'zones, {name}, zone "{z}"') for z, t in given.items()}

    tables = {
        "links": read(
            "links", partial(checks.matrix, rows=a.classes, columns=b.classes, kind="class")
        )
    }
    for key, side in {"a": a}.items() if within else {"a": a, "b": b}.items():
        degrees = [str(degree) for degree in side.degrees]
        by_degree = partial(checks.matrix, rows=side.classes, columns=degrees, kind="degree")
        tables[f"degrees_{key}"] = read(f"degrees_{key}", by_degree)
        tables[key] = read(key, partial(checks.vector, labels=side.classes, kind="class"))
    if within:
        tables |= {"b": tables["a"], "degrees_b": tables["degrees_a"]}
        if links := tables["links"]:
            tables["links"] = {zone: (table + table.T) / 2 for zone, table in links.items()}
    if not (tables["a"] or tables["b"] or tables["links"]):
        raise InputError("zones: nothing says where anybody is. Give one side's counts by zone.")
    if tables["a"] and tables["b"] and not tables["a"].keys() & tables["b"].keys():
        raise InputError(
            f"zones: the two sides have none in common. The {plural(a.entity)} are in "
            f"{quoted(tables['a'], 3)}, and the {plural(b.entity)} in {quoted(tables['b'], 3)}. "
            "Zones are matched as text, so spell them alike, or name another column."
        )
    return replace(zones, **tables)  # type: ignore[arg-type]


def require_every_class(zones: Zones, sides: Mapping[str, "Side"]) -> None:
    """Refuse a class that is wanted and is in no zone.

    This waits for the solve, since a population that exists may yet replace the counts.
    """
    for key, side in sides.items():
        counts = getattr(zones, key)
        if counts and (nowhere := (side.frequencies > 0) & (sum(counts.values()) == 0)).any():
            raise InputError(
                f"zones, {key}: no zone has {plural(side.entity)} of class "
                f"{quoted(np.array(side.classes)[nowhere])}. Count them in a zone, or give the "
                "class a frequency of 0."
            )


def stacked(table: Mapping[str, FloatArray], labels: Sequence[str]) -> FloatArray:
    """One array with a first axis of zones. A zone that the table lacks has zeros."""
    nothing = np.zeros_like(next(iter(table.values())))
    return np.array([table.get(label, nothing) for label in labels])


def _by_zone(table: Any, place: str) -> dict[str, Any]:
    if not isinstance(table, pd.DataFrame | Mapping) or not len(table):
        raise InputError(f"{place}: expected an entry for each zone, under the zone's label.")
    pairs = list(table.iterrows() if isinstance(table, pd.DataFrame) else table.items())
    labels = [as_label(label) for label, _ in pairs]
    checks.distinct(labels, place)
    if "" in labels:
        raise InputError(f"{place}: a zone's label is blank. Fill it in.")
    return {label: entry for label, (_, entry) in zip(labels, pairs, strict=True)}
