"""The placement model, shared by the page, the notebook and the command line."""

from functools import cache
from typing import Any, Self

import param

from synthdash.core.checks import number
from synthdash.core.errors import InputError
from synthdash.core.progress import Progress, part
from synthdash.core.stages import Spread
from synthdash.datasets import town
from synthdash.io.export import Layout, categories
from synthdash.io.output.files import Files
from synthdash.io.readers.folders import Folder
from synthdash.io.readers.layers import LayerFiles
from synthdash.io.readers.source import Readable
from synthdash.io.tasks.placement.outputs import output_files, table_names
from synthdash.io.tasks.placement.problem import read_problem
from synthdash.models.base import Model, problem_parameter, seed_parameter, with_parameter_docs
from synthdash.placement import Problem, Result
from synthdash.placement.destinations.assignment import Assignment
from synthdash.placement.destinations.decay import DECAYS
from synthdash.placement.destinations.locations import Origins, locate
from synthdash.placement.destinations.participants import Choice, participants
from synthdash.placement.destinations.solve import assign
from synthdash.placement.homes import Homes, HomeSettings, find_sites, place_homes
from synthdash.placement.origins import origins_of, outlines_of
from synthdash.placement.result import added_columns


@with_parameter_docs
class PlacementModel(Model[Result]):
    """Gives a population homes, destinations or both. Set parameters, read `result`.

    It places homes if the problem has outlines, and assigns destinations if it has those.

    Parameters
    ----------
    problem : synthdash.placement.Problem
        The population, and any outlines, buildings, destinations, flows and distance bands.
    **params
        Any of the model's parameters.

    Examples
    --------
    >>> import synthdash as sd
    >>> model = sd.PlacementModel.example()
    >>> model.mean_distance = 2
    >>> round(model.result.mean_distance, 1)
    2.0
    """

    _VIEW = "synthdash.views.pages.placement:PlacementView"
    _OUTPUTS = ("households.csv", "persons.csv", "homes_by_zone.csv")
    _PLACES = True

    problem = problem_parameter(Problem, "The population, and what is known of its places.")
    zone = param.String(
        "",
        label="Zone column",
        doc="The population's or the outlines' column of zones, or both as OURS=THEIRS. With "
        "none, it is found by its values.",
    )
    place_homes = param.Boolean(
        True,
        label="Place the homes",
        doc="Whether to draw a home for each household. If not, the population keeps any x and y "
        "that it has, and the outlines only serve to measure distances.",
    )
    weight = param.String(
        "auto",
        label="Pick buildings by",
        doc="dwellings, floor_area, footprint, equal, or a column of the buildings. With auto it "
        "is the first of these that the buildings have.",
    )
    leave_out = param.List(
        [],
        item_type=str,
        label="Kinds of building to leave out",
        doc="Each as church or as COLUMN=church. non-residential stands for all kinds in which "
        "evidently nobody lives.",
    )
    without_outline: param.Selector[str] = param.Selector(
        objects=["stop", "skip"],
        label="If a zone has no outline",
        doc="Whether to stop, or to go on and leave its people without a place.",
    )
    column = param.String("work", label="New column", doc="The name of the destinations' column.")
    where = param.List(
        [],
        item_type=str,
        label="Who takes part",
        doc="Conditions such as activity=employed, activity=employed,student or age=6-10, on the "
        "persons' columns or their households'. With none, everyone takes part.",
    )
    by = param.String(
        "",
        label="Groups by",
        doc="The column whose values or ranges are the groups of the destinations, flows, bands "
        "or means. With none, it is one that such a table shares with the persons.",
    )
    mean_distance = param.Number(
        None,
        allow_None=True,
        bounds=(0, 20_000),
        label="Mean distance (km)",
        doc="The wanted mean from home to destination, in a straight line. Flows and distance "
        "bands take its place. With none of them, a usual decay is assumed.",
    )
    group_means = param.Dict(
        {},
        label="Mean distances by group (km)",
        doc="The wanted mean of each group that has its own.",
    )
    decay: param.Selector[str] = param.Selector(
        objects=list(DECAYS),
        label="Decay with distance",
        doc="How trips fall with distance. At the same mean, power decay gives more very short "
        "and more very long trips than exponential decay.",
    )
    seed = seed_parameter("Seeds the homes, and who goes where.")

    def __init__(self, problem: Problem, **params: Any) -> None:
        super().__init__(problem=problem, **params)

    @classmethod
    def example(cls, **params: Any) -> Self:
        """Open a generated town of 12,000 households, with its buildings and workplaces.

        Parameters
        ----------
        **params
            Any of the model's parameters.

        Returns
        -------
        PlacementModel
            A model that is not solved yet.

        Examples
        --------
        >>> import synthdash as sd
        >>> sd.PlacementModel.example().where
        ['activity=employed']
        """
        return cls(_example(), **{"where": ["activity=employed"], "mean_distance": 1.8, **params})

    @classmethod
    def from_files(
        cls,
        population: Folder,
        outlines: LayerFiles | None = None,
        buildings: LayerFiles | None = None,
        destinations: Readable | None = None,
        flows: Readable | None = None,
        bands: Readable | None = None,
        **params: Any,
    ) -> Self:
        r"""Read a population and its places, laid out as in docs/placement.md.

        Parameters
        ----------
        population : path
            A folder or a zip with households.csv, persons.csv or both, or one such table.
        outlines, buildings : path, optional
            GeoJSON, a Shapefile, a GeoPackage or GeoParquet, in any coordinate system.
        destinations : path, optional
            Zones or points, with their capacities.
        flows : path, optional
            Counts or shares from zones to destinations, long or as a matrix.
        bands : path, optional
            Shares of trips by distance band.
        **params
            Any of the model's parameters.

        Returns
        -------
        PlacementModel
            A model that is not solved yet.

        Examples
        --------
        >>> from pathlib import Path
        >>> from tempfile import TemporaryDirectory
        >>> import synthdash as sd
        >>> with TemporaryDirectory() as folder:
        ...     persons, jobs = Path(folder, "persons.csv"), Path(folder, "jobs.csv")
        ...     _ = persons.write_text("person_id,zone\n1,north\n2,south\n")
        ...     _ = jobs.write_text("destination,capacity\nnorth,2\n")
        ...     sd.PlacementModel.from_files(persons, destinations=jobs).problem
        <Problem: 2 persons, 1 destination>
        """
        tables = {"destinations": destinations, "flows": flows, "bands": bands}
        return cls._of(
            *read_problem(population, outlines, buildings, earlier=None, **tables), params
        )

    def files(self) -> Files:
        """Give what `export` would write.

        Returns
        -------
        dict
            The content of each file, by its name.

        Examples
        --------
        >>> import synthdash as sd
        >>> list(sd.PlacementModel.example().files())[:3]
        ['households.csv', 'persons.csv', 'homes_by_zone.csv']
        """
        return output_files(self.result, self._settings())

    def _solve(self, progress: Progress, spread: Spread) -> Result:
        problem, seed, column, stages = self.problem, self.seed, self.column, self._stages
        places_homes, zone, means, decay = self._places_homes, self.zone, self._means(), self.decay
        settings = HomeSettings(self.weight, tuple(self.leave_out), self.without_outline)
        groups = tuple(filter(None, means))
        choice = Choice(tuple(self.where), self.by, groups, self.without_outline == "skip")
        self._check()
        # The homes do not depend on the tables of trips, which may be replaced without moving them.
        ground = (*map(_Same, (problem.households, problem.persons)), problem.outlines, zone)
        outlines = stages.get(
            "outlines",
            (*ground, places_homes or problem),
            lambda: outlines_of(problem, zone, places_homes),
        )
        homes: Homes | None = None
        if places_homes and outlines is not None:
            given = (outlines, problem.buildings, settings, problem._people.home_noun)
            sites = stages.get("sites", given, lambda: find_sites(*given))
            (name, records), placing = problem._people.homes, part(progress, 0, 0.3)
            homes = stages.get(
                "homes", (sites, seed), lambda: place_homes(records, sites, seed, placing, name)
            )
        found = (problem, zone, outlines, homes)
        origins = stages.get("origins", found, lambda: origins_of(*found))
        trips = self._assignment(found, origins, choice, means, decay, seed, part(progress, 0.3, 1))
        return stages.get(
            "result",
            (*found, trips, column),
            lambda: Result(problem, column, origins, homes, trips),
        )

    def _assignment(
        self,
        found: tuple[Any, ...],
        origins: Origins,
        choice: Choice,
        means: dict[str, float],
        decay: str,
        seed: int,
        progress: Progress,
    ) -> Assignment | None:
        """`found` is what the origins were found from, with the problem first."""
        problem, stages = found[0], self._stages
        if problem._sites is None:
            return None
        locations = stages.get(
            "locations",
            found,
            lambda: locate(origins, problem._people.home, problem._sites, problem.outlines),
        )
        who = stages.get(
            "participants",
            (*found, choice, seed),
            lambda: participants(problem, origins, locations, choice, seed),
        )
        given = (who, means, decay, seed)
        return stages.get("assignment", given, lambda: assign(*given, progress))

    @property
    def _places_homes(self) -> bool:
        return self.place_homes and bool(self.problem.outlines)

    def _means(self) -> dict[str, float]:
        """By group, with "" for everyone else."""
        means = {
            str(g): number(km, f'mean distance of "{g}"') for g, km in self.group_means.items()
        }
        means |= {} if self.mean_distance is None else {"": float(self.mean_distance)}
        if 0 in means.values():
            raise InputError("mean distance: it cannot be 0. Give it in km, such as 5.5.")
        return means

    def _check(self) -> None:
        """Refuse a name for the destinations that cannot be used."""
        if self.problem.destinations is not None:
            added_columns(self.column, self.problem._people.records)

    def _table_names(self, **options: Any) -> list[str]:
        self._check()
        return [*table_names(self.problem, self.column, self._places_homes).values()]

    def _layout(self, files: Files) -> Layout:
        result = self._reported()
        zones = [*filter(None, dict.fromkeys([*self.problem.geographies, result.zone]))]
        places = Layout(zones, labels=categories(files), outlines=self.problem.outlines)
        return places._replace(crs=result.crs, activities=result.activities)


class _Same:
    """Stands for a table among a stage's inputs, where it equals only itself."""

    def __init__(self, table: object) -> None:
        self._table = table

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other._table is self._table

    def __hash__(self) -> int:
        return id(self._table)


@cache
def _example() -> Problem:
    known = town.example_town()
    persons = known.persons.copy()
    persons.insert(0, "person_id", range(1, len(persons) + 1))
    return Problem(
        known.households,
        persons,
        outlines=(town.example_zone_layer(),),
        buildings=town.example_buildings(),
        destinations=town.example_workplaces(),
    )
