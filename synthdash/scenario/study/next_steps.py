"""What can follow a step, and which example files go with the population that it hands on."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from synthdash.datasets.town.example import example_zones
from synthdash.io.readers.source import Source
from synthdash.io.readers.tables import read_table
from synthdash.scenario.document import Reference
from synthdash.scenario.plan import Planned
from synthdash.scenario.step_inputs import table_file
from synthdash.scenario.step_kinds import KINDS, Kind
from synthdash.scenario.stores import Made
from synthdash.scenario.study.step import StudyStep

_ROWS_SEEN = 1000


class NextStep(NamedTuple):
    """A step that could read a population: the name of the table for each of its inputs."""

    label: str
    kind: Kind
    tables: Mapping[str, str | None]

    def references(self, source: str) -> dict[str, Reference]:
        """Its inputs, if it follows the step `source`."""
        return {key: Reference(source, table) for key, table in self.tables.items()}


def next_steps(tables: Sequence[str]) -> Iterator[NextStep]:
    """All that can be done with a population of these tables."""
    for kind in KINDS.values() if tables else ():
        for label, inputs in kind.offers(tables).items():
            yield NextStep(label, kind, inputs)


def suited_files(step: StudyStep, source: Planned, made: Mapping[str, Made]) -> dict[str, Source]:
    """The example town's files for a step, if the population of `source` lives in that town."""
    if (homes := source.tables.get("households")) is None or "zone" not in homes.columns:
        return {}
    name, content = table_file(made, homes.step, homes.stem)
    start = content[: 1 << 16].splitlines(keepends=True)[:_ROWS_SEEN]
    zones = read_table(Source(name, b"".join(start[:-1]))).cells["zone"] if start[2:] else [""]
    if not set(zones) <= {zone for group in example_zones().values() for zone in group}:
        return {}
    reference = next(iter(step.step.references.values()))
    return step.kind.town_files(source.tables[reference.table or next(iter(source.tables))].columns)
