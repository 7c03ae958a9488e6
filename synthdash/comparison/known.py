"""The known population that every method tries to rebuild."""

from functools import cache

import numpy as np
import pandas as pd

from synthdash.assembly import tabulate
from synthdash.comparison.classes import Population, classify
from synthdash.core.arrays import IntArray
from synthdash.core.columns import Input
from synthdash.core.labels import find_column
from synthdash.core.wording import counted
from synthdash.datasets.town import generate_town

_COLUMNS = (
    ("household_id", "zone", "type", "children", "other_adults"),
    ("household_id", "role", "age", "sex", "activity"),
)
_EXAMPLE_SIZES = (15, 30, 60, 110, 200, 400, 800, 1600)


class Known:
    """A checked population, cut down to the columns that the experiments use.

    `tables` are what the methods without a sample get. Messages call the two files by `names`.
    """

    def __init__(
        self,
        households: pd.DataFrame,
        persons: pd.DataFrame,
        names: tuple[str, str] = ("households.csv", "persons.csv"),
        notes: tuple[str, ...] = (),
    ) -> None:
        homes, people = map(_used, map(Input.of, names, (households, persons)), _COLUMNS)
        self.tables = tabulate(homes, people, names=names)
        self.notes = (*notes, *self.tables.notes)
        self.population: Population = (homes, people)
        self.classified = classify(self.population)
        self.sizes = np.bincount(self.classified.home)
        self._by_home = np.argsort(self.classified.home, kind="stable")

    def __repr__(self) -> str:
        return f"<Known: {self.description}>"

    @property
    def zones(self) -> list[str]:
        """The zones' labels, in the order of their codes."""
        return self.classified.households["zone"].cat.categories.tolist()

    @property
    def description(self) -> str:
        """Its size, in words."""
        homes, people = self.population
        return (
            f"{counted(len(people), 'person')} in {counted(len(homes), 'household')} and "
            f"{counted(len(self.zones), 'zone')}"
        )

    def members(self, households: IntArray) -> IntArray:
        """The persons of some households, one household after another. All are positions."""
        sizes = self.sizes[households]
        first = (np.cumsum(self.sizes) - self.sizes)[households] - (np.cumsum(sizes) - sizes)
        return self._by_home[np.arange(sizes.sum()) + first.repeat(sizes)]

    def copied(self, households: IntArray, zones: IntArray) -> Population:
        """A population made of copies of some households, each put in a zone."""
        (homes, people), ids = self.population, np.arange(len(households))
        zone = pd.Categorical.from_codes(zones, self.zones)
        return (
            homes.take(households).assign(household_id=ids, zone=zone),
            people.take(self.members(households)).assign(
                household_id=ids.repeat(self.sizes[households])
            ),
        )


@cache
def example_region() -> Known:
    """Eight zones, from a hamlet to a small town, each about twice as large as the last."""
    region = generate_town(_EXAMPLE_SIZES)
    return Known(region.households, region.persons)


def _used(table: Input, names: tuple[str, ...]) -> pd.DataFrame:
    found = {name: find_column(table.cells, name) for name in names}
    return pd.DataFrame({name: table.cells[own] for name, own in found.items() if own})
