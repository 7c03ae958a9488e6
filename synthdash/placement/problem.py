"""A population, and whatever is known of where it lives and where it goes."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.columns import Input
from synthdash.core.display import html_card
from synthdash.core.errors import located
from synthdash.core.geometry.coordinates import crs_name
from synthdash.core.geometry.layer import Layer
from synthdash.core.wording import counted
from synthdash.crosstabs.people import zone_columns
from synthdash.placement.inputs.coordinates import points_in
from synthdash.placement.inputs.flows import Flows, flows_of
from synthdash.placement.inputs.people import People, people_of
from synthdash.placement.inputs.sites import Sites, sites_of

TABLES = ("households", "persons", "destinations", "flows", "bands")


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A population with outlines, destinations or both. Give it to `PlacementModel`.

    docs/placement.md describes each table.

    Parameters
    ----------
    households, persons : DataFrame, optional
        At least one of them. They are linked by `household_id`, and placed homes have `x` and `y`.
    outlines : tuple of Layer, optional
        The zones, as `PlacementModel.from_files` reads them.
    buildings : Layer, optional
        Buildings or addresses, read in the same way.
    destinations : DataFrame, optional
        `destination` and `capacity`. Points have `x` and `y`, or `lon` and `lat`.
    flows : DataFrame, optional
        `origin`, `destination` and `count`, which may be a share.
    bands : DataFrame, optional
        The `share` of trips in each `band` of distance, or between `from` and `to` in km.
    crs : str, optional
        The coordinate system of homes that are placed already, such as "EPSG:2154".
    activities : tuple of str, optional
        The persons' columns that hold earlier destinations.
    names : dict, optional
        What messages call each table, if not by its argument.
    notes : dict, optional
        By argument, what was assumed in reading it. They are passed on among the warnings.

    Examples
    --------
    >>> import pandas as pd
    >>> import synthdash as sd
    >>> persons = pd.DataFrame({"x": [1000, 3000], "y": [2000, 2000]})
    >>> schools = pd.DataFrame({"destination": ["A"], "capacity": [5], "x": [2000], "y": [2000]})
    >>> sd.placement.Problem(persons=persons, destinations=schools)
    <Problem: 2 persons, 1 destination>
    """

    households: pd.DataFrame | None = None
    persons: pd.DataFrame | None = None
    _: KW_ONLY
    outlines: tuple[Layer, ...] = ()
    buildings: Layer | None = None
    destinations: pd.DataFrame | None = None
    flows: pd.DataFrame | None = None
    bands: pd.DataFrame | None = None
    crs: str | None = None
    activities: tuple[str, ...] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    notes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    _people: People = field(init=False)
    _sites: Sites | None = field(init=False)
    _flows: Flows | None = field(init=False)
    _bands: Input | None = field(init=False)

    def __post_init__(self) -> None:
        given = {key: table for key in TABLES if (table := getattr(self, key)) is not None}
        tables = {key: Input.of(self.names.get(key, key), given[key]) for key in given}
        with located("crs"):
            crs = crs_name(self.crs) if self.crs else None
        checked = {
            "crs": crs,
            "_people": people_of(tables.get("households"), tables.get("persons")),
            "_sites": sites_of(tables["destinations"]) if "destinations" in tables else None,
            "_flows": flows_of(tables["flows"]) if "flows" in tables else None,
            "_bands": tables.get("bands"),
        }
        for key, value in checked.items():
            object.__setattr__(self, key, value)

    @cached_property
    def geographies(self) -> tuple[str, ...]:
        """The homes' columns that are named like zones, the finest first."""
        return tuple(zone_columns(self._people.homes.cells))

    @cached_property
    def _points(self) -> FloatArray | None:
        """The homes' own x and y, if any has them."""
        points = points_in(self._people.homes, "x", "y")
        return None if points is None or np.isnan(points).all() else points

    @property
    def _sizes(self) -> dict[str, int]:
        parts = {
            "household": self.households,
            "person": self.persons,
            "outline": max(self.outlines, key=len, default=None),
            "building": self.buildings,
            "destination": self.destinations,
            "flow": self.flows,
            "distance band": self.bands,
        }
        return {noun: len(part) for noun, part in parts.items() if part is not None}

    def __repr__(self) -> str:
        return f"<Problem: {', '.join(counted(n, noun) for noun, n in self._sizes.items())}>"

    def _repr_html_(self) -> str:
        return html_card("Placement", {f"{noun}s": f"{n:,}" for noun, n in self._sizes.items()})
