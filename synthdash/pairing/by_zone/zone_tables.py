"""What each zone wanted and obtained, and the errors that follow from it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import IntArray
from synthdash.core.wording import counted, plural, quoted
from synthdash.pairing.by_zone.shares import normalised
from synthdash.pairing.problem import Problem
from synthdash.pairing.tables import HARD_TOLERANCE, Comparison, Tables


class ZoneTables(NamedTuple):
    """The tables of all the zones. The first axis of each array follows `labels`.

    `graphs` has, for each zone, what `Result.graph` has for a region.
    """

    labels: tuple[str, ...]
    wanted: Tables
    obtained: Tables
    graphs: tuple[IntArray | None, ...]

    def each(self) -> Iterator[tuple[str, Tables]]:
        """Each zone's label, and the tables that it obtained."""
        return ((label, of_zone(self.obtained, at)) for at, label in enumerate(self.labels))

    def comparisons(self, problem: Problem) -> dict[str, dict[str, Comparison]]:
        """Each zone's tables against its inputs."""
        return {
            label: compare_zone(problem, of_zone(self.wanted, at), tables)
            for at, (label, tables) in enumerate(self.each())
        }


def of_zone(tables: Tables, at: int) -> Tables:
    """One zone's tables, from arrays whose first axis is the zones."""
    return Tables(*(table[at] for table in tables))


def compare_zone(problem: Problem, wanted: Tables, obtained: Tables) -> dict[str, Comparison]:
    """As `compare`. A side that has no counts by zone has no size or mix to miss in a zone."""
    links = obtained.links / 2 if problem.within else obtained.links
    found = {"pairing": Comparison(links, links.sum(), normalised(wanted.links, (0, 1)))}
    for key in problem.populations:
        counts, own = getattr(obtained, key), getattr(wanted, key)
        classes, size = counts.sum(axis=1), counts.sum().reshape(1)
        found[f"degree_{key}"] = Comparison(counts, classes[:, None], normalised(own, 1))
        if f"size_{key}" in problem.by_zone:
            found[f"size_{key}"] = Comparison(size, np.rint(own.sum()).reshape(1), np.ones(1))
            found[f"freq_{key}"] = Comparison(classes, size, normalised(own.sum(axis=1), 0))
    return {name: found[name] for name in problem.constraints if name in found}


def zone_notes(problem: Problem, comparisons: dict[str, dict[str, Comparison]]) -> Iterator[str]:
    """Which zones only one side has, and where a hard input is met only as whole numbers allow."""
    if {"size_a", "size_b"} <= problem.by_zone and not problem.within:
        for key, other in ("ab", "ba"):
            alone = {
                zone: found[f"size_{key}"]
                for zone, found in comparisons.items()
                if found[f"size_{key}"].totals.any() and not found[f"size_{other}"].totals.any()
            }
            if alone:
                entity = problem.sides[key].entity
                kept = sum(int(size.counts.sum()) for size in alone.values())
                lost = sum(size.moved for size in alone.values())
                yield (
                    f"There are {plural(entity)} and no {plural(problem.sides[other].entity)} in "
                    f"{counted(len(alone), 'zone')}: {quoted(alone)}. That leaves "
                    f"{counted(kept, entity)} without a link"
                    + f", and {lost:,} that must have one are not made" * bool(lost)
                    + ". If this is a surprise, check how the zones are spelled."
                )
    for name in problem.constraints:
        if name in problem.hard & problem.by_zone:
            errors = {zone: found[name].nrmse for zone, found in comparisons.items()}
            if missed := [zone for zone, error in errors.items() if error > HARD_TOLERANCE]:
                worst = max(missed, key=errors.__getitem__)
                yield (
                    f'"{problem.labels[name]}" is hard, and in {counted(len(missed), "zone")} it '
                    f"holds only as closely as whole numbers allow (NRMSE {errors[worst]:.2g} in "
                    f'zone "{worst}").'
                )
