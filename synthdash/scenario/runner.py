"""Run a scenario's steps in order, skipping those whose inputs have not changed."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from synthdash.core.progress import Progress, part
from synthdash.io.export import POPULATION_FORMATS
from synthdash.io.readers.source import Readable, Source, rules_of
from synthdash.scenario.document import Scenario
from synthdash.scenario.files import digest
from synthdash.scenario.plan import Planned, Table, within
from synthdash.scenario.result import Result, versions
from synthdash.scenario.simulators import Finished, left_out, populations, unmapped
from synthdash.scenario.step_inputs import fed_model, file_name
from synthdash.scenario.stores import Job, Made, Store


class Runner:
    """One run. `guard` sees each model that could not be made before its turn."""

    def __init__(
        self,
        scenario: Scenario,
        planned: Mapping[str, Planned],
        store: Store,
        format: str,
        guard: Callable[[Any], object],
    ) -> None:
        self._scenario, self._planned, self._store = scenario, planned, store
        self._format, self._guard = format, guard
        self._made: dict[str, Made] = {}
        self._records: dict[str, dict[str, Any]] = {}
        self._reused: list[str] = []

    def run(self, progress: Progress) -> Result:
        """Every step, and then each finished population if the format takes populations."""
        finals = populations(self._planned, self._format)
        turns = [
            *((id, partial(self._step, one)) for id, one in self._planned.items()),
            *((name, partial(self._final, name, last)) for name, last in finals.items()),
        ]
        for at, (name, turn) in enumerate(turns):
            progress(at / len(turns))
            with within(self._scenario, name):
                turn(part(progress, at / len(turns), (at + 1) / len(turns)))
        return Result(self._scenario, self._planned, self._made, self._records, (*self._reused,))

    def _step(self, one: Planned, progress: Progress) -> None:
        def model() -> Any:
            if one.model is not None:
                return one.model
            made = fed_model(self._made, one)
            self._guard(made)
            return made

        tables = (table for feed in one.feeds.values() for table in feed.tables)
        inputs = {self._name(file): digest(file) for file in one.read} | self._hashes(tables)
        record = {**one.step.plain(), **one.settings, "inputs": dict(sorted(inputs.items()))}
        if rules := [entry.plain() for file in one.read for entry in rules_of(file)]:
            record["import_rules"] = rules
        format = "csv" if self._format in POPULATION_FORMATS else self._format
        report = self._obtain(record, model, format, one.kind.options, progress)
        self._records[one.step.id]["errors"] = one.kind.errors(report)

    def _final(self, name: str, last: Planned, progress: Progress) -> None:
        unplaced = unmapped(self._planned, self._format)
        record = {
            "id": name,
            "kind": self._format,
            "seed": self._planned[last.origin].settings["seed"],
            "after": [last.step.id, *left_out(self._planned, last)],
            "unplaced": unplaced,
            "inputs": self._hashes(last.tables.values()),
            "origin": self._records[last.origin]["key"],
            "last": self._records[last.step.id]["key"],
        }
        model = partial(Finished, self._planned, self._made, last, unplaced)
        self._obtain(record, model, self._format, {}, progress)

    def _obtain(
        self,
        given: dict[str, Any],
        model: Callable[[], Any],
        format: str,
        options: Mapping[str, Any],
        progress: Progress,
    ) -> dict[str, Any]:
        """Find or make the files for all that is `given`, record them, and give their report."""
        name, everything = given["id"], json.dumps([given, format, versions()], sort_keys=True)
        key = hashlib.sha256(everything.encode()).hexdigest()[:32]
        if made := self._store.find(name, key):
            self._reused.append(name)
        else:
            job = Job(name, key, model(), format, options, self._scenario.files)
            made = self._store.make(job, progress)
        self._made[name], report = made, made.report
        self._records[name] = {
            **{field: given[field] for field in ("id", "kind", "seed", "inputs")},
            "key": key,
            **{field: report.get(field) for field in ("settings", "summary", "converged")},
            "errors": {},
            "warnings": report["warnings"],
            "files": made.hashes,
        }
        return report

    def _name(self, file: Readable) -> str:
        name = file.name if isinstance(file, Source) else self._scenario.files.local(str(file))
        return name.replace("\\", "/")

    def _hashes(self, tables: Iterable[Table]) -> dict[str, str]:
        places = [(table.step, file_name(self._made, table.step, table.stem)) for table in tables]
        return {f"{step}/{name}": self._made[step].hashes[name] for step, name in places}
