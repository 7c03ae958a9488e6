"""What one visitor may ask of a shared server. Someone who works alone has the solvers' limits."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from synthdash import fitting, pairing
from synthdash.assembly.reconciliation.totals import settle_totals
from synthdash.core.errors import InputError
from synthdash.fitting import limits as fitting_limits
from synthdash.io.readers.limits import in_room
from synthdash.models.assembly import AssemblyModel
from synthdash.models.base import Model
from synthdash.models.comparison import ComparisonModel
from synthdash.models.enrichment import EnrichmentModel
from synthdash.models.fitting import FittingModel
from synthdash.models.pairing import PairingModel

_KINDS, _RECORDS = "pairs of a zone and a kind of record", "pairs of a record and a category"
_BORROWED = "pairs of a record and a zone that borrows it"
_VALIDATED = "combinations of a record, a category and a column to cross-validate"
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
    "known persons": 50_000,
    "published figures": 50_000,
    "classes": 200,
    "degrees": 200,
    "entities": 1_000_000,
    "links": 2_000_000,
}
SETTINGS = {
    "iterations": 10_000,
    "trials": 2_000,
    "repeats": 100,
    "tabu_iterations": 100_000,
    "seeds": 5,
}

_Sizes = Iterator[tuple[str, float, str]]
"""Places, each with how many it has of something in `SIZES`."""


def check(model: Model) -> None:
    """Raise `InputError` if a model's problem or settings pass the limits. Nothing is solved."""
    if not in_room():
        return
    for name, most in SETTINGS.items():
        if name in model.param and (value := getattr(model, name) or 0) > most:
            raise InputError(
                f"{model.param[name].label}: {value:,} is over this shared server's limit of "
                f"{most:,}. Lower it, or run synthdash on your own machine."
            )
    check_sizes(model)
    if isinstance(model, FittingModel):
        _refuse(_borrowing(model))


def check_sizes(model: Model) -> None:
    """As `check`, whatever the settings of the method."""
    for kind, measure in _MEASURES.items():
        if in_room() and isinstance(model, kind):
            _refuse(measure(model))


def check_result(result: object) -> None:
    """Refuse a solution that has grown past the limits, before its records are made."""
    if in_room() and isinstance(result, pairing.Result):
        size = max(result.size_a, result.size_b)
        _refuse([("The solution", size, "entities"), ("The solution", result.links, "links")])
    elif in_room() and isinstance(result, fitting.Result):
        _refuse([("The solution", result.totals[result.problem.unit], "households or persons")])


def guard(model: Model) -> None:
    """Check every stage that a model computes from now on, whichever tab or download asks."""
    model._stages.guard = lambda value: check(model) if value is None else check_result(value)


def tighten_readers() -> None:
    """Lower the limits that a fitting problem checks as it is built, before `check` can see it."""
    if in_room():
        fitting_limits.CATEGORIES = fitting_limits.CATEGORIES._replace(most=SIZES["categories"])
        fitting_limits.SLOTS = fitting_limits.SLOTS._replace(most=SIZES[_KINDS])
        fitting_limits.INCIDENCE = fitting_limits.INCIDENCE._replace(most=SIZES[_RECORDS])


def _refuse(sizes: Iterable[tuple[str, float, str]]) -> None:
    for place, count, what in sizes:
        if count > SIZES[what]:
            raise InputError(
                f"{place}: {count:,.0f} {what} are over this shared server's limit of "
                f"{SIZES[what]:,}. Use fewer, or run synthdash on your own machine."
            )


def _fitting(model: FittingModel) -> _Sizes:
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


def _borrowing(model: FittingModel) -> _Sizes:
    """What borrowing adds. `_fitting` already counts every kind of record in every zone."""
    coded, place = model.problem._coded, "Borrowing"
    if model.borrow and (tier := coded.sample.tier) is not None:
        yield place, len(coded.sample.prior) * len(coded.geography.labels[tier]), _BORROWED
        if model.borrow == "auto":
            columns = sum(table.shape[1] for table in coded.layout if table is not None)
            yield place, coded.incidence.size * columns, _VALIDATED


def _assembly(model: AssemblyModel) -> _Sizes:
    return _tables(model.problem._coded)


def _tables(coded: Any) -> _Sizes:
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
    households, persons = coded.anchor("households"), coded.anchor("persons")
    if households.reliability > persons.reliability and (
        households.counts.sum() * kinds.max() > SIZES["households or persons"]
    ):  # the persons are then scaled to fill the households
        yield households.name, settle_totals(coded).persons.sum(), "households or persons"


def _enrichment(model: EnrichmentModel) -> _Sizes:
    problem = model.problem
    yield "The population", len(problem.population), "households or persons"
    yield "The published figures", len(problem.figures), "categories"
    cells = len(problem.population) * len(problem.figures)
    yield "The population", cells, _RECORDS
    yield "The tables", len(problem.published) * len(problem.figures), "published figures"


def _pairing(model: PairingModel) -> _Sizes:
    for key, side in model.problem.sides.items():
        place, size = f"{model.problem.name}, side {key}", getattr(model, f"size_{key}")
        yield place, len(side.classes), "classes"
        yield place, len(side.degrees), "degrees"
        yield place, size, "entities"
        yield place, size * float(side.frequencies @ side.mean_degrees), "links"
        if (sample := getattr(model, f"sample_{key}")) is not None:
            yield sample.name, size * sample.records.shape[1], "cells in the population"


def _comparison(model: ComparisonModel) -> _Sizes:
    yield "The known population", len(model.problem.population[1]), "known persons"
    yield from _tables(model.problem.tables._coded)


_MEASURES: dict[type[Model], Callable[[Any], _Sizes]] = {
    FittingModel: _fitting,
    AssemblyModel: _assembly,
    EnrichmentModel: _enrichment,
    PairingModel: _pairing,
    ComparisonModel: _comparison,
}
