"""The way in for homes and destinations, on the page and in `synthdash check`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from synthdash.core.errors import InputError
from synthdash.core.wording import counted, listing, quoted
from synthdash.io.intake.checkup import Findings
from synthdash.io.intake.matching import Matcher
from synthdash.io.intake.paths import Clue, Inputs, Recognizer
from synthdash.io.intake.review import assign_roles
from synthdash.io.intake.task import FilesByRole, Task
from synthdash.io.intake.uploads import Upload, is_input, unpack
from synthdash.io.readers.folders import files_of
from synthdash.io.readers.layers import layer_paths
from synthdash.io.readers.layers.gdal_formats import SHAPEFILE_PARTS
from synthdash.io.readers.source import Readable, Source, load, name_of, rules_of, with_rules
from synthdash.io.tasks.placement.population import LEVELS, REPORT, level_of
from synthdash.io.tasks.placement.problem import read_problem
from synthdash.io.tasks.placement.trip_tables import kind_of
from synthdash.placement import Problem
from synthdash.placement.destinations.locations import locate
from synthdash.placement.origins import origins_of, outlines_of

_LAYERS = (".geojson", ".geojson.gz", ".json", ".gpkg", ".geoparquet", *SHAPEFILE_PARTS)
_NAMES = {
    "buildings": "build|b[aâ]ti|geb[aä]|edifi|addr|adres",
    "flows": r"flow|flux|matrix|(?<![a-z])od(?![a-z])",
    "bands": "band|distance",
    "destinations": "destination|jobs|workplace|school|firm",
    "outlines": "outline|zone|boundar|tract|taz|iris|district|commune|[lm]soa",
}
_POPULATION = {
    "households": "One row per household, with its zone and household_id, or with x and y",
    "persons": "One row per person, with a household_id, or else with the zone",
    "report": "The report.json of an earlier placement, which has the coordinate system",
}
_PLACES = {
    "outlines": "The zones: GeoJSON, a Shapefile with its parts, a GeoPackage or GeoParquet",
    "buildings": "Optional: buildings in the same formats, or a table of addresses with x and y",
    "destinations": "destination and capacity, of zones, or of points with x and y or lon and lat",
    "flows": "Optional: origin, destination and count or share, or a matrix",
    "bands": "Optional: band and share, for the trips by distance",
}


class Placement(Task):
    """Each file replaces its own part of the `earlier` problem.

    A new population does not keep the parts that came with the `example`. One that is `handed_on`
    by an earlier step is not asked for.
    """

    needed = ()
    several = ("outlines", "buildings")
    piecemeal = True
    other_files = (*_LAYERS, ".json")

    def __init__(
        self,
        files: Sequence[Upload] = (),
        earlier: Problem | None = None,
        example: Problem | None = None,
        handed_on: bool = False,
    ) -> None:
        self.roles = _PLACES if handed_on else _POPULATION | _PLACES
        self._earlier, self._example = earlier, example
        self._outputs = {
            f"{file.stem[:-7]}_flows" for file in files if file.stem.endswith("_places")
        }
        self._outputs.add("homes_by_zone")

    def certain(self, file: Upload) -> str | None:
        """By its name or its header."""
        role = None
        if file.base == REPORT or file.stem in LEVELS:
            role = file.stem
        elif file.is_side_table or file.has("assigned") or file.stem in self._outputs:
            return ""
        elif file.stem in self.roles:
            role = file.stem
        elif not _is_layer(file):
            role = kind_of(file.cells) if not re.search(_NAMES["buildings"], file.stem) else None
        fitting = ("buildings", "destinations", "outlines") if _is_layer(file) else [*_NAMES][:4]
        role = role or next((one for one in fitting if re.search(_NAMES[one], file.stem)), None)
        return role if role is None or role in self.roles else ""

    def guess(self, file: Upload, files: Sequence[Upload]) -> Sequence[str]:
        """Of two layers, the larger holds the buildings."""
        if _is_layer(file):
            sizes: dict[str, int] = {}
            for other in filter(_is_layer, files):
                if self.certain(other) in (None, "outlines"):
                    sizes[other.stem] = sizes.get(other.stem, 0) + len(other.source.content)
            return ["buildings" if sizes[file.stem] > min(sizes.values()) else "outlines"]
        is_people = file.has("household_id") or file.has("person_id")
        levels = [level_of(file.cells.columns)]
        likely = [*levels * is_people, "destinations", "flows", *levels]
        return [role for role in likely if role in self.roles]

    def match(self, by_role: FilesByRole, matcher: Matcher) -> None:
        """The readers know the usual names of the columns, and say which they took."""

    def check(self, by_role: FilesByRole) -> Findings:
        """The population is read anew, verbatim."""
        given: dict[str, Any] = dict.fromkeys(_PLACES)
        for role in (role for role in _PLACES if by_role[role]):
            files = [file.source if _is_layer(file) else file.handed() for file in by_role[role]]
            given[role] = files if role in self.several else files[0]
        population = [_named(file, role) for role in _POPULATION for file in by_role.get(role, ())]
        is_new = any(by_role.get(level) for level in LEVELS)
        if not is_new and self._earlier is None:
            raise InputError("There is no population. Add households.csv, persons.csv or both.")
        earlier = self._without_example() if is_new or given["outlines"] else self._earlier
        problem = read_problem(population if is_new else None, earlier=earlier, **given)[0]
        sizes = listing(counted(count, noun) for noun, count in problem._sizes.items())
        notes = [note for own in problem.notes.values() for note in own]
        return Findings(problem, f"A placement with {sizes}.", notes)

    def _without_example(self) -> Problem | None:
        earlier, example = self._earlier, self._example
        if earlier is None or example is None:
            return earlier
        empty: dict[str, Any] = {"outlines": (), "buildings": None, "destinations": None}
        own = {k: v for k, v in empty.items() if getattr(earlier, k) is getattr(example, k)}
        return replace(earlier, **own) if own else earlier


def _is_layer(file: Upload) -> bool:
    return file.base.endswith(_LAYERS) or (file.base.endswith(".parquet") and file.has("geometry"))


def _named(file: Upload, role: str) -> Source:
    """A table of the population, under a name by which its reader knows it."""
    if file.stem == role:
        return file.source
    renamed = Source(f"{role}.{file.base.partition('.')[2]}", file.source.content)
    return with_rules(renamed, rules_of(file.source))


def _checked(inputs: Inputs) -> Findings | None:
    """A population with outlines or destinations. The zones must match, and the points be near."""
    found: list[Readable] = []
    for path in inputs.paths:
        found += files_of(path) if Path(path).is_dir() else layer_paths(path)
    task, names = Placement(), [Path(name_of(file)).name.casefold() for file in found]
    has_layer = any(name.endswith(_LAYERS) and not name.endswith(".json") for name in names)
    if not (has_layer or any(re.search(_NAMES["destinations"], name) for name in names)):
        return None
    pairs = zip(found, names, strict=True)
    wanted = [file for file, name in pairs if is_input(name) or name.endswith(task.other_files)]
    files = unpack([*map(load, wanted)], task.other_files)
    task = Placement(files)
    roles = assign_roles(
        task, [file for file in files if task.certain(file) or _is_layer(file)], {}
    )
    if not {*roles.values()} & {*LEVELS}:
        return None
    findings = task.check({role: [f for f in roles if roles[f] == role] for role in task.roles})
    problem, notes = findings.value, [*findings.warnings]
    origins = origins_of(problem, "", outlines_of(problem, "", problem._points is None), None)
    notes += origins.notes
    if origins.outlines and (missing := origins.outlines.missing):
        notes.append(f"{origins.outlines.name}: there is no outline for zone {quoted(missing)}.")
    if problem._sites is not None:
        notes += problem._sites.notes
        notes += locate(origins, problem._people.home, problem._sites, problem.outlines).notes
    return findings._replace(warnings=notes)


PLACEMENT = Recognizer("a population with outlines or destinations", {Clue.FILE_NAME: _checked})
