"""The limits of a room, and how each task is measured against them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from synthdash import fitting, pairing
from synthdash.assembly.reconciliation.totals import settle_totals
from synthdash.fitting import limits as fitting_limits
from synthdash.fitting.preparation.borrowing import is_thin
from synthdash.io.readers.limits import in_room
from synthdash.models.assembly import AssemblyModel
from synthdash.models.comparison import ComparisonModel
from synthdash.models.enrichment import EnrichmentModel
from synthdash.models.fitting import FittingModel
from synthdash.models.pairing import PairingModel

_KINDS, _RECORDS = "pairs of a zone and a kind of record", "pairs of a record and a category"
_BORROWED = "pairs of a record and a zone that borrows it"
_VALIDATED = "combinations of a record, a category and a column to cross-validate"
_ZONE_LINKS = "combinations of a zone and a pair of classes"
_REPLICATED = "households or persons in all replicates"
_VARIED = "pairs of a zone and a record in all replicates"
SIZES = {
    "households or persons": 500_000,
    "members in one household": 50,
    "cells in the population": 50_000_000,
    "zones": 2_000,
    "categories": 500,
    "controls": 200_000,
    _KINDS: 10_000_000,
    _RECORDS: 20_000_000,
    _BORROWED: 2_000_000,
    _VALIDATED: 200_000_000,
    "pairs of a zone and a kind of person or household": 2_000_000,
    _REPLICATED: 4_000_000,
    _VARIED: 500_000_000,
    "known persons": 50_000,
    "published figures": 50_000,
    "classes": 200,
    "degrees": 200,
    _ZONE_LINKS: 1_000_000,
    "entities": 1_000_000,
    "links": 2_000_000,
}
SETTINGS = {
    "iterations": 10_000,
    "trials": 2_000,
    "repeats": 100,
    "tabu_iterations": 100_000,
    "seeds": 5,
    "replicates": 40,
}

Size = tuple[str, float, str]
"""A place in the input, a count, and what is counted."""


class RoomLimits(NamedTuple):
    """How to measure one task. Each function gives sizes, and `sizes` has the limit of each.

    `of_data` and `of_settings` measure the model, and `of_stage` any value that it has computed.
    `settings` has the highest value of each parameter that is limited.
    """

    of_data: Callable[[Any], Iterable[Size]]
    of_settings: Callable[[Any], Iterable[Size]] = lambda _: ()
    of_stage: Callable[[Any], Iterable[Size]] = lambda _: ()
    sizes: Mapping[str, int] = SIZES
    settings: Mapping[str, int] = SETTINGS


def tighten_readers() -> None:
    """Lower the limits that a fitting problem checks as it is built, before it can be measured."""
    if in_room():
        fitting_limits.CATEGORIES = fitting_limits.CATEGORIES._replace(most=SIZES["categories"])
        fitting_limits.SLOTS = fitting_limits.SLOTS._replace(most=SIZES[_KINDS])
        fitting_limits.INCIDENCE = fitting_limits.INCIDENCE._replace(most=SIZES[_RECORDS])


def _fitting(model: FittingModel) -> Iterator[Size]:
    coded = model.problem._coded
    controls, sample, (units, members) = coded.controls, coded.sample, coded.layout
    zones, categories = coded.slots.shape
    yield coded.source, len(controls.table), "controls"
    yield coded.source, zones, "zones"
    yield coded.source, categories, "categories"
    yield coded.source, zones * (coded.kind.max() + 1.0), _KINDS
    yield coded.source, coded.incidence.size, _RECORDS
    sums: dict[tuple[int, str], float] = {}
    for at, wanted in controls.table["wanted"].groupby(controls.category).sum().items():
        if at not in coded.amounts:  # a sum of incomes, say, counts nobody
            key = (controls.categories[at].tier, controls.categories[at].key)
            sums[key] = sums.get(key, 0) + wanted
    wanted = max(sums.values(), default=0)
    yield coded.source, wanted, "households or persons"
    columns = units.shape[1] + (0 if members is None else members.shape[1])
    yield coded.source, wanted * columns, "cells in the population"
    if members is not None and len(members):
        largest = members.groupby(sample.owner).size().max()
        yield "The sample", largest, "members in one household"


def _fitting_settings(model: FittingModel) -> Iterator[Size]:
    yield from _borrowing(model)
    if count := model.replicates:
        coded, sizes = model.problem._coded, {what: size for _, size, what in _fitting(model)}
        yield "Replicates", count * sizes["households or persons"], _REPLICATED
        yield "Replicates", count * sizes["zones"] * len(coded.sample.prior), _VARIED


def _borrowing(model: FittingModel) -> Iterator[Size]:
    """What borrowing adds. `_fitting` already counts every kind of record in every zone."""
    coded, place = model.problem._coded, "Borrowing"
    borrow = model.borrow or (model.replicates and is_thin(coded) and "auto")
    if borrow and (tier := coded.sample.tier) is not None:
        yield place, len(coded.sample.prior) * len(coded.geography.labels[tier]), _BORROWED
        if borrow == "auto":
            columns = sum(table.shape[1] for table in coded.layout if table is not None)
            yield place, coded.incidence.size * columns, _VALIDATED


def _assembly(model: AssemblyModel) -> Iterator[Size]:
    return _tables(model.problem._coded)


def _tables(coded: Any) -> Iterator[Size]:
    zones, kinds = len(coded.zones), coded.compositions.size
    yield "The tables", zones, "zones"
    yield "The tables", kinds.max(), "members in one household"
    yield (
        "The tables",
        zones * (len(kinds) + len(coded.classes["age"])),
        "pairs of a zone and a kind of person or household",
    )
    labels = (*coded.coder.persons.values(), *coded.coder.households.values())
    yield "The tables", sum(map(len, labels)), "categories"
    for table in (*coded.tables["persons"], *coded.tables["households"]):
        yield table.name, table.counts.sum(), "households or persons"
    if not coded.tables["households"]:
        return
    households, persons = coded.anchor("households"), coded.anchor("persons")
    if households.reliability > persons.reliability and (
        households.counts.sum() * kinds.max() > SIZES["households or persons"]
    ):  # the persons are then scaled to fill the households
        yield households.name, settle_totals(coded).persons.sum(), "households or persons"


def _enrichment(model: EnrichmentModel) -> Iterator[Size]:
    problem = model.problem
    yield "The population", len(problem.population), "households or persons"
    yield "The published figures", len(problem.figures), "categories"
    cells = len(problem.population) * len(problem.figures)
    yield "The population", cells, _RECORDS
    yield "The tables", len(problem.published) * len(problem.figures), "published figures"


def _pairing(model: PairingModel) -> Iterator[Size]:
    for key, side in model.problem.sides.items():
        place, size = f"{model.problem.name}, side {key}", getattr(model, f"size_{key}")
        yield place, len(side.classes), "classes"
        yield place, len(side.degrees), "degrees"
        yield place, size, "entities"
        yield place, size * float(side.frequencies @ side.mean_degrees), "links"
        if (sample := getattr(model, f"sample_{key}")) is not None:
            yield sample.name, size * sample.records.shape[1], "cells in the population"


def _comparison(model: ComparisonModel) -> Iterator[Size]:
    yield "The known population", len(model.problem.population[1]), "known persons"
    yield from _tables(model.problem.tables._coded)


def _fitted(value: object) -> Iterator[Size]:
    if isinstance(value, fitting.Result):
        yield "The solution", value.totals[value.problem.unit], "households or persons"


def _paired(value: object) -> Iterator[Size]:
    if isinstance(value, pairing.Problem) and value.zones:
        yield value.name, len(value.zones.labels), "zones"
        yield value.name, len(value.zones.labels) * value.pairing_probabilities.size, _ZONE_LINKS
    if isinstance(value, pairing.Result):
        yield "The solution", max(value.size_a, value.size_b), "entities"
        yield "The solution", value.links, "links"


FITTING = RoomLimits(_fitting, of_settings=_fitting_settings, of_stage=_fitted)
ASSEMBLY = RoomLimits(_assembly)
ENRICHMENT = RoomLimits(_enrichment)
PAIRING = RoomLimits(_pairing, of_stage=_paired)
COMPARISON = RoomLimits(_comparison)
