"""What every pairing solver returns."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from synthdash.core.arrays import IntArray
from synthdash.core.display import result_card
from synthdash.core.wording import counted, listing, plural, quoted
from synthdash.pairing.by_zone.zone_tables import ZoneTables, zone_notes
from synthdash.pairing.generation.links_within import unordered
from synthdash.pairing.generation.obstacles import obstacle
from synthdash.pairing.linear_program import usable_cells
from synthdash.pairing.problem import Problem
from synthdash.pairing.tables import (
    Comparison,
    Tables,
    broken,
    compare,
    inexact,
    is_broken,
    weighted_error,
)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What the `SOLVERS` give: three consistent tables of whole numbers.

    Every figure here is computed from those tables.

    Attributes
    ----------
    problem : Problem
        What was solved.
    tables : Tables
        The arrays behind `a_counts`, `b_counts` and `link_counts`.
    hypotheses : DataFrame or None
        What the "hypotheses" solver tried. Other solvers leave it None.
    graph : array or None
        Where links within one population are crowded, one way to make them.
    notes : tuple of str
        What gave way for that graph.
    by_zone : ZoneTables or None
        Where links stay inside zones, the tables of each zone. `tables` is their sum.

    Examples
    --------
    >>> from synthdash.pairing import SOLVERS, Problem, Side
    >>> cars = Side("car", 100, ["any"], [1], [1], [[1]])
    >>> drivers = Side("driver", 200, ["any"], [1], [1], [[1]])
    >>> SOLVERS["squares"](Problem(cars, drivers, [[1]])).links
    120
    """

    problem: Problem
    tables: Tables
    hypotheses: pd.DataFrame | None = None
    graph: IntArray | None = field(default=None, kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    by_zone: ZoneTables | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for table in self.tables:
            table.setflags(write=False)

    def __repr__(self) -> str:
        return f"<Result: {self.summary}>"

    def _repr_html_(self) -> str:
        return result_card("Pairing result", self.summary, self.warnings, self.errors)

    @property
    def a_counts(self) -> pd.DataFrame:
        """Entities of A, by class (rows) and degree (columns)."""
        return self._counts("a")

    @property
    def b_counts(self) -> pd.DataFrame:
        """Entities of B, by class (rows) and degree (columns)."""
        return self._counts("b")

    @property
    def link_counts(self) -> pd.DataFrame:
        """Links, by class of A (rows) and class of B (columns).

        Within one population each link counts once, in the row of the class that comes first.
        """
        links = unordered(self.tables.links) if self.problem.within else self.tables.links
        rows = pd.Index(self.problem.a.classes, name="class_a")
        columns = pd.Index(self.problem.b.classes, name="class_b")
        return pd.DataFrame(links, rows, columns, copy=True)

    @property
    def size_a(self) -> int:
        """The number of entities in A."""
        return int(self.tables.a.sum())

    @property
    def size_b(self) -> int:
        """The number of entities in B."""
        return int(self.tables.b.sum())

    @property
    def links(self) -> int:
        """The number of links."""
        return int(self.tables.links.sum()) // (2 if self.problem.within else 1)

    @cached_property
    def comparisons(self) -> dict[str, Comparison]:
        """Wanted and obtained shares, for each constraint."""
        return compare(self.problem, self.tables)

    @property
    def errors(self) -> pd.DataFrame:
        """Per constraint: its relaxation, its NRMSE, and how many entities or links it moved."""
        found = self.comparisons
        return pd.DataFrame(
            {
                "relaxation": list(self.problem.relaxations),
                "nrmse": [comparison.nrmse for comparison in found.values()],
                "moved": [comparison.moved for comparison in found.values()],
            },
            index=pd.Index(found, name="constraint"),
        )

    @property
    def zone_totals(self) -> pd.DataFrame:
        """Per zone: its entities of each side (`a`, `b`) and its `links`. Empty without zones."""
        ends = 2 if self.problem.within else 1
        zones = dict(self.by_zone.each()) if self.by_zone else {}
        rows = [(own.a.sum(), own.b.sum(), own.links.sum() // ends) for own in zones.values()]
        return pd.DataFrame(rows, pd.Index(zones, name="zone"), ["a", "b", "links"])

    @property
    def zone_errors(self) -> pd.DataFrame:
        """Per zone and constraint: the NRMSE, and how many it moved. Empty without zones."""
        rows = [
            (zone, name, found.nrmse, found.moved)
            for zone, comparisons in self._zone_comparisons.items()
            for name, found in comparisons.items()
        ]
        errors = pd.DataFrame(rows, columns=["zone", "constraint", "nrmse", "moved"])
        return errors.set_index(["zone", "constraint"])

    @cached_property
    def _zone_comparisons(self) -> dict[str, dict[str, Comparison]]:
        return self.by_zone.comparisons(self.problem) if self.by_zone else {}

    @cached_property
    def _obstacle(self) -> str:
        """Why the links cannot be generated, or ""."""
        if self.by_zone is None:
            return obstacle(self.problem, self.tables)
        reasons = ((zone, obstacle(self.problem, own)) for zone, own in self.by_zone.each())
        return next((f'Zone "{zone}": {reason}' for zone, reason in reasons if reason), "")

    @property
    def total_error(self) -> float:
        """The paper's E (equation 29)."""
        return weighted_error(self.problem, self.comparisons)

    @property
    def converged(self) -> bool:
        """Whether the tables agree, use no forbidden cell, and keep the hard constraints."""
        problem = self.problem
        zones = dict(self.by_zone.each()) if self.by_zone else {}
        return (
            all(_agree(problem, tables) for tables in (self.tables, *zones.values()))
            and not broken(problem, self.tables)
            and not any(
                is_broken(problem, name, found[name])
                for found in self._zone_comparisons.values()
                for name in problem.hard & problem.by_zone & found.keys()
            )
        )

    @property
    def summary(self) -> str:
        """One sentence on what was made and what gave way."""
        problem = self.problem
        a, b = counted(self.size_a, problem.a.entity), counted(self.size_b, problem.b.entity)
        made = counted(self.links, "link") + (
            f" among {a}" if problem.within else f" between {a} and {b}"
        )
        soft = set(problem.constraints) - problem.hard
        missed = {  # as a part of the whole: NRMSE would hide the misfit of a large table
            name: found.moved / found.totals.sum()
            for name, found in self.comparisons.items()
            if name in soft and np.abs(found.excess).max() >= 1
        }
        if self.by_zone:
            made += f", within {counted(len(self.by_zone.labels), 'zone')}"
            for name in soft & problem.by_zone:  # gains and losses may cancel in the region
                own = [found[name] for found in self._zone_comparisons.values()]
                if any(np.abs(found.excess).max() >= 1 for found in own):
                    missed[name] = self._moved(name) / self.comparisons[name].totals.sum()
        if not missed:
            return f"{made}: every input holds, up to rounding."
        worst = sorted(missed, key=missed.__getitem__, reverse=True)[:2]
        named = listing(f"{problem.labels[name]} ({self.describe_moved(name)})" for name in worst)
        return f"{made}; what gave way most: {named}."

    def describe_moved(self, constraint: str) -> str:
        """Put one constraint's error as a count.

        Parameters
        ----------
        constraint : str
            A field of `Relaxations`, such as "pairing".

        Returns
        -------
        str
            Words such as "2,310 links moved".

        Examples
        --------
        >>> from synthdash.pairing import SOLVERS, Problem, Side
        >>> cars = Side("car", 100, ["any"], [1], [1], [[1]])
        >>> drivers = Side("driver", 200, ["any"], [1], [1], [[1]])
        >>> SOLVERS["squares"](Problem(cars, drivers, [[1]])).describe_moved("size_a")
        '20 cars more'
        """
        found = self.comparisons[constraint]
        noun = "link" if constraint == "pairing" else self.problem.sides[constraint[-1]].entity
        if (moved := self._moved(constraint)) > found.moved:
            return f"{counted(moved, noun)} moved, zone by zone"
        if constraint.startswith("size") and found.moved:
            return f"{counted(found.moved, noun)} {'more' if found.excess[0] > 0 else 'fewer'}"
        return f"{counted(found.moved, noun)} moved"

    def _moved(self, constraint: str) -> int:
        """What a constraint moved in all the zones if it is given by zone, or else 0."""
        if constraint not in self.problem.by_zone.intersection(self.problem.constraints):
            return 0
        return sum(found[constraint].moved for found in self._zone_comparisons.values())

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What the user should know about the inputs and this solution."""
        problem = self.problem
        notes = [note for side in problem.populations.values() for note in side.notes]
        notes += [*problem.notes, *self.notes]
        usable = usable_cells(problem)
        for key, side in problem.populations.items():
            classes, wanted = np.array(side.classes), side.frequencies > 0
            possible = getattr(usable, key).any(axis=1)
            if (barred := wanted & ~possible).any():
                notes.append(
                    f"No {plural(side.entity)} of class {quoted(classes[barred])}: they must have "
                    "a link, and the zeros leave them no partner."
                )
            if (rare := possible & ~getattr(self.tables, key).any(axis=1)).any():
                notes.append(
                    f"No {plural(side.entity)} of class {quoted(classes[rare])}: "
                    "too rare for a population of this size."
                )
        notes += [
            f'"{problem.labels[name]}" is hard, and holds only as closely as whole numbers allow '
            f"at this size (NRMSE {found.nrmse:.2g})."
            for name, found in inexact(problem, self.tables).items()
        ]
        if self.by_zone:
            notes += zone_notes(problem, self._zone_comparisons)
        if self._obstacle:
            notes.append(self._obstacle)
        return tuple(notes)

    def _counts(self, key: str) -> pd.DataFrame:
        side = self.problem.sides[key]
        rows, columns = pd.Index(side.classes, name="class"), pd.Index(side.degrees, name="degree")
        return pd.DataFrame(getattr(self.tables, key), rows, columns, copy=True)


def _agree(problem: Problem, tables: Tables) -> bool:
    """Whether the degrees add up to the links, and no forbidden cell is used."""
    pairs = zip(tables, usable_cells(problem), strict=True)
    return (
        all((table >= 0).all() and not table[~usable].any() for table, usable in pairs)
        and np.array_equal(tables.a @ problem.a.degrees, tables.links.sum(axis=1))
        and np.array_equal(tables.b @ problem.b.degrees, tables.links.sum(axis=0))
        and not (problem.within and (tables.links != tables.links.T).any())
        and not (problem.within and (tables.links.diagonal() % 2).any())
    )
