"""The files of a matching: a population and a survey in; the population and its donors out."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from synthdash.enrichment import MatchingProblem
from synthdash.enrichment.matching.result import MatchingResult
from synthdash.io.output.files import Files
from synthdash.io.output.json_report import with_report
from synthdash.io.readers.source import Readable
from synthdash.io.readers.tables import read_table

TABLES = ("population.csv", "levels.csv", "donors.csv")


def read_problem(population: Readable, survey: Readable) -> MatchingProblem:
    """Read both tables with their cells as they are written, since the output repeats them."""
    own, donors = (read_table(file, verbatim=True) for file in (population, survey))
    return MatchingProblem(
        own.cells,
        donors.cells,
        decimal_comma=donors.decimal_comma,
        names={"population": Path(own.name).name, "survey": Path(donors.name).name},
        notes=(*own.notes, *donors.notes),
    )


def output_files(result: MatchingResult, settings: Mapping[str, Any]) -> Files:
    """The population, the levels at which it matched, the donors' uses, and the report."""
    levels, uses = result.levels.reset_index(), result.donors["uses"]
    findings = {
        "summary": result.summary,
        "levels": levels.to_dict("records"),
        "donors": {"all": len(uses), "used": (uses > 0).sum(), "most_uses": uses.max()},
    }
    tables = (result.population, levels, result.donors.reset_index())
    files = dict(zip(TABLES, tables, strict=True))
    return with_report(files, "match", settings, findings, result.warnings)
