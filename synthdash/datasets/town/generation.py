"""Generate a town, or a whole region, zone by zone."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from synthdash.core.errors import InputError
from synthdash.core.progress import Progress, silent
from synthdash.core.streams import stream
from synthdash.datasets.town.attributes import draw_attributes
from synthdash.datasets.town.categories import AGE_CLASS_STARTS, CATEGORIES
from synthdash.datasets.town.characters import CHARACTERS, SHARES
from synthdash.datasets.town.compositions import draw_compositions
from synthdash.datasets.town.members import draw_members

ZONES_PER_DISTRICT = 6

_Columns = dict[str, NDArray[np.int8]]


@dataclass(frozen=True, eq=False)
class Town:
    """A complete population. Its attributes are categorical, except `size` and `age`.

    `households`: household_id, zone, district, type, size, tenure, dwelling, cars.
    `persons`: household_id, role, age, age_class, sex, activity, education.
    `zones`: zone, district, character.
    """

    households: pd.DataFrame
    persons: pd.DataFrame
    zones: pd.DataFrame


def generate_town(
    sizes: Mapping[str, int] | Iterable[int],
    seed: int | np.random.Generator = 0,
    *,
    unit: str = "households",
    districts: Mapping[str, str] | None = None,
    characters: Mapping[str, str] | None = None,
    progress: Progress = silent,
) -> Town:
    """Invent the population of zones that hold exactly `sizes` households, or persons.

    `sizes` maps each zone's label to its size; a plain list numbers the zones from 1. `districts`
    and `characters` are by zone too. A zone missing from the first is grouped with its neighbours
    in the list, and one missing from the second draws one of `CHARACTERS`. Who lives in a zone
    depends on the seed and on that zone alone.

    >>> town = generate_town({"north": 300, "south": 45}, seed=1, unit="persons")
    >>> town.households.groupby("zone", observed=True)["size"].sum().to_dict()
    {'north': 300, 'south': 45}
    """
    if not isinstance(sizes, Mapping):
        sizes = {str(number): size for number, size in enumerate(sizes, 1)}
    districts, characters = districts or {}, characters or {}
    _check(sizes, unit, districts, characters)
    if isinstance(seed, np.random.Generator):
        seed = int(seed.integers(2**63))

    zones, households, persons = [], [], []
    for position, (zone, size) in enumerate(sizes.items()):
        progress(position / len(sizes))
        rng = stream(seed, "town", zone)
        # Drawn even when it is given, so that naming the drawn character changes nothing.
        drawn = str(rng.choice(list(SHARES), p=list(SHARES.values())))
        character = characters.get(zone, drawn)
        district = districts.get(zone, f"D{position // ZONES_PER_DISTRICT + 1}")
        zones.append((zone, district, character))
        homes, members = _draw_zone(int(size), unit, character, rng)
        households.append(homes)
        persons.append(members)
    crosswalk = pd.DataFrame(zones, columns=["zone", "district", "character"])
    town = _join(crosswalk, households, persons)
    progress(1.0)
    return town


def _check(
    sizes: Mapping[str, int], unit: str, districts: Mapping[str, str], characters: Mapping[str, str]
) -> None:
    if unit not in ("households", "persons"):
        raise InputError(f'Sizes count "households" or "persons", not "{unit}".')
    if not sizes:
        raise InputError("A town needs at least one zone. Give the size of each.")
    for zone, size in sizes.items():
        if not (size >= 0 and float(size).is_integer()):
            raise InputError(f"Zone {zone}: its size is {size}. Give a whole number, 0 or more.")
    for zone in (*districts, *characters):
        if zone not in sizes:
            raise InputError(f"Zone {zone} has a district or a character, but no size. Give one.")
    for zone, character in characters.items():
        if character not in CHARACTERS:
            known = ", ".join(CHARACTERS)
            raise InputError(f'Zone {zone}: "{character}" is no character. Choose from {known}.')


def _draw_zone(
    size: int, unit: str, kind: str, rng: np.random.Generator
) -> tuple[_Columns, _Columns]:
    """The columns of one zone's households and persons, at a byte a cell."""
    character = CHARACTERS[kind].varied(rng)
    homes = draw_compositions(size, unit, character, rng)
    members = draw_members(homes, character, rng)
    of_homes, of_members = draw_attributes(homes, members, character, rng)
    households = {"type": homes.type, "size": homes.size, **of_homes}
    persons = {
        "role": members.role,
        "age": members.age,
        "age_class": np.digitize(members.age, AGE_CLASS_STARTS),
        "sex": members.male.astype(int),
        **of_members,
    }
    return (
        {name: column.astype(np.int8) for name, column in households.items()},
        {name: column.astype(np.int8) for name, column in persons.items()},
    )


def _join(zones: pd.DataFrame, homes: list[_Columns], members: list[_Columns]) -> Town:
    households, persons = _stack(homes), _stack(members)
    ids = np.arange(1, len(households) + 1, dtype=np.int32)
    households.insert(0, "household_id", ids)
    persons.insert(0, "household_id", np.repeat(ids, households["size"]))
    counts = [len(columns["size"]) for columns in homes]
    for position, geography in enumerate(("zone", "district"), 1):
        labels = pd.Categorical(zones[geography], zones[geography].unique())
        households.insert(position, geography, labels.repeat(counts))
    return Town(households, persons, zones)


def _stack(parts: list[_Columns]) -> pd.DataFrame:
    """Put the zones end to end. Numbers get two bytes, so that adding two ages cannot overflow."""
    columns = {}
    for name in parts[0]:
        codes = np.concatenate([part[name] for part in parts])
        if name in CATEGORIES:
            columns[name] = pd.Categorical.from_codes(codes, CATEGORIES[name])
        else:
            columns[name] = codes.astype(np.int16)
    return pd.DataFrame(columns)
