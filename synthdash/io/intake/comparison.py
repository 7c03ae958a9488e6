"""The way in for a comparison."""

from synthdash.comparison.known import Known
from synthdash.io.intake.assembly import Population
from synthdash.io.intake.checkup import Findings
from synthdash.io.tasks.assembly import PopulationFiles


class Benchmark(Population):
    """A known population, for the methods to rebuild."""

    def examine(self, known: PopulationFiles) -> Findings:
        """Check it as the experiments need it."""
        checked = Known(known.households, known.persons, known.names, known.notes)
        return Findings(checked, f"A known population of {checked.description}.", checked.notes)
