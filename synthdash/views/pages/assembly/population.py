"""The tab that /assembly opens on: its people, read from their codes, and each table's miss."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from synthdash.assembly import Result
from synthdash.assembly.diagnostics.summaries import Summary
from synthdash.assembly.inputs.coding import NUMBERS
from synthdash.assembly.inputs.compositions import ROLES
from synthdash.core.labels import Place
from synthdash.core.wording import counted
from synthdash.crosstabs.people import Controls, People
from synthdash.crosstabs.records import Column, Lookup, Records
from synthdash.models.assembly import AssemblyModel
from synthdash.plots.axes import linear_axis
from synthdash.plots.chart import Chart
from synthdash.plots.population.errors import error_bars
from synthdash.views.pages.assembly.focus import Focus
from synthdash.views.widgets.population import PopulationTab

_MISPLACED = (
    "A bar is the share of a table's count that the population has in another cell or zone, which "
    "is 100% less its PGP. "
)
_NOTES = (
    _MISPLACED + "Tables that disagree cannot all be met, and the less reliable ones give way.",
    _MISPLACED + "These tables say who lives with whom. The tab Families draws the couples.",
)
_KINDS = {"persons": ("persons",), "households": ("households", "heads", "children", "couples")}


def population_tab(
    model: AssemblyModel, focus: Focus, refresh: Callable[..., None]
) -> PopulationTab:
    """The people of the zone shown, above the misses on the tables of persons and of households."""
    return PopulationTab(model, refresh, Assembled, partial(_errors, focus), _NOTES, focus)


class Assembled(People):
    """Households and persons with the columns that are exported, and the tables as controls."""

    opening = ("type", "size")

    def __init__(self, result: Result) -> None:
        self._result = result
        coded, made = result.problem._coded, result._population
        coder, homes = coded.coder, len(made.kind)

        def columns(level: str, rows: np.ndarray, names: list[str]) -> dict[str, Lookup]:
            records = made.households if level == "households" else made.pool
            labels, areas = getattr(coder, level), coder.geography
            found = {
                name: Lookup(zones, (rows, records.zone, within))
                for name, zones, within in zip(areas.names, areas.labels, areas.within, strict=True)
            }
            for name in filter(records.codes.__contains__, dict.fromkeys(names)):
                codes = records.codes[name]
                cells = [*labels[name], ""] if name in labels else range(codes.max(initial=0) + 1)
                found[name] = Lookup(pd.Index(cells), (rows, codes))
            return found

        persons = {"person_id": Lookup(pd.RangeIndex(1, len(made.row) + 1))}
        levels, home = {}, None
        if coded.tables["households"]:
            ids = pd.RangeIndex(1, homes + 1)
            own = columns("households", made.kind, ["type", *NUMBERS, *coder.households])
            own["fallback"] = Lookup(pd.Index([0, 1]), (made.fallback.view(np.int8),))
            levels["households"] = Records(homes, {"household_id": Lookup(ids), **own})
            home, role = made.home, made.role
            if made.housed < len(home):  # some live in no household
                ids = pd.Index([*ids, None], dtype="Int64")
                home, role = (np.where(made.home < homes, codes, -1) for codes in (home, role))
            persons["household_id"] = Lookup(ids, (home,))
            persons["role"] = Lookup(pd.Index([*ROLES, ""]), (role,))
        persons |= columns("persons", made.row, [*coder.persons])
        if not coded.has_outsiders:  # their zones are those of their households
            persons = {k: own for k, own in persons.items() if k not in coder.geography.names}
        if made.years is not None:
            persons["age"] = Lookup(pd.Series(made.years))
        elif (coder.ages.low == coder.ages.high).all():
            persons["age"] = persons["age"]._replace(cells=pd.Index(coder.ages.low))
        levels["persons"] = Records(len(made.row), persons)
        super().__init__(levels, home, coder.geography.names)

    def controls(self, level: str, names: Sequence[str], place: Place | None) -> Iterator[Controls]:
        """The most trusted table first. One that leaves out some ages counts only by age."""
        coded, here = self._result.problem._coded, Summary(self._result, place)
        for table in reversed(coded.tables[level]):
            areas, by = here._areas(table), table.columns
            if not set(names) <= by.keys() or (areas[table.within] != here._zones).any():
                continue
            partial_ages = "age" in by and "age" not in names and (by["age"].of < 0).any()
            if level == "persons" and (table.is_shares or partial_ages):
                continue
            rows = areas[table.area]
            columns = [Column.of(pd.Index(by[n].labels)).through(by[n].codes[rows]) for n in names]
            yield Controls("table", columns, here._counts(table)[rows])


def _errors(focus: Focus, result: Result, pinned: Result | None) -> list[Chart | str]:
    place = focus.located(result)
    misses, before = _misses(result, place), None
    if pinned is not None and Summary(pinned, place).place == place:
        before = _misses(pinned, place)
    charts: list[Chart | str] = []
    for level, kinds in _KINDS.items():
        tables = [table for kind in kinds for table in result.problem._coded.tables[kind][::-1]]
        names = [table.name.removesuffix(".csv") for table in tables]
        own = misses[[name for name in names if name in misses.index]]
        marks = None if before is None else before.reindex(own.index)
        if own.empty:
            charts.append("")
        elif not own.any() and (marks is None or not marks.any()):
            which = f"Every table of {level}" + " that has figures for this zone" * bool(place)
            charts.append(f"{which} is met exactly ({counted(len(own), 'table')}).")
        else:
            axis = linear_axis(
                "in the wrong cell (%)", 20, own if marks is None else [*own, *marks]
            )
            words = [f"{miss:.2f}%" if miss else "met" for miss in own]
            title = f"Error on the tables of {level}"
            own = own.rename(axis.label).rename_axis("table")
            charts.append(error_bars(own, words, axis, marks, title=title))
    return charts


def _misses(result: Result, place: Place | None) -> pd.Series:
    misses = (100 * (1 - Summary(result, place).errors()["pgp"])).round(9)
    return misses.rename(lambda name: name.removesuffix(".csv"))
