"""Record each zone's targets and assumptions, and turn them into a few notes at the end."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.core.wording import counted, listing, quoted
from synthdash.enrichment.methods.interface import Curves, OutOfReach
from synthdash.enrichment.preparation.wider_areas import EVERYONE, AreaRows, Key
from synthdash.enrichment.preparation.zone_targets import Zone
from synthdash.enrichment.problem import Coded

ROLES = ("fitted", "conflicting", "borrowed", "held out")
FITTED, CONFLICTING, BORROWED, HELD_OUT = range(4)

_MOST_CONFLICTS = 5


class Targets(NamedTuple):
    """The rows to score: their `zone`, `attribute`, `modality` and `households`, and figures."""

    rows: pd.DataFrame
    values: FloatArray
    roles: np.ndarray


class ZoneNotes:
    """Hundreds of zones give a few notes, each of which lists the zones that it is about."""

    def __init__(
        self, coded: Coded, area_rows: AreaRows, fitted: BoolArray, weighted: bool
    ) -> None:
        self._coded, self._area_rows = coded, area_rows
        self._fitted, self._weighted = fitted, weighted
        self._rows: list[tuple[int, str, str, int]] = []
        self._values: list[FloatArray] = []
        self._roles: list[np.ndarray] = []
        self._conflicts: list[str] = []
        self._notes: dict[str, list[str]] = defaultdict(list)

    def record(self, at: int, zone: Zone, curves: Curves, weights: FloatArray | None) -> None:
        """Add a zone that is solved. `weights` are its households', unless they are a sample."""
        published, name = self._coded.published, self._coded.areas.names[at]
        lines = self._area_rows.lines.get(self._coded.areas.chains[at][0], {})
        conflicting = [zone.keys[row] for row in curves.conflict.rows] if curves.conflict else []
        only_means = (
            [zone.keys[row] for row in curves.conflict.only_means] if curves.conflict else []
        )
        beyond = {zone.keys[one.row]: one for one in curves.out_of_reach}
        beyond = {key: one for key, one in beyond.items() if not zone.task.borrowed[one.row].any()}
        for key, households in zone.households.items():
            values = zone.figures.values.get(key, np.full(len(published.columns), np.nan))
            role = np.full(len(values), FITTED)
            if key in conflicting or key in beyond:
                role[0 if key in conflicting and key not in only_means else -1 :] = CONFLICTING
            roles = np.where(zone.figures.borrowed.get(key, False), BORROWED, role)
            held = np.zeros(len(values), bool)
            if key in lines:
                held = ~self._fitted[lines[key]] & ~np.isnan(published.values[lines[key]])
                values = np.where(held, published.values[lines[key]], values)
            self._rows.append((at, *key, households))
            self._values.append(values)
            self._roles.append(np.where(held, HELD_OUT, roles))
        found = [self._unreached(name, key, one, lines) for key, one in beyond.items()]
        if curves.conflict:
            against = [zone.keys[row] for row in curves.conflict.against]
            found.append(self._conflict(name, conflicting, against, lines, only_means))
        if found:
            self._conflicts.append(" ".join(found[-_MOST_CONFLICTS:]))
        for note in (*curves.notes, *self._gaps(zone, lines), *self._scaled(zone, lines, weights)):
            self._notes[note].append(name)

    def targets(self) -> Targets:
        """Every row that was recorded."""
        rows = pd.DataFrame(self._rows, columns=["zone", "attribute", "modality", "households"])
        return Targets(rows, np.array(self._values), np.array(self._roles))

    def notes(self) -> list[str]:
        """The conflicts, then everything else."""
        notes = self._conflicts[:_MOST_CONFLICTS]
        if more := len(self._conflicts) - len(notes):
            notes.append(f"Rows conflict in {counted(more, 'more zone')}: the residuals mark them.")
        for note, zones in self._notes.items():
            where = f"Zone{'s' * (len(zones) > 1)} {quoted(sorted(zones))}: "
            notes.append(where + note[0].lower() + note[1:] if self._coded.areas.columns else note)
        return notes

    def _unreached(self, zone: str, key: Key, reach: OutOfReach, lines: dict[Key, int]) -> str:
        published, line = self._coded.published, lines[key]
        mean = published.values[line, -1]
        cure = "the ceiling" if mean > reach.most else "the floor"
        has_brackets = not np.isnan(published.values[line, published.is_share]).all()
        return (
            f"{published.name}{f', zone {zone}' if zone else ''}: the mean of {_named(key)} (row "
            f"{published.rows['line'].iloc[line]}), {mean:.7g}, conflicts with its "
            f"{'brackets' if has_brackets else 'quantiles'}, which allow {reach.least:.7g} to "
            f"{reach.most:.7g}, and gave way. Check the figures, their unit and {cure}."
        )

    def _conflict(
        self,
        zone: str,
        rows: list[Key],
        against: list[Key],
        lines: dict[Key, int],
        only_means: list[Key],
    ) -> str:
        published = self._coded.published
        numbers = published.rows["line"]
        names = (
            f"{'the mean of ' * (key in only_means)}{_named(key)} (row {numbers.iloc[lines[key]]})"
            for key in rows
        )
        named = listing(names, most=6)
        rest = "the other rows" if published.brackets is None else "the other figures"
        others = listing(map(_named, against), most=6)
        if rows == [EVERYONE]:
            others = f"the rows of {listing(sorted({attribute for attribute, _ in against}))}"
        cure = "Check the figures, and that they describe this population."
        if EVERYONE in rows and not self._weighted and (against or published.brackets is None):
            cure = "If the figures count persons, as INSEE's do, weight by household size."
        return (
            f"{published.name}{f', zone {zone}' if zone else ''}: {named} "
            f"conflict{'s' * (len(rows) == 1)} with {others if against else rest}, "
            f"and gave way. {cure}"
        )

    def _gaps(self, zone: Zone, lines: dict[Key, int]) -> list[str]:
        """What the zone borrowed, lacks, or has to spare."""
        figures, notes = zone.figures, []
        if figures.source:
            scaled = ", scaled to the zone's own level" if figures.factor != 1 else ""
            amount = "Few rows are" if lines else "No row is"
            notes.append(f"{amount} published, so the fit falls back on {figures.source}{scaled}.")
        zoned = len(self._coded.areas.names) > 1
        if zoned and lines.keys() - zone.households.keys():
            notes.append("Modalities that nobody there has were skipped.")
        used = {attribute for attribute, _ in zone.keys}
        lacking = [k for k in zone.households if k[0] in used and k not in figures.values]
        if lacking and zoned:
            notes.append(
                "Households whose modality has no figures got a value from the other rows."
            )
        elif lacking:
            named = listing(map(_named, lacking), most=5)
            notes.append(
                f"With no figures for {named}, the other rows gave those households theirs."
            )
        return notes

    def _scaled(self, zone: Zone, lines: dict[Key, int], weights: FloatArray | None) -> list[str]:
        totals = self._coded.published.totals
        if totals is None or weights is None:
            return []
        found = zone.task.shares * weights.sum()
        pairs = ((totals[lines[k]], n) for k, n in zip(zone.keys, found, strict=True) if k in lines)
        if not any(abs(published - present) >= 0.5 for published, present in pairs):
            return []
        return ["The published counts do not add up to the population's, and were used as shares."]


def _named(key: Key) -> str:
    return "all,all" if key == EVERYONE else f'{key[0]} "{key[1]}"'
