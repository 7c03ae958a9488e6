"""Join a repop run, which makes the households of a few zones, to an earlier population."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.wording import quoted
from synthdash.io.tasks.populationsim.settings import Settings
from synthdash.io.tasks.populationsim.tables import respelled

_CURES = {
    "replace": "To replace these zones in an earlier population, give it with --keep POPULATION.",
    "append": "To add them to an earlier population, give it with --keep POPULATION.",
    "alone": "To join them to an earlier population, write expand_households.repop;replace or "
    "expand_households.repop;append among its steps, and give --keep POPULATION.",
}


class Repop(NamedTuple):
    """A repop run's settings `file` and `mode`, and what the earlier population is matched to.

    `crosswalk` has every zone of the base project, finest geography first. `spare` has each seed
    table's columns that the run's own settings leave out of the population.
    """

    file: str
    mode: str
    crosswalk: Input
    spare: Mapping[str, pd.DataFrame]

    @classmethod
    def of(cls, settings: Settings, crosswalk: Input, spare: Mapping[str, pd.DataFrame]) -> Self:
        """From the crosswalk as it was read."""
        names = settings.geographies[::-1]
        zones = pd.DataFrame({name: crosswalk.labels(name, may_be_empty=True) for name in names})
        return cls(settings.name, settings.repop, Input(crosswalk.name, zones), spare)

    @property
    def note(self) -> str:
        """The warning of a run that has no earlier population."""
        return (
            f"{self.file}: this is a repop project, so the output holds only the new households "
            f"of the zones that it lists. {_CURES[self.mode]}"
        )

    def aligned(self, population: Mapping[str, Input]) -> dict[str, Input]:
        """The population with its zones spelled as in the crosswalk, and with every geography.

        PopulationSim's own output has no leading zeros, and no geography above the seed's.
        """
        if self.mode == "alone":
            raise InputError(
                f"{self.file}: the steps do not say whether the new households replace those of "
                f"their zones or are added to them. {_CURES[self.mode]}"
            )
        tables = dict(population)
        if "households" in tables:
            tables["households"] = self._with_geographies(tables["households"])
        return {level: self._respelled(table) for level, table in tables.items()}

    def further_columns(self, population: Mapping[str, Input]) -> dict[str, pd.DataFrame]:
        """Of each seed table's spare columns, those that the earlier population has."""
        return {
            level: cells[[name for name in cells if find_column(population[level].cells, name)]]
            for level, cells in self.spare.items()
            if level in population
        }

    def _with_geographies(self, households: Input) -> Input:
        zones = self.crosswalk.cells
        finest = zones.columns[0]
        known = zones.drop_duplicates(finest).set_index(finest)
        labels = respelled(households.labels(finest), known.index.to_numpy())
        if not pd.Index(labels).isin(known.index).any():
            raise InputError(
                f"{households.name}: no {finest}, such as {quoted(pd.unique(labels)[:3])}, is in "
                f"{self.crosswalk.name}. Give the population that the base project made."
            )
        wider = {
            name: known[name].reindex(labels).fillna("").to_numpy()
            for name in known
            if not find_column(households.cells, name)
        }
        return Input(households.name, households.cells.assign(**wider))

    def _respelled(self, table: Input) -> Input:
        cells = table.cells.copy(deep=False)
        for name, known in self.crosswalk.cells.items():
            if column := find_column(cells, name):
                labels = table.labels(name, may_be_empty=True)
                spelled = respelled(labels, np.array(known.unique(), dtype=object))
                if (spelled != labels).any():
                    cells[column] = spelled
        return Input(table.name, cells)
