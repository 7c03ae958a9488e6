"""A population with its homes and destinations, and how well they meet what was wanted."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.display import result_card
from synthdash.core.errors import InputError
from synthdash.core.geometry.coordinates import is_geographic, transform
from synthdash.core.labels import find_column
from synthdash.core.streams import stream
from synthdash.core.wording import counted, listing, quoted
from synthdash.placement.destinations.assignment import Assignment
from synthdash.placement.destinations.locations import Origins
from synthdash.placement.homes import Homes
from synthdash.placement.inputs.coordinates import points_in
from synthdash.placement.problem import Problem


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `PlacementModel.result` gives. Its errors are computed from its final tables.

    Attributes
    ----------
    problem : Problem
        The input.
    column : str
        The persons' new column of destinations.

    Examples
    --------
    >>> import synthdash as sd
    >>> result = sd.PlacementModel.example(mean_distance=2).result
    >>> result.converged, round(result.mean_distance, 1), result.persons.columns[-3:].tolist()
    (True, 2.0, ['work', 'work_x', 'work_y'])
    """

    problem: Problem
    column: str
    _origins: Origins
    _homes: Homes | None
    _assignment: Assignment | None

    @cached_property
    def households(self) -> pd.DataFrame | None:
        """The households as they came, with `x` and `y`, and `building` where one was used."""
        if (own := self.problem.households) is None:
            return None
        table = own if self._homes is None else self._homes.table.iloc[: len(own)]
        return table if self.problem.persons is not None else self._with_destinations(table)

    @cached_property
    def persons(self) -> pd.DataFrame | None:
        """The persons as they came, with their destination and its coordinates.

        Those who are in no table of households also have their home's `x` and `y`.
        """
        if (table := self.problem.persons) is None:
            return None
        home, first = self.problem._people.home, 0
        if self.problem.households is not None:
            first = len(self.problem.households)
        if self._homes is not None and home.max() >= first:
            homes = self._homes.table
            if len(homes) == len(table) and not first:
                table = homes
            else:
                added = homes[[name for name in ("x", "y", "building") if name in homes]]
                added = added.iloc[home].set_axis(table.index)
                table = table.assign(**{n: added[n].where(home >= first) for n in added})
        return self._with_destinations(table)

    @property
    def zone(self) -> str:
        """The column of the homes' zones, or "" if they have none."""
        return self._origins.column

    @property
    def crs(self) -> str | None:
        """The system of all coordinates: a code such as "EPSG:2154", or else WKT."""
        return self._assignment.who.locations.crs if self._assignment else self._origins.crs

    @property
    def activities(self) -> tuple[str, ...]:
        """The columns of destinations so far, with this run's last."""
        return (*self.problem.activities, *[self.column] * bool(self._assignment))

    @property
    def mean_distance(self) -> float | None:
        """The mean distance to the destinations in km, if it can be measured."""
        return self._assignment.mean if self._assignment else None

    @property
    def flows(self) -> pd.DataFrame | None:
        """The `count` of persons by `origin` and `destination`, beside any that was `wanted`."""
        return self._assignment.flows if self._assignment else None

    @property
    def places(self) -> pd.DataFrame | None:
        """Each destination's `capacity`, and the persons `assigned` to it."""
        return self._assignment.places if self._assignment else None

    @cached_property
    def errors(self) -> pd.DataFrame:
        """By measure and group, what was `wanted` and `obtained`, and the `error` as a share."""
        rows: list[tuple[str, str, float, float, float]] = []
        if self._homes is not None:
            counts, total = self._homes.summary, len(self._homes.table)
            measures = {"without a home": "not_placed", "over a building's capacity": "overflow"}
            found = {measure: counts[key] for measure, key in measures.items() if key in counts}
            rows += [(measure, "", 0, count, count / total) for measure, count in found.items()]
        rows += self._assignment.errors if self._assignment else []
        table = pd.DataFrame(rows, columns=["measure", "group", "wanted", "obtained", "error"])
        return table.set_index(["measure", "group"]).astype(float)

    @property
    def converged(self) -> bool:
        """Whether everyone has a place, no capacity is passed, and flows or distances are met."""
        counts = self._homes.summary if self._homes else {}
        is_housed = not (counts.get("not_placed") or counts.get("overflow"))
        return is_housed and (self._assignment is None or self._assignment.converged)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What was assumed, left out or missed."""
        problem = self.problem
        notes = [*self._assignment.warnings] if self._assignment else []
        notes += self._homes.warnings if self._homes else ()
        notes += [*self._origins.notes, *(note for own in problem.notes.values() for note in own)]
        if self._homes and problem.activities:
            notes.append(
                f"The homes were placed anew, so the distances to {quoted(problem.activities)} "
                "have changed. Place homes first, and assign destinations afterwards."
            )
        located = [
            name for name in problem.activities if f"{name}_x" in problem._people.records.cells
        ]
        if located and self._homes and self.crs and not problem.crs:
            notes.append(
                f"The coordinates of {quoted(located)} came with no system, and are now taken to "
                f"be in {self.crs[:40]}. If they are not, assign them again with a column crs."
            )
        return tuple(dict.fromkeys(notes))

    @property
    def summary(self) -> str:
        """What happened, in a few sentences."""
        sentences, noun = [], self.problem._people.home_noun
        if self._homes is not None:
            counts = self._homes.summary
            placed, built = counts["placed"], counts.get("in_buildings", 0)
            where = counted(len(self._homes.zones), "zone")
            if built:
                used = counted(counts["buildings_used"], "building")
                some = f"{where}, {built:,} of them in {used}"
                where = f"{used} of {where}" if built == placed else some
            sentences.append(f"{counted(placed, noun)} live{'s' * (placed == 1)} in {where}.")
            if counts["not_placed"]:
                sentences.append(f"No home was found for {counted(counts['not_placed'], noun)}.")
        if self._assignment is not None:
            sentences.append(self._assignment.summary(self.column))
        if self._needs and not sentences:
            sizes = [counted(n, noun) for noun, n in self.problem._sizes.items()]
            return f"There are {listing(sizes)}. Nothing is placed without {self._needs}."
        return " ".join(sentences)

    @property
    def _needs(self) -> str:
        """The input that would take the work further, or ""."""
        if self._origins.points is None and self._assignment is None:
            return "outlines"
        return "" if self._assignment else "destinations"

    def _with_destinations(self, table: pd.DataFrame) -> pd.DataFrame:
        added = self._moved_destinations()
        if self._assignment is not None:
            site, who = self._assignment.site, self._assignment.who
            codes, labels = who.sites.table.coded("destination")
            chosen = np.append(codes, len(labels))[site]
            added[self.column] = pd.Categorical.from_codes(chosen, pd.Index([*labels, ""]))
            if not np.isnan(who.locations.points).all():
                spot, rng = np.empty_like(site), stream(who.seed, "spot")
                spot[who.by_zone] = rng.integers(who.spots.shape[1], size=len(site))
                points = np.where(site[:, None] < 0, np.nan, who.spots[site, spot])
                added |= self._coordinates(self.column, points)
        return table.assign(**added) if added else table

    def _moved_destinations(self) -> dict[str, object]:
        """The coordinates of earlier destinations, if the system is now another."""
        moved: dict[str, object] = {}
        for name in self.problem.activities if self.crs != self.problem.crs else ():
            if (
                old := points_in(self.problem._people.records, f"{name}_x", f"{name}_y")
            ) is not None:
                moved |= self._coordinates(name, transform(old, self.problem.crs, self.crs))
        return moved

    def _coordinates(self, name: str, points: np.ndarray) -> dict[str, object]:
        points = points.round(9 if is_geographic(self.crs) else 4)
        return {f"{name}_x": points[:, 0], f"{name}_y": points[:, 1]}

    def __repr__(self) -> str:
        return f"<Result: {self.summary}>"

    def _repr_html_(self) -> str:
        return result_card("Placement result", self.summary, self.warnings, self.errors)


def added_columns(column: str, records: Input) -> list[str]:
    """The columns that an assignment adds to the records, which must not have them yet."""
    if not re.fullmatch(r"[^\W\d][\w-]{0,39}", column) or column.casefold() == "home":
        raise InputError(
            f'name: "{column}" cannot name a column of destinations and its files. Use a word such '
            'as work or school, of up to 40 letters, digits, _ and -, and not "home".'
        )
    added = [column, f"{column}_x", f"{column}_y"]
    if taken := [*filter(None, (find_column(records.cells, one) for one in added))]:
        raise InputError(
            f"{records.name}: it has {quoted(taken)} already. Choose another name than "
            f'"{column}", or start from the population as it was before it had that column.'
        )
    return added
