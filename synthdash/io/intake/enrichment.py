"""The way in for an enrichment."""

from collections.abc import Sequence

import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.labels import as_label, find_column
from synthdash.core.ranges import parse
from synthdash.core.wording import counted, listing
from synthdash.enrichment import Problem
from synthdash.enrichment.inputs.mixed_figures import sort_headers
from synthdash.enrichment.inputs.published import ALL
from synthdash.io.intake.checkup import Findings
from synthdash.io.intake.matching import Matcher
from synthdash.io.intake.task import FilesByRole, Task
from synthdash.io.intake.uploads import Upload
from synthdash.io.readers.filosofi import has_deciles
from synthdash.io.tasks.enrichment import read_problem

PUBLISHED, PERSONS = "published table", "persons"


def findings(problem: Problem) -> Findings:
    """What is published, and which households and rows do not meet."""
    noun = "quantile" if problem._coded.published.brackets is None else "figure"
    figures = counted(len(problem.figures), "category" if problem.categorical else noun)
    by = f" by {listing(problem.attributes)}" if problem.attributes else ""
    summary = (
        f"An enrichment of {counted(len(problem.population), 'household')} from {figures} in "
        f"{counted(len(problem.published), 'published row')}{by}."
    )
    if problem.persons is not None:
        summary += (
            f" Consumption units can be counted from {counted(len(problem.persons), 'person')}."
        )
    return Findings(problem, summary, problem._coded.warnings)


class Enrichment(Task):
    """A population and published figures. `zones` and `area` are as in `Problem`."""

    needed = (("population",), (PUBLISHED,))
    several = (PUBLISHED,)

    def __init__(self, zones: Sequence[str] = (), area: str | None = None) -> None:
        self._zones, self._area = zones, area
        self.roles = {
            "population": "One row per household, with the attributes that figures are given by",
            PUBLISHED: "attribute, modality, then quantiles (D1 to D9, P5, median…), brackets "
            "and a mean, or a column per category; zone if you wish. Or INSEE's FiLoSoFi files.",
            PERSONS: "Optional: household_id and each person's age, to count consumption units",
        }

    def certain(self, file: Upload) -> str | None:
        """By its header."""
        if file.fault:
            return None
        if file.is_side_table:
            return ""
        if file.reading is None:
            return PUBLISHED if file.base.endswith((".xls", ".xlsx")) else None
        if has_deciles(file.reading.table) or (file.has("attribute") and file.has("modality")):
            return PUBLISHED
        if file.reading.form == "xlsx" and "filo" in file.base:
            return PUBLISHED
        if _has_only_figures(file):
            return PUBLISHED
        return None if file.has("D1") or _has_keys(file) or holds_persons(file) else "population"

    def guess(self, file: Upload, files: Sequence[Upload]) -> Sequence[str]:
        """What has columns like a published table's is one. Persons alone are the population."""
        if holds_persons(file):
            return ["population", PERSONS]
        return [PUBLISHED] if file.has("D1") or _has_keys(file) else ["population", PUBLISHED]

    def match(self, by_role: FilesByRole, matcher: Matcher) -> None:
        """The published table takes the population's names, so that the population stays as is."""
        for at, file in enumerate(by_role[PUBLISHED]):
            if self.certain(file) != PUBLISHED:
                file = matcher.columns(file, ["attribute", "modality"])
            for homes in by_role["population"][:1] if file.has("attribute") else ():
                file = _with_names_of(homes, file, matcher)
            by_role[PUBLISHED][at] = file

    def check(self, by_role: FilesByRole) -> Findings:
        """The population is read anew, verbatim."""
        published = [file.handed() for file in by_role[PUBLISHED]]
        population = by_role["population"][0].source
        persons = next((file.handed() for file in by_role[PERSONS]), None)
        return findings(read_problem(population, published, self._zones, self._area, None, persons))


def holds_persons(file: Upload) -> bool:
    """Whether its name and its header are those of the members of some households."""
    return file.stem == PERSONS and file.has("household_id")


def _has_only_figures(file: Upload) -> bool:
    """Whether it has brackets, quantiles or a mean, and beside them at most a zone and its name."""
    try:
        figures = sort_headers(list(file.cells.columns), file.name).names
    except InputError:  # the check-up says what is wrong with these figures
        return bool(file.has("zone"))
    others = len(file.cells.columns) - len(figures)
    most = (1 + (len(figures) > 2)) * bool(file.has("zone"))
    return bool(figures) and others <= most and not file.has("household_id")


def _has_keys(file: Upload) -> bool:
    return bool(file.like("attribute") and file.like("modality"))


def _with_names_of(homes: Upload, file: Upload, matcher: Matcher) -> Upload:
    fine = [name for name in file.labels("attribute") if name.casefold() == ALL or homes.has(name)]
    names = dict.fromkeys([*homes.cells.columns, *fine])
    file = matcher.labels(file, "attribute", names, closed=True)
    attributes = file.cells[find_column(file.cells, "attribute")].map(as_label)
    for name in filter(homes.has, file.labels("attribute")):
        values, rows = homes.labels(name), attributes == name
        given = file.with_cells(file.cells[rows]).labels("modality")
        if not any(parse(label) for label in given if not label.isdigit()) or (
            pd.to_numeric(pd.Series(values), errors="coerce").isna().all()
        ):  # else the enrichment sorts numbers into the classes by itself
            file = matcher.labels(file, "modality", values, rows=rows, subject=name)
    return file
