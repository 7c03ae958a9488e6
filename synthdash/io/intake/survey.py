"""The way in for copying from a survey."""

from collections.abc import Sequence

from synthdash.core.wording import counted
from synthdash.enrichment.matching.settings import choose_columns
from synthdash.io.intake.checkup import Findings
from synthdash.io.intake.matching import Matcher
from synthdash.io.intake.task import FilesByRole, Task
from synthdash.io.intake.uploads import Upload
from synthdash.io.tasks.matching import read_problem


class PopulationAndSurvey(Task):
    """Two tables that share some attributes."""

    needed = (("population",), ("survey",))

    def __init__(self) -> None:
        self.roles = {
            "population": "One row per person or household, with the attributes to match on",
            "survey": "One row per donor: the same attributes, the columns to copy, and a weight",
        }

    def certain(self, file: Upload) -> str | None:
        """By its name."""
        if file.is_side_table:
            return ""
        return next((role for role in self.roles if role in file.stem), None)

    def guess(self, file: Upload, files: Sequence[Upload]) -> Sequence[str]:
        """A survey has fewer rows than its population. Neither level of an output is a survey."""
        if _is_synthetic(file):
            return ["population"]
        is_smaller = any(len(f.cells) > len(file.cells) or _is_synthetic(f) for f in files)
        return ["survey", "population"] if is_smaller else ["population", "survey"]

    def match(self, by_role: FilesByRole, matcher: Matcher) -> None:
        """Both tables stay as they are: the page's settings say which columns are used."""

    def check(self, by_role: FilesByRole) -> Findings:
        """The tables are read anew, verbatim, and must share an attribute."""
        problem = read_problem(by_role["population"][0].source, by_role["survey"][0].source)
        choose_columns(problem._population, problem._survey, (), list(problem.survey)[:1], None)
        records, donors = len(problem.population), len(problem.survey)
        summary = f"A matching of {counted(records, 'record')} with {counted(donors, 'donor')}."
        return Findings(problem, summary, problem.notes)


def _is_synthetic(file: Upload) -> bool:
    """Whether it is named, and starts, as the households or persons that synthdash writes."""
    first = [*file.cells.columns[:2]]
    if file.stem == "persons":
        return first in (["person_id", "household_id"], ["person_id", "source_id"])
    is_numbered = file.stem == "households" and first[:1] == ["household_id"]
    return is_numbered and (file.has("source_id") or file.has("fallback"))
