"""An assembled population, what is left over, and its errors."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from synthdash.assembly.diagnostics import scoring
from synthdash.assembly.inputs.compositions import FALLBACK, ROLES
from synthdash.assembly.problem import Problem
from synthdash.assembly.reconciliation.disagreement import disagreement_notes, disagreements
from synthdash.assembly.synthesis.kinship import Kin
from synthdash.assembly.synthesis.population import Population, household_table, person_table
from synthdash.core.arrays import IntArray
from synthdash.core.display import result_card
from synthdash.core.wording import counted, listing


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `assemble` gives. Errors and `converged` are counted from the population.

    Attributes
    ----------
    problem : Problem
        What was solved.
    method : str
        The method that was used.

    Examples
    --------
    >>> import pandas as pd
    >>> import synthdash as sd
    >>> households = pd.DataFrame({"household_id": [1, 2], "zone": "A", "type": "single"})
    >>> persons = pd.DataFrame(
    ...     {"household_id": [1, 2], "role": "head", "age": [30, 70], "sex": ["f", "m"]}
    ... )
    >>> problem = sd.assembly.tabulate(households, persons)
    >>> sd.assembly.assemble(problem)
    <Result: 2 persons live in 2 households in 1 zone. Nobody is left over.>
    """

    problem: Problem
    method: str
    _population: Population
    _plan: IntArray
    _notes: tuple[str, ...]
    _links: bool = False

    def __repr__(self) -> str:
        return f"<Result: {self.summary}>"

    def _repr_html_(self) -> str:
        return result_card("Assembly result", self.summary, self.warnings, self.errors)

    @cached_property
    def households(self) -> pd.DataFrame:
        """One row per household. `fallback` is 1 where roles and age limits were given up."""
        return self._households(slice(0, None))

    @cached_property
    def persons(self) -> pd.DataFrame:
        """One row per person, each household's head first. Those in no household come last."""
        return self._persons(slice(0, None))

    @cached_property
    def leftover_households(self) -> pd.DataFrame:
        """One row per household that was planned and not built."""
        left = self._population.unbuilt
        return household_table(
            self.problem._coded, left, np.arange(len(left.zone)).repeat(left.number)
        )

    @cached_property
    def leftover_persons(self) -> pd.DataFrame:
        """One row per person of the pool who is in no household."""
        left = self._population.unplaced
        rows = np.arange(len(left.zone)).repeat(left.number)
        return person_table(self.problem._coded, left, rows, zoned=True)

    @property
    def totals(self) -> dict[str, int]:
        """The numbers of households, persons, fall-backs and leftovers."""
        made = self._population
        return {
            "households": len(made.kind),
            "persons": len(made.row),
            "fallbacks": int(made.fallback.sum()),
            "leftover_households": int(made.unbuilt.number.sum()),
            "leftover_persons": int(made.unplaced.number.sum()),
        }

    @cached_property
    def errors(self) -> pd.DataFrame:
        """The population against each table as given. `passes` is a share of the table's areas."""
        return scoring.table_errors(self._tallies)

    @cached_property
    def zone_errors(self) -> pd.DataFrame:
        """By level and zone, the population against what was settled on: the pool and the plan."""
        return scoring.zone_errors(self.problem._coded, self._population, self._plan)

    @cached_property
    def disagreements(self) -> pd.DataFrame:
        """Each table's total beside the one settled on, and whether its counts could be held."""
        return disagreements(self.problem._coded, self._population.pool, self._plan)

    @property
    def converged(self) -> bool:
        """Whether everyone is placed and every household is built, with no fall-back."""
        return not any(list(self.totals.values())[2:])

    @property
    def summary(self) -> str:
        """What happened, in two sentences."""
        totals, zones = self.totals, counted(len(self.problem._coded.zones), "zone")
        housed = self._population.housed
        if not self.problem._coded.tables["households"]:
            return f"{counted(totals['persons'], 'person')} live in {zones}, without households."
        made = f"{counted(housed, 'person')} live in"
        made += f" {counted(totals['households'], 'household')} in {zones}."
        if outside := totals["persons"] - housed:
            made = f"{made[:-1]}, and {outside:,} in institutions."
        left = [
            counted(n, noun)
            for noun in ("person", "household")
            if (n := totals[f"leftover_{noun}s"])
        ]
        outcomes = [f"Left over: {listing(left)}"] if left else []
        if left_out := self._population.left_out:
            outcomes.append(f"{counted(left_out, 'person')} of the tables had to be left out")
        outcome = "; ".join(outcomes) or "Nobody is left over"
        if totals["fallbacks"]:
            outcome += (
                f'; {counted(totals["fallbacks"], "household")} fell back to type "{FALLBACK}"'
            )
        return f"{made} {outcome}."

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What disagrees in the input, and what was left over or given up, with the zones."""
        made, coded = self._population, self.problem._coded
        notes = [*coded.warnings, *disagreement_notes(self.disagreements), *self._notes]
        fallbacks = made.households.zone[made.kind[made.fallback]]
        for zones, noun, fate in (
            (made.unplaced.zone.repeat(made.unplaced.number), "person", "found no household"),
            (made.unbuilt.zone.repeat(made.unbuilt.number), "household", "could not be filled"),
            (
                fallbacks,
                "household",
                f'could not keep roles and age limits, and became "{FALLBACK}"',
            ),
        ):
            if zones.size:
                worst = pd.Series(zones).value_counts().index
                named = listing(coded.coder.geography.labels[0].take(worst))
                notes.append(
                    f"{counted(zones.size, noun)} {fate} in {counted(len(worst), 'zone')}: {named}."
                )
        for name, codes in made.pool.codes.items():
            if blank := made.pool.number[codes < 0].sum():
                notes.append(
                    f'"{name}" is empty for {counted(blank, "person")}, as no table gives it for '
                    "their age."
                )
        return tuple(notes)

    def _pieces(self, level: str) -> Iterator[pd.DataFrame]:
        """`households` or `persons`, zone after zone. Each piece has the same homes in both."""
        for homes, persons in self._population.pieces():
            yield self._households(homes) if level == "households" else self._persons(persons)

    def _households(self, rows: slice) -> pd.DataFrame:
        made = self._population
        table = household_table(self.problem._coded, made.households, made.kind[rows])
        table.insert(0, "household_id", rows.start + np.arange(1, len(table) + 1))
        return table.assign(fallback=made.fallback[rows].astype(np.int8))

    def _persons(self, rows: slice) -> pd.DataFrame:
        made, coded = self._population, self.problem._coded
        table = person_table(coded, made.pool, made.row[rows], zoned=coded.has_outsiders)
        if made.years is not None:
            table["age"] = made.years[rows]
        table.insert(0, "person_id", rows.start + np.arange(1, len(table) + 1))
        if not coded.tables["households"]:
            return table
        table.insert(1, "household_id", made.home[rows] + 1)
        table.insert(2, "role", pd.Index(ROLES).take(made.role[rows]))
        if coded.has_outsiders:
            outside = made.home[rows] == len(made.kind)
            table["household_id"] = pd.arrays.IntegerArray(made.home[rows] + 1, outside)
            table["role"] = table["role"].mask(outside, "")
        if self._links or coded.families:
            for name, at in Kin.of(made.role[rows]).links().items():
                table[name] = pd.arrays.IntegerArray((rows.start + at + 1).astype(np.int32), at < 0)
        return table

    @cached_property
    def _tallies(self) -> list[scoring.Tally]:
        return scoring.tallies(self.problem._coded, self._population)
