"""Counts of a result in some of its zones, taken from its codes: no table of persons is built."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.assembly.diagnostics import scoring
from synthdash.assembly.inputs.compositions import PARTNER, ROLES
from synthdash.assembly.inputs.tables import Records, Table, combine, grid, ratio, sums
from synthdash.assembly.reconciliation.disagreement import disagreements
from synthdash.assembly.reconciliation.pool import class_of
from synthdash.assembly.result import Result
from synthdash.assembly.synthesis.population import household_table, person_table
from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.core.labels import Place, natural
from synthdash.core.streams import stream
from synthdash.numerics.measures.distributions import similarity

LEFT_OVER = "left over"

SETTLED = {"settled households": "households", "settled persons": "persons"}
"""What zones can be scored against besides a table: the levels of `Result.zone_errors`."""


class Target(NamedTuple):
    """Households `wanted` and `obtained` by type and size, and the `source` of the first."""

    counts: pd.DataFrame
    source: str


def places(result: Result) -> list[Place]:
    """The zones of every geography that has several, the widest first."""
    geography = result.problem._coded.coder.geography
    tiers = reversed([*zip(geography.names, geography.labels, strict=True)])
    return [(name, zone) for name, labels in tiers if len(labels) > 1 for zone in labels]


def references(result: Result) -> list[str]:
    """What zones can be scored against, starting with the main table of households."""
    coded = result.problem._coded
    main = coded.anchor("households" if coded.tables["households"] else "persons").name
    return [*dict.fromkeys([main, *result.errors.index, *SETTLED])]


class Summary:
    """A result within one `place`. That is None for all zones, or if the result has no such one."""

    def __init__(self, result: Result, place: Place | None = None) -> None:
        self.result, self._coded, self._made = result, result.problem._coded, result._population
        self._geography = geography = self._coded.coder.geography
        self.place = place if place in places(result) else None
        self._zones = np.ones(len(self._coded.zones), dtype=bool)
        if self.place is not None:
            tier = geography.names.index(self.place[0])
            self._zones = geography.within[tier] == geography.labels[tier].get_loc(self.place[1])

    @property
    def where(self) -> str:
        """The place, in words."""
        return " ".join(self.place or ["all zones"])

    @property
    def persons(self) -> int:
        """How many live here, in a household or left over."""
        return int(self._here(self._made.pool).number.sum())

    @property
    def ages(self) -> pd.DataFrame:
        """The first year and the last of each age class."""
        ages = self._coded.coder.ages
        return pd.DataFrame({"low": ages.low, "high": ages.high}, ages.labels)

    @property
    def types(self) -> list[str]:
        """The types of which a household was built here."""
        codes = self._here(self._made.households).codes["type"]
        return [self._coded.types[code] for code in np.unique(codes)]

    def roles(self) -> pd.DataFrame:
        """Persons by age and sex, with a column for each role and one for those left over."""
        made, labels = self._made, self._coded.coder.persons
        index = pd.MultiIndex.from_product([labels["age"], labels["sex"]], names=["age", "sex"])
        pool, left = made.pool, self._here(made.unplaced)
        inside = self._zones[pool.zone][made.row]
        cells = class_of(self._coded, pool)[made.row[inside]] * len(ROLES) + made.role[inside]
        counts = np.bincount(cells, minlength=len(index) * len(ROLES)).reshape(len(index), -1)
        table = pd.DataFrame(counts, index, list(ROLES))
        table[LEFT_OVER] = sums(class_of(self._coded, left), left.number, len(index)).astype(int)
        return table

    def couples(self) -> pd.DataFrame:
        """Couples, with a row for each age of the partner and a column for each of the head."""
        made, labels = self._made, self._coded.coder.ages.labels
        at = np.flatnonzero(made.role == PARTNER)
        at = at[self._zones[made.pool.zone[made.row[at]]]]
        partner, head = (made.pool.codes["age"][made.row[rows]] for rows in (at, at - 1))
        counts = np.bincount(partner * len(labels) + head, minlength=len(labels) ** 2)
        return pd.DataFrame(counts.reshape(len(labels), -1), labels, labels)

    def type_sizes(self) -> Target:
        """Households against the most trusted table of types and sizes here, or else the plan.

        Every place has the same rows. A size that the table has no class for stands for itself.
        """
        coded, built = self._coded, self._made.households
        for table in reversed(coded.tables["households"]):
            if {"type", "size"} <= table.columns.keys() and self._areas(table).any():
                size, source = table.columns["size"], table.name
                classes = np.array([*size.labels, ""])[size.of]
                names = np.where(size.of < 0, np.arange(len(size.of)).astype(str), classes)
                wanted = self._counts(table) * self._areas(table)[table.area]
                codes = table.columns["type"].codes, np.take(size.labels, size.codes)
                if coded.families:  # such a table lists many sizes that its types cannot have
                    pairs = combine([table.columns["type"].codes, size.codes])
                    used = np.bincount(pairs, table.counts)[pairs] > 0
                    wanted, codes = wanted[used], (codes[0][used], codes[1][used])
                break
        else:
            plan, source = grid(1, coded.compositions.codes), "the settled plan"
            names = np.arange(plan.codes["size"].max() + 1).astype(str)
            wanted = self.result._plan[self._zones].sum(axis=0).astype(float)
            codes = plan.codes["type"], names[plan.codes["size"]]
        obtained = pd.Series(built.number * self._zones[built.zone])
        counts = pd.DataFrame(
            {
                "wanted": pd.Series(wanted).groupby([*codes]).sum(),
                "obtained": obtained.groupby(
                    [built.codes["type"], names[built.codes["size"]]]
                ).sum(),
            }
        )
        counts = counts.fillna(0).loc[sorted(counts.index, key=lambda k: (k[0], natural(k[1])))]
        labelled = [(coded.types[kind], size) for kind, size in counts.index]
        index = pd.MultiIndex.from_tuples(labelled, names=["type", "size"])
        return Target(counts.set_axis(index).astype(float), source)

    def zone_errors(self, reference: str) -> pd.DataFrame:
        """Every area against one of `references`, with its `persons` and whether it is `here`.

        The areas are those of the table's own geography, which names the index.
        """
        geography, pool = self._geography, self._made.pool
        if reference in SETTLED:
            errors, tier = self.result.zone_errors.loc[SETTLED[reference]], 0
            within = geography.within[0]
        else:
            tallies = {tally.table.name: tally for tally in self.result._tallies}
            table, wanted, obtained, area = tallies[reference]
            tier, within = table.tier, table.within
            errors = similarity(wanted, obtained, area, within.max() + 1)
        labels = [*geography.labels, pd.Index(["all"])][tier]
        return errors.set_axis(labels.rename([*geography.names, "region"][tier])).assign(
            persons=sums(within[pool.zone], pool.number, len(labels)).astype(int),
            here=sums(within, self._zones, len(labels)) > 0,
        )

    def errors(self) -> pd.DataFrame:
        """`Result.errors` here. Tables of a wider geography are left out."""
        if self.place is None:
            return self.result.errors
        errors = scoring.table_errors(self._tallies())
        areas = map(self.zone_errors, errors.index)
        return errors.assign(passes=[one["passes"][one["here"]].mean() for one in areas])

    def disagreements(self) -> pd.DataFrame:
        """`Result.disagreements` for the same tables, with the attributes that each one is `by`."""
        found = disagreements(self._coded, self._made.pool, self.result._plan, self._areas)
        by = {t.name: [*t.columns] for tables in self._coded.tables.values() for t in tables}
        return found.assign(by=[by[name] for name in found.index])

    def leftovers(self) -> pd.DataFrame:
        """The persons and households left over and the fall-backs, in each zone that has any."""
        made, zones = self._made, self._geography.labels[0].rename(self._geography.names[0])
        fallen = made.households.zone[made.kind[made.fallback]]
        counts = {
            "persons": sums(made.unplaced.zone, made.unplaced.number, len(zones)),
            "households": sums(made.unbuilt.zone, made.unbuilt.number, len(zones)),
            "fallbacks": np.bincount(fallen, minlength=len(zones)),
        }
        table = pd.DataFrame(counts, zones).astype(int)
        return table[self._zones & table.any(axis=1)]

    def unbuilt(self) -> pd.Series:
        """The households that were planned and not built, by type and size."""
        left = self._here(self._made.unbuilt)
        table = household_table(self._coded, left, np.arange(len(left.zone)))
        return table.assign(households=left.number).groupby(["type", "size"])["households"].sum()

    def sample(
        self, count: int, draw: int = 0, kind: str | None = None, fallbacks: bool = False
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Households at random, of one type or fall-backs alone if asked, and their persons."""
        coded, made = self._coded, self._made
        fits = self._zones[made.households.zone]
        if kind is not None:
            fits = fits & (made.households.codes["type"] == coded.types.index(kind))
        among = np.flatnonzero(fits[made.kind] & (made.fallback | (not fallbacks)))
        chosen = np.sort(stream(draw, "inspect").choice(among, min(count, len(among)), False))
        at = np.flatnonzero(np.isin(made.home, chosen))
        households = household_table(coded, made.households, made.kind[chosen])
        persons = person_table(coded, made.pool, made.row[at], zoned=False)
        if made.years is not None:
            persons["age"] = made.years[at]
        persons.insert(0, "role", pd.Index(ROLES).take(made.role[at]))
        return (
            households.assign(household_id=chosen + 1, fallback=made.fallback[chosen]),
            persons.assign(household_id=made.home[at] + 1),
        )

    def _counts(self, table: Table) -> FloatArray:
        """A table of households, with any shares applied to those that were built."""
        if not table.is_shares:
            return table.counts
        built, totals = self._made.households, table.totals
        made = sums(table.within[built.zone], built.number, len(totals))
        return table.counts * ratio(made, totals)[table.area]

    def _here(self, records: Records) -> Records:
        return records.take(self._zones[records.zone])

    def _areas(self, table: Table) -> BoolArray:
        """The table's areas that lie wholly here."""
        return sums(table.within, ~self._zones, table.within.max() + 1) == 0

    def _tallies(self) -> list[scoring.Tally]:
        found = []
        for table, wanted, obtained, area in self.result._tallies:
            if (areas := self._areas(table)).any():
                cells = areas[area]
                found.append(scoring.Tally(table, wanted[cells], obtained[cells], area[cells]))
        return found
