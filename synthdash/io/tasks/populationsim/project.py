"""From a project's files to a problem."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.wording import counted, listing, quoted
from synthdash.fitting import Problem, limits
from synthdash.fitting.inputs.geography import nested_columns
from synthdash.fitting.inputs.project_options import ProjectOptions
from synthdash.io.readers.frames import with_numbers
from synthdash.io.tasks.populationsim.files import SETTINGS, ProjectFiles
from synthdash.io.tasks.populationsim.repop import Repop
from synthdash.io.tasks.populationsim.settings import Settings, read_settings
from synthdash.io.tasks.populationsim.tables import InputTable, respelled
from synthdash.io.tasks.populationsim.targets import Target, read_spec, read_targets

_CROSSWALK = "geo_cross_walk"


@dataclass(frozen=True, eq=False, repr=False)
class Project(Problem):
    """Its tables do not say all that its expressions do, so an upload keeps its files too."""

    _files: Mapping[str, bytes] = field(default_factory=dict, kw_only=True)
    _repop: Repop | None = field(default=None, kw_only=True)

    def _around(
        self, population: Mapping[str, Input], zones: Iterable[object], geography: str | None
    ) -> Self:
        """A repop run's new rows get the columns of the earlier population that the seed has."""
        if self._repop is None:
            return super()._around(population, zones, geography)
        population = self._repop.aligned(population)
        samples = {
            level: pd.concat([getattr(self, level), columns], axis=1)
            for level, columns in self._repop.further_columns(population).items()
        }
        notes = tuple(note for note in self.notes if note != self._repop.note)
        problem = replace(self, **samples, notes=notes)
        return Problem._around(problem, population, zones, geography)


def read_project(files: ProjectFiles, repop: bool = False) -> tuple[Problem, tuple[Path, ...]]:
    """Read a project, or with `repop` its repop run. Also gives the paths that were read."""
    notes = list(files.notes)
    settings = read_settings(files, repop, notes)
    spec = read_spec(files.config(settings.control_file), settings, notes)
    controlled = [name for name in settings.geographies if name in spec.labels("geography")]
    has_persons = "persons" in settings.tables or "persons" in spec.labels("seed_table")
    levels = ["households", "persons"][: 1 + has_persons]
    infos = {name: settings.table(name) for name in (*levels, _CROSSWALK, *map(_data, controlled))}
    unused = [name for name in settings.tables if name not in infos]
    if unused and not settings.repop:
        notes.append(f"{settings.name}: no control needs {quoted(unused)}, which was not read.")
    tables = {
        name: InputTable(files.data(info.filename, settings.data_dirs), info, notes)
        for name, info in infos.items()
    }
    data = {name: tables[_data(name)] for name in controlled}
    zones = _zones(tables[_CROSSWALK].input, data, settings, notes)
    samples, used = _samples({level: tables[level] for level in levels}, zones, settings, notes)
    targets = read_targets(spec, tables, used, settings.total, notes)
    spare = {}
    for level in levels:
        seed = tables[level].input
        carried = _carried(seed, level, targets, settings, notes)
        samples[level] = pd.concat([samples[level], carried], axis=1)
        if settings.repop:
            every = _carried(seed, level, [], settings._replace(output={level: [*seed.cells]}), [])
            spare[level] = every.drop(columns=carried.columns, errors="ignore")
    run = Repop.of(settings, tables[_CROSSWALK].input, spare) if settings.repop else None
    limits.CONTROLS.check(sum(len(data[t.geography].input.cells) for t in targets), spec.name)
    controls = pd.concat(_controls(targets, data, zones, notes), ignore_index=True)
    names = {level: tables[level].input.name for level in levels}
    options = ProjectOptions(
        _tallies(targets),
        settings.model,
        seed_bounds=zones[settings.seed_geography].duplicated().any(),
        absolute_bounds=settings.absolute_bounds,
        members_carry_zones=True,
        repop=settings.repop if settings.repop in ("replace", "append") else "",
    )
    problem = Project(
        controls.set_axis(controls.pop("row")).rename_axis(None),
        **samples,
        zones=zones,
        names=names | {"controls": settings.control_file, "zones": tables[_CROSSWALK].input.name},
        notes=(*notes, run.note) if run else tuple(notes),
        _options=options,
        _files=files.kept and {f"configs/{SETTINGS}": settings.merged, **files.kept},
        _repop=run,
    )
    return problem, tuple(dict.fromkeys(files.paths))


def _data(geography: str) -> str:
    return f"{geography}_control_data"


def _tallies(targets: list[Target]) -> dict[tuple[str, str, str], np.ndarray]:
    return {(t.level, t.attribute, t.category): t.tally for t in targets if t.category}


def _zones(
    crosswalk: Input, data: dict[str, InputTable], settings: Settings, notes: list[str]
) -> pd.DataFrame:
    """The crosswalk's rows for the finest zones that have controls, finest geography first."""
    names = settings.geographies[::-1]
    finest = next(name for name in names if name in data)
    labels = crosswalk.labels(finest, may_be_empty=True)
    given = data[finest].input
    has_controls = pd.Index(labels).isin(respelled(given.labels(finest), labels))
    if not has_controls.any():
        raise InputError(
            f"{given.name}: no {finest}, such as {quoted(given.labels(finest)[:3])}, is in "
            f"{crosswalk.name}, which has {quoted(pd.unique(labels))}. Use the same labels in both."
        )
    if not has_controls.all() and not settings.repop:
        unused = pd.unique(labels[~has_controls])
        notes.append(
            f"{crosswalk.name}: left out {counted(len(unused), 'zone')} with no row in "
            f"{given.name}: {finest} {listing(unused)}."
        )
    rows = Input(crosswalk.name, crosswalk.cells[has_controls])
    zones = pd.DataFrame({name: rows.labels(name) for name in names}, rows.cells.index)
    needed = {name.casefold() for name in (*data, settings.seed_geography, names[0])}
    zones = zones.drop_duplicates()
    return zones[nested_columns(Input(crosswalk.name, zones), needed, notes).columns]


def _samples(
    seeds: dict[str, InputTable], zones: pd.DataFrame, settings: Settings, notes: list[str]
) -> tuple[dict[str, pd.DataFrame], dict[str, BoolArray]]:
    """Each level's ids, weights and ties, and which of its records can get a weight."""
    households, seed = seeds["households"].input, settings.seed_geography
    own_id = settings.table("households").index_col or settings.household_id
    ids, weight = households.labels(own_id), households.column(settings.weight)
    weights = with_numbers(seeds["households"].table, (weight,), notes)[weight]
    numbers = pd.to_numeric(weights, errors="coerce")
    unweighted = (numbers <= 0) | (numbers.isna() & seeds["households"].typed(weight).isna().values)
    if unweighted.any():
        notes.append(
            f"{households.name}: left out {counted(unweighted.sum(), 'household')} whose "
            f"{weight} is not above 0."
        )
    weights = weights.astype(object).mask(unweighted, 0).to_frame()
    ties = respelled(households.labels(seed, may_be_empty=True), zones[seed].to_numpy())
    columns = {"household_id": ids, "weight": Input(households.name, weights).numbers(weight)}
    samples = {"households": pd.DataFrame(columns | {seed: ties}, households.cells.index)}
    used = {"households": ~unweighted.to_numpy() & pd.Index(ties).isin(zones[seed])}
    if "persons" in seeds:
        persons = seeds["persons"].input
        owners = respelled(persons.labels(settings.household_id, may_be_empty=True), ids)
        samples["persons"] = pd.DataFrame({"household_id": owners}, persons.cells.index)
        used["persons"] = pd.Index(owners, dtype=object).isin(ids[used["households"]])
    return samples, used


def _carried(
    seed: Input, level: str, targets: list[Target], settings: Settings, notes: list[str]
) -> pd.DataFrame:
    """The columns that the settings list and those that controls read; all if none is listed."""
    listed = settings.output.get(level)
    if lost := [name for name in listed or [] if not find_column(seed.cells, name)]:
        notes.append(f"{seed.name}: it has no {quoted(lost)} for output_synthetic_population.")
    read = [name for target in targets if target.level == level for name in target.columns]
    others = [*seed.cells] if listed is None else read
    replaced = [settings.household_id, settings.seed_geography]
    weight = find_column(seed.cells, settings.weight) if level == "households" else None
    names = [*(listed or []), *(name for name in others if name != weight)]
    columns = dict.fromkeys(find_column(seed.cells, name) for name in names)
    skipped = {None, *(find_column(seed.cells, name) for name in replaced)}
    cells = seed.cells[[column for column in columns if column not in skipped]]
    # Left as they are, these would pass for the id, the weight, or a tie to a finer zone.
    ours = ["household_id", *(["weight", *settings.geographies] if level == "households" else [])]
    for column in [column for column in cells if column.casefold() in map(str.casefold, ours)]:
        name = f"sample_{column}"
        while name in cells:
            name = f"sample_{name}"
        cells = cells.rename(columns={column: name})
        notes.append(f'{seed.name}: the population carries its column "{column}" as "{name}".')
    return cells


def _controls(
    targets: list[Target], data: dict[str, InputTable], zones: pd.DataFrame, notes: list[str]
) -> Iterator[pd.DataFrame]:
    for geography, table in data.items():
        own, name = [t for t in targets if t.geography == geography], table.input.name
        known = zones[geography].unique()
        labels = respelled(table.input.labels(geography), np.array(known, dtype=object))
        table.input.refuse_repeats(pd.DataFrame({geography: labels}), "Give one row per zone.")
        inside = pd.Index(labels).isin(known)
        if not inside.all():
            notes.append(
                f"{name}: left out the controls of {geography} {listing(labels[~inside])}, in "
                "which the crosswalk puts no zone that is in use."
            )
        if len(bare := known[~pd.Index(known).isin(labels)]):
            notes.append(f"{name}: it has no row for {geography} {listing(bare)}.")
        fields = tuple(dict.fromkeys(table.input.column(target.field) for target in own))
        counts = Input(name, with_numbers(table.table, fields, notes)[inside])
        for target in own:
            yield pd.DataFrame(
                {
                    "row": [f"{row} of {name}" for row in counts.cells.index],
                    "geography": geography,
                    "zone": labels[inside],
                    "level": target.level,
                    "attribute": target.attribute,
                    "category": target.category,
                    "count": counts.numbers(target.field),
                    "importance": target.importance,
                }
            )
