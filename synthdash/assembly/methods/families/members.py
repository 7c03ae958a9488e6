"""Give each place in a zone's households a person of the role that it needs."""

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.compositions import PARTNER
from synthdash.assembly.inputs.families import Families
from synthdash.assembly.inputs.relationships import AS_HEAD, COLUMN, IN_COUPLE, MEMBERS
from synthdash.assembly.inputs.tables import Records
from synthdash.assembly.methods.families.plan import rounded
from synthdash.assembly.problem import Coded
from synthdash.assembly.synthesis.kinship import GapCosts, Kin
from synthdash.core.arrays import IntArray
from synthdash.core.errors import InputError

_SWEEPS, _SWEEPS_PER_AGE = 30, 3
"""The finer the classes of age, the fewer exchanges are accepted, so the more are tried."""


class Members:
    """The published persons. Each is known by a row of the `pool`, which is sorted by zone."""

    def __init__(self, coded: Coded, families: Families, pool: Records) -> None:
        self._coded, self._families, self._number = coded, families, pool.number
        self._age, self._sex = pool.codes["age"], pool.codes["sex"]
        self._role = families.roles[pool.codes[COLUMN]]
        self._edges = np.searchsorted(pool.zone, np.arange(len(coded.zones) + 1))
        self._costs = GapCosts.of(coded.coder.ages, coded.limits)
        self._ages = [np.unique(self._age[self._role == role]) for role in range(len(MEMBERS))]

    def counts(self, zone: int) -> IntArray:
        """A zone's persons by role."""
        own = slice(*self._edges[zone : zone + 2])
        return np.bincount(self._role[own], self._number[own], len(MEMBERS)).astype(np.int64)

    def draw(self, zone: int, role: int, count: int, rng: Generator) -> IntArray:
        """So many of the zone's persons of a role, or of the region's if the zone has none.

        Partners are added to the rarer sex first, and left out of the commoner.
        """
        start, end = self._edges[zone : zone + 2]
        rows = start + np.flatnonzero(self._role[start:end] == role)
        if count and not rows.size:
            rows = np.flatnonzero(self._role == role)
            if not rows.size:
                raise InputError(
                    f'zone {self._coded.label(zone)}: its households need a "{MEMBERS[role]}", '
                    "and the most reliable table of persons has none. Correct the relationships."
                )
            return rng.choice(rows, count, p=self._number[rows] / self._number[rows].sum())
        parts = [(rows, count)]
        if role == IN_COUPLE and not self._ages[AS_HEAD].size and len({*self._sex[rows]}) == 2:
            first = self._sex[rows] == self._sex[rows[0]]
            has, gap = self._number[rows[first]].sum(), count - self._number[rows].sum()
            half = int(np.clip(count // 2, *sorted((has, has + gap))))
            parts = [(rows[first], half), (rows[~first], count - half)]
        drawn = [own.repeat(rounded(self._number[own], total, rng)) for own, total in parts]
        return rng.permutation(np.concatenate(drawn))

    def fill(
        self, zone: int, composition: IntArray, rng: Generator
    ) -> tuple[IntArray, IntArray, tuple[int, int]]:
        """Each place's role and row, the ages changed, and the couples that miss `same_sex`."""
        families, kinds = self._families, self._coded.compositions
        size = kinds.size[composition]
        at = np.arange(size.sum()) + (families.starts[composition] - size.cumsum() + size).repeat(
            size
        )
        takes, role, rows = families.takes[at], families.becomes[at], np.empty_like(at)
        for taken, count in enumerate(np.bincount(takes)):
            rows[takes == taken] = self.draw(zone, taken, count, rng)
        same = rng.random(len(at)) < families.same_sex[kinds.type[composition]].repeat(size)
        partners = np.flatnonzero(role == PARTNER)
        if same[partners].any():
            self._balance_sexes(rows, takes, partners, same[partners], rng)
        self._pair_sexes(rows, takes, partners, same)
        missed = (self._sex[rows[partners]] == self._sex[rows[partners - 1]]) != same[partners]
        group = takes * len(self._coded.coder.persons["sex"]) + self._sex[rows]
        sweeps = max(_SWEEPS, _SWEEPS_PER_AGE * len(self._coded.coder.ages.low))
        rows = rows[self._costs.exchange(role, self._age[rows], group, sweeps, rng)]
        return role, rows, (self._change_ages(rows, Kin.of(role), rng), int(missed.sum()))

    def _balance_sexes(
        self, rows: IntArray, takes: IntArray, partners: IntArray, same: np.ndarray, rng: Generator
    ) -> None:
        """Place the partners so that the first members whom they want are the ones there are."""
        sex = np.bincount(self._sex[rows[partners]]).argmax()
        if (takes[partners - 1] == IN_COUPLE).all():  # either member can be the first
            both = rng.permutation(rows[takes == IN_COUPLE])
            both = both[np.argsort(self._sex[both], kind="stable")]
            rows[partners], rows[partners - 1] = rng.permutation(both.reshape(-1, 2)).T
        firsts = np.isin(takes, takes[partners - 1])
        firsts[partners] = False
        is_of_sex = self._sex[rows[partners]] == sex
        own, others = rows[partners[is_of_sex]], rows[partners[~is_of_sex]]
        # With `alike` of `own` in couples of one sex, 2 × alike + mixed − own firsts have that sex.
        mixed, spare = (~same).sum(), firsts.sum() - len(partners)
        twice = (self._sex[rows[firsts]] == sex).sum() + len(own) - mixed
        alike = np.clip((same & is_of_sex).sum(), (twice - spare + 1) // 2, twice // 2)
        alike = np.clip(alike, max(len(own) - mixed, 0), min(same.sum(), len(own)))
        chosen = np.zeros(len(partners), dtype=bool)
        for couples, count in ((same, alike), (~same, len(own) - alike)):
            chosen[rng.permutation(np.flatnonzero(couples))[:count]] = True
        rows[partners[chosen]], rows[partners[~chosen]] = own, others

    def _pair_sexes(
        self, rows: IntArray, takes: IntArray, partners: IntArray, same: np.ndarray
    ) -> None:
        """Each couple's first member is of the sex that it wants, while there are any such."""
        sexes = np.argsort(-np.bincount(self._sex[rows], minlength=2), kind="stable")
        theirs = self._sex[rows[partners]]
        wanted = np.where(same[partners], theirs, np.where(theirs == sexes[0], sexes[1], sexes[0]))
        for role in np.unique(takes[partners - 1]):
            places = np.setdiff1d(np.flatnonzero(takes == role), partners)
            persons, unused, unfilled = rows[places], *np.ones((2, len(places)), dtype=bool)
            for sex in sexes:
                wanting = np.flatnonzero(np.isin(places, partners[wanted == sex] - 1))
                having = np.flatnonzero(self._sex[persons] == sex)[: len(wanting)]
                rows[places[wanting[: len(having)]]] = persons[having]
                unused[having] = unfilled[wanting[: len(having)]] = False
            rows[places[unfilled]] = persons[unused]

    def _change_ages(self, rows: IntArray, kin: Kin, rng: Generator) -> int:
        """Where no exchange kept the limits, take persons of another age in the same role."""
        changed, age = 0, self._age[rows]
        for family in self._costs.broken(kin, age):
            roles = self._role[rows[family]]
            options = [self._ages[role] for role in roles]
            new, kept = self._costs.nearest(kin.rank[family], age[family], options)
            if not kept:
                raise InputError(
                    "No ages that the tables have can make a family of "
                    f"{', '.join(MEMBERS[role] for role in roles)} within the age limits. Widen "
                    "them in age_limits.csv, or correct the roles in relationships.csv."
                )
            for at in np.flatnonzero(new != age[family]):
                place = family.start + at
                alike = np.flatnonzero((self._role == roles[at]) & (self._age == new[at]))
                weights = self._number[alike] * (
                    1e-9 + (self._sex[alike] == self._sex[rows[place]])
                )
                rows[place] = rng.choice(alike, p=weights / weights.sum())
                changed += 1
        return changed
