"""A project's settings: what is read of them, and a note of the rest."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import yaml

from synthdash.core.checks import number
from synthdash.core.errors import InputError
from synthdash.core.wording import listing, quoted
from synthdash.io.tasks.populationsim.files import ProjectFiles
from synthdash.io.tasks.populationsim.inheritance import INHERIT, Chain, SettingsFile
from synthdash.io.tasks.populationsim.steps import Steps, read_steps

_TABLES, _REPOP_TABLES = "input_table_list", "repop_input_table_list"
_NEEDED = ("geographies", "seed_geography", "household_weight_col", "total_hh_control")
_FROM_BASE = (*_NEEDED, "household_id_col", "output_synthetic_population")
"""What a repop run takes from its base project, unless its own settings say otherwise."""


class TableInfo(NamedTuple):
    """An entry of input_table_list. `renames` apply one after the other."""

    filename: str
    index_col: str
    dropped: list[str]
    renames: list[dict[str, str]]
    kept: list[str]
    dtypes: dict[str, str]


class Settings(NamedTuple):
    """`geographies` run from the widest to the finest. `model` holds a model's parameters.

    `origins` names the file of each setting. `repop` is as in `Steps`. `merged` is one YAML file
    that says the same as all that were read.
    """

    name: str
    origins: Mapping[str, str]
    geographies: list[str]
    seed_geography: str
    weight: str
    household_id: str
    total: str
    control_file: str
    data_dirs: list[str]
    tables: dict[str, TableInfo]
    output: dict[str, list[str]]
    model: dict[str, Any]
    absolute_bounds: tuple[float, float]
    repop: str
    merged: bytes

    def table(self, name: str) -> TableInfo:
        """An input table that the project cannot do without."""
        if name in self.tables:
            return self.tables[name]
        cure = "Add it."
        if self.repop and not name.endswith("_control_data"):
            cure = (
                "A repop run takes it from PopulationSim's pipeline file, which is not read here. "
                "Give the base project too: --populationsim REPOP_CONFIGS BASE_CONFIGS REPOP_DATA "
                "BASE_DATA."
            )
        raise InputError(
            f'{self.origins.get(_TABLES, self.name)}: {_TABLES} has no tablename "{name}", only '
            f"{quoted(self.tables, most=12) or 'none'}. {cure}"
        )


class _Section:
    """A mapping that remembers what was asked of it, so that the rest can be named.

    `unread` gathers each such setting with its file. That is `file`, or the key's in `origins`.
    """

    def __init__(
        self,
        values: object,
        file: str,
        path: str,
        unread: list[tuple[str, str]],
        origins: Mapping[str, str] | None = None,
    ) -> None:
        if not isinstance(values, dict):
            raise InputError(f"{file}: {path[:-1] or 'it'} should hold lines of NAME: VALUE.")
        self._values = {str(key): value for key, value in values.items()}
        self._file, self._path, self.unread, self._origins = file, path, unread, origins or {}
        unread += [(self.file(k), path + k) for k, v in self._values.items() if v is not None]

    def file(self, key: str) -> str:
        return self._origins.get(key, self._file)

    def get(self, key: str, kind: Any, described: str) -> Any:
        self.unread[:] = [entry for entry in self.unread if entry[1] != self._path + key]
        value = self._values.get(key)
        if value is not None and not isinstance(value, kind):
            raise InputError(
                f"{self.file(key)}: {self._path}{key} should be {described}. Correct it."
            )
        return value

    def text(self, key: str, default: str | None = None) -> str:
        value = self.get(key, str | int, "a name")
        if value is None and default is None:
            raise InputError(f"{self.file(key)}: {self._path}{key} is missing. Add it.")
        return str(default if value is None else value)

    def names(self, key: str) -> list[str]:
        return [str(name) for name in self.get(key, list, "a list of names") or []]

    def pairs(self, key: str) -> dict[str, str]:
        found = self.get(key, dict, "lines of NAME: VALUE") or {}
        return {str(name): str(value) for name, value in found.items()}

    def section(self, key: str) -> "_Section":
        values = self.get(key, dict, "lines of NAME: VALUE") or {}
        return _Section(values, self.file(key), f"{self._path}{key}.", self.unread)

    def __contains__(self, key: str) -> bool:
        return key in self._values


def read_settings(project: ProjectFiles, repop: bool, notes: list[str]) -> Settings:
    """Read the settings that bear on the result, and note each of the others.

    With `repop`, the project must have repop steps, and those are the ones that count.
    """
    chain = Chain(project, 0, notes)
    name, steps = chain.files[0].name, read_steps(chain.files, repop)
    base = Chain(project, chain.end, notes) if steps.repop else None
    below = base.files if base else []
    values, origins = _merged(chain.files, below)
    _check_chain(project, base if base and below else chain, values, notes)
    if repop and not steps.repop:
        raise InputError(
            f"{name}: the project has no repop steps to say which zones are made anew. Give both "
            "--keep POPULATION and --zones ZONE ..."
        )
    top = _Section(values, name, "", [], origins)
    seed, geographies = top.text("seed_geography"), top.names("geographies")
    if seed not in geographies or len({g.casefold() for g in geographies}) < len(geographies):
        raise InputError(
            f"{top.file('geographies')}: geographies should name each geography once, the widest "
            f'first, with the seed_geography "{seed}" among them. It has '
            f"{quoted(geographies) or 'none'}."
        )
    output = top.section("output_synthetic_population")
    if output.text("household_id", "household_id") != "household_id":
        top.unread.append((output.file("household_id"), "output_synthetic_population.household_id"))
    if steps.repop:
        top.get(steps.key, list | dict, "a list of steps")
        control_file = top.text("repop_control_file_name", "repop_controls.csv")
    else:
        control_file = top.text("control_file_name", "controls.csv")
    entries = _table_entries(top, steps, [*chain.files, *below], notes)
    data_dirs = [top.text("data_dir", "data")]
    data_dirs += [str(file.values.get("data_dir") or "data") for file in below]
    settings = Settings(
        name,
        origins,
        geographies,
        seed,
        top.text("household_weight_col"),
        top.text("household_id_col", "hh_id"),
        top.text("total_hh_control"),
        control_file,
        data_dirs,
        dict(_table(*entry, top.unread) for entry in entries),
        {
            level: output.section(level).names("columns")
            for level in ("households", "persons")
            if level in output
        },
        _parameters(top, notes),
        _absolute_bounds(top),
        steps.repop,
        _as_one_file(values, steps, [entry for entry, _, _ in entries]),
    )
    for file in dict.fromkeys(file for file, _ in top.unread):
        unread = dict.fromkeys(key for origin, key in top.unread if origin == file)
        notes.append(f"{file}: ignored {listing(unread, most=200)}.")
    return settings


def _merged(
    files: Sequence[SettingsFile], base: Sequence[SettingsFile]
) -> tuple[dict[str, Any], dict[str, str]]:
    """Each setting's value and file. The first file that has a setting gives the whole of it."""
    values: dict[str, Any] = {}
    origins: dict[str, str] = {}
    for at, file in enumerate([*files, *base]):
        for key, value in file.values.items():
            if key not in values and (at < len(files) or key in _FROM_BASE):
                values[key], origins[key] = value, file.name
    return values, origins


def _check_chain(
    project: ProjectFiles, chain: Chain, values: Mapping[str, Any], notes: list[str]
) -> None:
    """Say so if there is no folder to inherit from, or a folder whose settings are not reached."""
    if chain.unanswered:
        cause = f"{chain.unanswered}: {INHERIT} is set, but no further config folder has settings"
        if missing := [key for key in (*_NEEDED, _TABLES) if values.get(key) is None]:
            raise InputError(
                f"{cause}, so the project lacks {listing(missing)}. Give the folder that it "
                "inherits from too, after this one: --populationsim CONFIGS BASE_CONFIGS DATA."
            )
        notes.append(f"{cause}, so nothing was inherited.")
    if left := [c.folder / c.settings for c in project.configs[chain.end :] if c.settings]:
        notes.append(
            f"{chain.files[-1].name}: it has no {INHERIT}: True, so the settings in "
            f"{quoted(left)} were not read."
        )


def _table_entries(
    top: _Section, steps: Steps, files: Sequence[SettingsFile], notes: list[str]
) -> list[tuple[object, str, str]]:
    """Each input table's entry, with its file and its list. A later one replaces an earlier one.

    A repop run starts from the tables of the runs before it, which are those of all `files`.
    """
    keys = [*steps.table_lists] or [_TABLES]
    if steps.repop and not steps.table_lists and _REPOP_TABLES in top:
        keys.append(_REPOP_TABLES)
        notes.append(
            f"{top.file(_REPOP_TABLES)}: {_REPOP_TABLES} was read, although no step names it. "
            f"PopulationSim needs input_pre_processor.table_list={_REPOP_TABLES} to read it."
        )
    if lost := [key for key in steps.table_lists if key not in top]:
        raise InputError(
            f"{steps.file}, {steps.key}: input_pre_processor reads {quoted(lost)}, which is not "
            "among the settings. Add that list of tables, or correct its name."
        )
    lists = [(top, key) for key in keys]
    if steps.repop:
        top.get(_TABLES, list, "a list")
        earlier = (_Section(file.values, file.name, "", []) for file in reversed(files))
        lists = [*((section, _TABLES) for section in earlier), *lists]
    return [
        (entry, section.file(key), key)
        for section, key in lists
        for entry in section.get(key, list, "a list") or []
    ]


def _table(
    entry: object, file: str, key: str, unread: list[tuple[str, str]]
) -> tuple[str, TableInfo]:
    name = _Section(entry, file, f"{key}.", []).text("tablename")
    info = _Section(entry, file, f"{key}.{name}.", unread)
    return info.text("tablename"), TableInfo(
        info.text("filename"),
        info.text("index_col", ""),
        info.names("drop_columns"),
        [info.pairs("column_map"), info.pairs("rename_columns")],
        info.names("keep_columns"),
        info.pairs("dtypes"),
    )


def _as_one_file(values: Mapping[str, Any], steps: Steps, tables: list[object]) -> bytes:
    """The settings with one list of tables, and with no step but those that make a repop run."""
    dropped = {"models", "run_list", "repop", _REPOP_TABLES, *steps.table_lists}
    plain = not steps.repop and not steps.table_lists
    merged = {key: value for key, value in values.items() if plain or key not in dropped}
    merged[_TABLES] = tables
    if steps.repop:
        mode = "" if steps.repop == "alone" else f";{steps.repop}"
        merged["models"] = ["repop_setup_data_structures", f"expand_households.repop{mode}"]
    return yaml.safe_dump(merged, sort_keys=False, allow_unicode=True).encode()


def _parameters(top: _Section, notes: list[str]) -> dict[str, Any]:
    model: dict[str, Any] = {}
    if top.get("NO_INTEGERIZATION_EVER", int, "True or False"):
        model["integerizer"] = "none"
    for end, side in (("min", "under"), ("max", "over")):
        key = f"{end}_expansion_factor"
        given, file = top.get(key, int | float | str, "a number"), top.file(key)
        if not given or given == float("inf"):
            continue
        factor = number(given, f"{file}, {key}")
        if factor < 1 if end == "min" else factor > 1:
            model[f"{end}_ratio"] = factor
        else:
            notes.append(f"{file}: ignored {key}, as {factor:g} leaves no room. Set it {side} 1.")
    return model


def _absolute_bounds(top: _Section) -> tuple[float, float]:
    """The least and most weight of a household. As in PopulationSim, 0 sets no bound."""
    bounds = []
    for key, unset in (("absolute_lower_bound", 0.0), ("absolute_upper_bound", float("inf"))):
        given = top.get(key, int | float | str, "a number")
        is_set = given and given != unset
        bounds.append((is_set and number(given, f"{top.file(key)}, {key}")) or unset)
    low, high = bounds
    if low > high:
        raise InputError(
            f"{top.file('absolute_lower_bound')}: absolute_lower_bound, {low:g}, is above "
            f"absolute_upper_bound, {high:g}. Correct one of them."
        )
    return low, high
