"""The inputs of a pairing (Thiriot and Sevenet 2020, section 2), validated once when built."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.checks import whole
from synthdash.core.display import html_card
from synthdash.core.errors import InputError
from synthdash.core.wording import counted, plural
from synthdash.pairing.inputs import checks
from synthdash.pairing.inputs.zones import Zones, checked

MAX_SIZE = 1_000_000_000
MAX_DEGREE = 1_000_000


class Relaxations(NamedTuple):
    """How far each constraint may give way. 0 is hard; doubling one halves its error's weight.

    Parameters
    ----------
    size_a, size_b : float, default 1
        For the number of entities of a side.
    freq_a, freq_b : float, default 1
        For the shares of its classes.
    degree_a, degree_b : float, default 1
        For its numbers of links per entity.
    pairing : float, default 1
        For which classes link with which.

    Examples
    --------
    >>> from synthdash.pairing import Relaxations
    >>> Relaxations(size_a=0)[:2]
    (0, 1.0)
    """

    size_a: float = 1.0
    freq_a: float = 1.0
    degree_a: float = 1.0
    pairing: float = 1.0
    degree_b: float = 1.0
    freq_b: float = 1.0
    size_b: float = 1.0


CONSTRAINTS: tuple[str, ...] = Relaxations._fields


@dataclass(frozen=True, eq=False, repr=False)
class Side:
    """One of the two populations. Tables are lists in class order, or are keyed by label.

    Parameters
    ----------
    entity : str
        What one member is called, such as "dwelling".
    size : int
        The wanted number of entities.
    classes : list of str
        The labels of the classes, such as "size=2".
    frequencies : list, dict or Series
        The share of each class, which is the paper's f.
    degrees : list of int
        The numbers of links that an entity may have.
    degree_probabilities : table
        A row per class and a column per degree: the chance that an entity of that class has so many
        links. It is the paper's pd.
    notes : tuple of str, optional
        What was assumed in reading the side. What is normalised here is added to them.
    fixed : bool, default False
        Whether the side already exists. Its `counts` then hold exactly, whatever the relaxations.
    omitted : tuple of str, optional
        What a file left out, "size" or "frequencies". Their values only stand in.

    Examples
    --------
    >>> from synthdash.pairing import Side
    >>> homes = Side("home", 100, ["flat", "house"], [0.5, 0.5], [0, 1], [[0.4, 0.6], [0, 1]])
    >>> homes.mean_degrees.tolist()
    [0.6, 1.0]
    """

    entity: str
    size: int
    classes: tuple[str, ...]
    frequencies: FloatArray
    degrees: IntArray
    degree_probabilities: FloatArray
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    fixed: bool = field(default=False, kw_only=True)
    omitted: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        entity = _label(self.entity, "entity")
        classes = tuple(_label(name, "classes") for name in checks.items(self.classes, "classes"))
        checks.distinct(classes, "classes")
        degrees = [
            whole(degree, "degrees", 0, MAX_DEGREE)
            for degree in checks.items(self.degrees, "degrees")
        ]
        checks.distinct(degrees, "degrees")

        notes: list[str] = []
        frequencies = checks.vector(self.frequencies, classes, "frequencies", "class")
        frequencies = checks.normalised(frequencies, "frequencies", notes)
        place = "degree_probabilities"
        columns = [str(degree) for degree in degrees]
        table = checks.matrix(self.degree_probabilities, classes, columns, place, "degree")
        for label, frequency, row in zip(classes, frequencies, table, strict=True):
            if frequency > 0 or row.any():  # a class that nobody is in needs no degrees
                row[:] = checks.normalised(row, f'{place}, row "{label}"', notes)
        _settle(
            self,
            entity=entity,
            size=whole(self.size, "size", 1, MAX_SIZE),
            classes=classes,
            frequencies=frequencies,
            degrees=np.array(degrees, dtype=np.int64),
            degree_probabilities=table,
            notes=(*self.notes, *(f"{plural(entity)}, {note}" for note in notes)),
        )
        if self.fixed and np.abs(self.size * frequencies - self.counts).max() > 1e-4:
            raise InputError("frequencies: a fixed side needs a whole number in each class.")

    def __repr__(self) -> str:
        return f"<Side: {self._description}>"

    def _repr_html_(self) -> str:
        columns = [f"degree {degree}" for degree in self.degrees]
        table = pd.DataFrame(self.degree_probabilities, self.classes, columns)
        table.insert(0, "frequency", self.frequencies)
        return html_card("Side of a pairing", {}, self._description, table)

    @property
    def _description(self) -> str:
        return f"{counted(self.size, self.entity)} in {counted(len(self.classes), 'class')}"

    @property
    def counts(self) -> IntArray:
        """Wanted entities in each class, to the nearest whole number."""
        return np.rint(self.size * self.frequencies).astype(np.int64)

    @property
    def mean_degrees(self) -> FloatArray:
        """Wanted links per entity in each class (equations 5 and 6)."""
        return self.degree_probabilities @ self.degrees

    @property
    def degree_range(self) -> tuple[FloatArray, FloatArray]:
        """The fewest and the most links that the zeros allow an entity of each class."""
        allowed = self.degree_probabilities > 0
        most = np.where(allowed, self.degrees, 0.0).max(axis=1)
        return np.where(allowed, self.degrees, most[:, None]).min(axis=1), most


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Two populations, how they link, and which constraints may give way.

    In every table a zero forbids its cell, whatever the relaxations.

    Parameters
    ----------
    a, b : Side
        The two populations.
    pairing_probabilities : table
        A row per class of A and a column per class of B: the share of all links that joins those
        two. A DataFrame or a dict is matched by label.
    relaxations : Relaxations, optional
        By default all give way equally.
    name : str, default "problem"
        What messages call the problem.
    notes : tuple of str, optional
        What was assumed in reading the input. They are passed on among the warnings.
    within : bool, optional
        Whether links join entities of A. Then B and its relaxations repeat A's, and the pairing
        table is symmetric: a link between two classes counts half in each of their two cells. None
        leaves it unsaid, which means two populations.
    zones : Zones, optional
        What is known of each zone. With it, both ends of every link are in the same zone.

    Examples
    --------
    >>> from synthdash.pairing import Problem, Side
    >>> cars = Side("car", 100, ["any"], [1], [1], [[1]])
    >>> drivers = Side("driver", 200, ["any"], [1], [1], [[1]])
    >>> Problem(cars, drivers, [[1]], name="fleet")
    <Problem: fleet, 100 cars and 200 drivers>
    """

    a: Side
    b: Side
    pairing_probabilities: FloatArray
    relaxations: Relaxations = field(default_factory=Relaxations)
    name: str = "problem"
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    within: bool | None = field(default=None, kw_only=True)
    zones: Zones | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        place, notes = "pairing_probabilities", list(self.notes)
        if self.within:
            _settle(self, b=self.a)
        table = checks.matrix(
            self.pairing_probabilities, self.a.classes, self.b.classes, place, "class"
        )
        table = checks.normalised(table, place, notes)
        relaxations = checks.vector(self.relaxations, CONSTRAINTS, "relaxations", "constraint")
        relaxations[[name in self.fixed for name in CONSTRAINTS]] = 0
        if self.within:
            table = checks.symmetric(table, self.a.classes, place, notes)
            relaxations[4:] = relaxations[2::-1]
        _settle(
            self,
            pairing_probabilities=table,
            relaxations=Relaxations(*relaxations.tolist()),
            name=_label(self.name, "name"),
            notes=tuple(notes),
            zones=self.zones and checked(self.zones, self.a, self.b, bool(self.within)),
        )

    def __repr__(self) -> str:
        sides = " and ".join(counted(side.size, side.entity) for side in self.populations.values())
        return f"<Problem: {self.name}, {sides}>"

    def _repr_html_(self) -> str:
        facts = {key.upper(): side._description for key, side in self.populations.items()}
        facts["hard"] = ", ".join(name for name in self.constraints if name in self.hard) or "none"
        table = pd.DataFrame(self.pairing_probabilities, self.a.classes, self.b.classes)
        return html_card("Pairing problem", facts, self.name, table)

    @property
    def sides(self) -> Mapping[str, Side]:
        """The two populations, under the keys "a" and "b"."""
        return {"a": self.a, "b": self.b}

    @property
    def populations(self) -> Mapping[str, Side]:
        """As `sides`, but A alone if the links are within it."""
        return {"a": self.a} if self.within else self.sides

    @property
    def constraints(self) -> tuple[str, ...]:
        """The seven constraints, or the first four if B only repeats A."""
        return CONSTRAINTS[:4] if self.within else CONSTRAINTS

    @property
    def fixed(self) -> frozenset[str]:
        """The constraints that cannot be relaxed, as their population exists."""
        keys = [key for key, side in self.sides.items() if side.fixed]
        return frozenset(f"{name}_{key}" for name in ("size", "freq") for key in keys)

    @property
    def by_zone(self) -> frozenset[str]:
        """The constraints that are given for each zone, and not only for the region."""
        tables = ("a", "a", "degrees_a", "links", "degrees_b", "b", "b")
        pairs = zip(CONSTRAINTS, tables, strict=True)
        return frozenset(name for name, table in pairs if getattr(self.zones, table, None))

    @property
    def hard(self) -> frozenset[str]:
        """The constraints whose relaxation is 0."""
        return frozenset(name for name in CONSTRAINTS if getattr(self.relaxations, name) == 0)

    @property
    def labels(self) -> dict[str, str]:
        """Each constraint in the user's words, such as "number of dwellings"."""
        labels = {"pairing": "who pairs with whom"}
        for key, side in self.sides.items():
            twin = f" ({key.upper()})" if self.a.entity == self.b.entity else ""
            if self.within:
                twin = " (other end)" * (key == "b")
            labels[f"size_{key}"] = f"number of {plural(side.entity)}{twin}"
            labels[f"freq_{key}"] = f"mix of {side.entity} classes{twin}"
            labels[f"degree_{key}"] = f"links per {side.entity}{twin}"
        return {name: labels[name] for name in CONSTRAINTS}


def _label(value: object, place: str) -> str:
    if not isinstance(value, str | int | float | np.number) or not str(value).strip():
        raise InputError(f"{place}: {str(value)[:40]!r} is not a label. Write some text in quotes.")
    return str(value).strip()


def _settle(frozen: object, **values: Any) -> None:
    """Store checked values on a frozen dataclass, and freeze the arrays among them."""
    for name, value in values.items():
        if isinstance(value, np.ndarray):
            value.setflags(write=False)
        object.__setattr__(frozen, name, value)
