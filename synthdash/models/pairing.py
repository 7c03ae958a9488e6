"""The pairing model, shared by the page, the notebook and the command line."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
import param

from synthdash.core.errors import InputError, located
from synthdash.core.progress import Progress, part, silent
from synthdash.core.stages import Spread
from synthdash.core.wording import plural, quoted
from synthdash.io.export import Layout
from synthdash.io.output.files import Files
from synthdash.io.readers.folders import Folder
from synthdash.io.readers.source import Readable
from synthdash.io.tasks import pairing as formats
from synthdash.io.tasks.examples import pairing_example
from synthdash.models.base import Model, problem_parameter, seed_parameter, with_parameter_docs
from synthdash.pairing import (
    SOLVERS,
    Existing,
    Population,
    Problem,
    Relaxations,
    Result,
    Sample,
    generate,
)
from synthdash.pairing.generation.free_variables import distribution, free_columns
from synthdash.pairing.generation.population import sample_copies
from synthdash.pairing.inputs import checks
from synthdash.pairing.inputs.classes import conditions
from synthdash.pairing.inputs.existing import Where, shared_rows_note, with_rows_counted
from synthdash.pairing.inputs.existing_zones import zones_with_rows
from synthdash.pairing.inputs.sample import Pool
from synthdash.pairing.problem import CONSTRAINTS, MAX_SIZE
from synthdash.pairing.solvers.sweep import errors_by_setting

PRESETS = {
    "Everything may give way equally": Relaxations(1, 1, 1, 1, 1, 1, 1),
    "Keep both sizes exact": Relaxations(0, 1, 1, 1, 1, 1, 0),
    "Keep population A exact": Relaxations(0, 0, 0, 1, 1, 1, 1),
    "Let A and the sizes give way first": Relaxations(100, 100, 100, 1, 1, 1, 100),
    "Everything hard": Relaxations(0, 0, 0, 0, 0, 0, 0),
}
"""The settings of the paper's Table 10."""

SWEEP = (0, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100)

_TWINS = {f"{name}_a": f"{name}_b" for name in ("size", "relax_size", "relax_freq", "relax_degree")}
"""Within one population, each of these settings is the same as the other."""


def _relaxation(label: str) -> Any:
    doc = "How far this input may give way. 0 is hard; a larger value makes its error count less."
    return param.Number(1.0, bounds=(0, None), softbounds=(0.01, 100), label=label, doc=doc)


def _size(key: str) -> Any:
    doc = "The wanted number of entities. A new problem resets it."
    return param.Integer(1, bounds=(1, MAX_SIZE), label=f"Size of {key}", doc=doc)


def _sample(key: str) -> Any:
    doc = "Weighted records to copy entities from. Without them, entities carry only their class."
    return param.ClassSelector(class_=Sample, label=f"Sample of {key}", doc=doc)


def _existing(key: str) -> Any:
    doc = "Rows to link as they stand, in place of a sample. They set the size and frequencies."
    return param.ClassSelector(class_=Existing, label=f"Existing population {key}", doc=doc)


def _from_sample(key: str) -> Any:
    doc = "Use the sample's weighted class shares in place of the problem's frequencies."
    return param.Boolean(False, label=f"Take the frequencies of {key} from its sample", doc=doc)


@with_parameter_docs
class PairingModel(Model[Result]):
    """Pairs two populations. Set parameters, then read `result` or `population`.

    Parameters
    ----------
    problem : synthdash.pairing.Problem
        The two populations, and how they link. It gives the sizes and the relaxations their first
        values.
    **params
        Any of the model's parameters.

    Examples
    --------
    >>> import synthdash as sd
    >>> model = sd.PairingModel.example("toy", relax_size_a=0, relax_size_b=0)
    >>> model.result.size_a, model.result.size_b
    (50000, 40000)
    """

    _VIEW = "synthdash.views.pages.pairing:PairingView"
    _OUTPUTS = ("a.csv", "b.csv", "links.csv", "hypotheses.csv", "zone_errors.csv")

    problem = problem_parameter(
        Problem, "The input tables. Setting it resets the sizes and the relaxations."
    )
    relax_size_a = _relaxation("Size of A")
    relax_freq_a = _relaxation("Frequencies of A")
    relax_degree_a = _relaxation("Degrees of A")
    relax_pairing = _relaxation("Pairing")
    relax_degree_b = _relaxation("Degrees of B")
    relax_freq_b = _relaxation("Frequencies of B")
    relax_size_b = _relaxation("Size of B")
    size_a = _size("A")
    size_b = _size("B")
    sample_a = _sample("A")
    sample_b = _sample("B")
    existing_a = _existing("A")
    existing_b = _existing("B")
    zone = param.String(
        "",
        label="Zone column",
        doc="An existing population's column of zones. With it, no link crosses a zone.",
    )
    zone_b = param.String(
        "", label="Zone column of B", doc="The same for side B, if its column has another name."
    )
    frequencies_from_sample_a = _from_sample("A")
    frequencies_from_sample_b = _from_sample("B")
    sample_percent = param.Number(
        100,
        bounds=(1, 100),
        step=1,
        label="Part of the samples used (%)",
        doc="A smaller sample is a subset of a larger one, and keeps a record of every class.",
    )
    solver: param.Selector[str] = param.Selector(
        objects=list(SOLVERS),
        label="Solver",
        doc="squares splits the error; min-error minimises E; hypotheses is the paper's algorithm.",
    )
    seed = seed_parameter("Seeds the draws from the samples.")
    pinned = param.ClassSelector(class_=Result, doc="A result to compare the next ones against.")

    def __init__(self, problem: Problem, **params: Any) -> None:
        for key in "ab":
            if params.get(f"sample_{key}") and params.get(f"existing_{key}"):
                raise InputError(
                    f'side "{key}": it has both a sample and an existing population. Keep the '
                    "sample to draw entities, or the population to link it as it stands."
                )
        shown = with_rows_counted(problem, {key: params.get(f"existing_{key}") for key in "ab"})
        twins = _twinned(params) if problem.within else {}
        super().__init__(problem=shown, **{**_settings_of(shown), **params, **twins})
        self._given, self._adopting = problem, False
        sources = [f"{kind}_{key}" for kind in ("sample", "existing") for key in "ab"]
        self.param.watch(self._adopt, ["problem", *sources])
        self.param.watch(self._keep_twins, [*_TWINS, *_TWINS.values()])

    @classmethod
    def example(cls, name: str = "toy", **params: Any) -> Self:
        """Open an example, with its generated samples.

        Parameters
        ----------
        name : {"toy", "lille_shaped", "workers_firms"}, default "toy"
            The example.
        **params
            Any of the model's parameters.

        Returns
        -------
        PairingModel
            A model that is not solved yet.

        Examples
        --------
        >>> import synthdash as sd
        >>> sd.PairingModel.example("toy").size_a
        50000
        """
        problem, sample_a, sample_b = pairing_example(name)
        return cls(problem, **{"sample_a": sample_a, "sample_b": sample_b, **params})

    @classmethod
    def from_files(
        cls,
        problem: Folder,
        sample_a: Readable | None = None,
        sample_b: Readable | None = None,
        *,
        weight_a: str | None = None,
        weight_b: str | None = None,
        existing_a: Readable | None = None,
        existing_b: Readable | None = None,
        id_a: str | None = None,
        id_b: str | None = None,
        where_a: Where | None = None,
        where_b: Where | None = None,
        **params: Any,
    ) -> Self:
        """Read a problem, and any samples or existing populations.

        Parameters
        ----------
        problem : path or list of paths
            Tables of counts as a folder, a zip, a workbook or several files, or else a JSON file.
            docs/formats.md gives the layouts.
        sample_a, sample_b : path, optional
            Weighted records to copy the entities of a side from.
        weight_a, weight_b : str, optional
            The column of weights in a sample.
        existing_a, existing_b : path, optional
            A population to link as it stands, in place of a sample.
        id_a, id_b : str, optional
            Its column of ids.
        where_a, where_b : dict, optional
            Picks its rows that take part, as in `{"activity": "employed"}`.
        **params
            Any of the model's parameters.

        Returns
        -------
        PairingModel
            A model that is not solved yet.

        Examples
        --------
        >>> import json
        >>> from pathlib import Path
        >>> from tempfile import TemporaryDirectory
        >>> import synthdash as sd
        >>> side = {"size": 10, "classes": ["any"], "frequencies": [1]}
        >>> side |= {"degrees": [1], "degree_probabilities": [[1]]}
        >>> problem = {"a": side | {"entity": "car"}, "b": side | {"entity": "driver"}}
        >>> problem |= {"format_version": 1, "pairing_probabilities": [[1]]}
        >>> with TemporaryDirectory() as folder:
        ...     _ = Path(folder, "cars.json").write_text(json.dumps(problem))
        ...     sd.PairingModel.from_files(f"{folder}/cars.json").result.links
        10
        """
        read, given, paths = formats.read_inputs(
            problem,
            {"a": (sample_a, weight_a), "b": (sample_b, weight_b)},
            {"a": (existing_a, id_a, where_a), "b": (existing_b, id_b, where_b)},
            [params[name] for name in ("zone", "zone_b") if params.get(name)],
        )
        model = cls(read, **{**given, **params})
        model._inputs = [path.resolve() for path in paths]
        return model

    def _adopt(self, *events: Any) -> None:
        """Keep `problem` and the sizes in step with the populations that exist.

        A side has a sample or an existing population, whichever was set last.
        """
        if self._adopting:
            return
        changed = {event.name for event in events}
        updates: dict[str, Any] = {}
        for key in "ab":
            sample, existing = f"sample_{key}", f"existing_{key}"
            if getattr(self, sample) and getattr(self, existing):
                updates[sample if existing in changed else existing] = None
        if is_new := "problem" in changed:
            self._given = self.problem
        keys = [key for key in "ab" if f"existing_{key}" in {*changed, *updates}]
        if not (is_new or keys):
            return
        shown = self._given
        with suppress(InputError):  # `posed` raises it, where a page can show it
            shown = with_rows_counted(
                shown, {k: updates.get(f"existing_{k}", self._rows(k)) for k in "ab"}
            )
        sizes = {f"size_{key}": shown.sides[key].size for key in keys}
        updates |= _settings_of(shown) if is_new else sizes
        self._adopting = True
        try:
            self.param.update(updates | ({} if shown is self.problem else {"problem": shown}))
        finally:
            self._adopting = False

    def _keep_twins(self, *events: Any) -> None:
        if self.problem.within:
            twins = _twinned({event.name: getattr(self, event.name) for event in events})
            self.param.update({n: v for n, v in twins.items() if getattr(self, n) != v})

    @property
    def relaxations(self) -> Relaxations:
        """All seven relaxations, in the order of `synthdash pair --relax`. It can be set too."""
        return Relaxations(*(getattr(self, f"relax_{name}") for name in CONSTRAINTS))

    @relaxations.setter
    def relaxations(self, values: Sequence[float]) -> None:
        checked = checks.vector(values, CONSTRAINTS, "relaxations", "constraint")
        self.param.update(_relax_parameters(Relaxations(*checked.tolist())))

    @property
    def posed(self) -> Problem:
        """The problem as it is solved: with the current sizes, frequencies and relaxations."""
        problem, relaxations = self.problem, self.relaxations
        sizes = {"a": self.size_a, "b": self.size_b}
        existing = {key: self._rows(key) for key in "ab"}
        if problem.within and (self.sample_b or self.existing_b):
            raise InputError(f"{problem.name}, {formats.ONE_POPULATION}")
        for key, side in problem.populations.items():
            if "size" in side.omitted and not existing[key] and sizes[key] == side.size:
                raise InputError(f"{problem.name}, {formats.no_size(key)}")
        pools = {key: self._frequency_pool(problem, key) for key in problem.populations}
        zoning = (problem, existing, self.zone, self.zone_b)
        zones = self._stages.get("zones", zoning, lambda: zones_with_rows(*zoning))

        def pose() -> Problem:
            sides = dict(problem.sides)
            for key, pool in pools.items():
                side = sides[key] = replace(sides[key], size=sizes[key], omitted=())
                if rows := existing[key]:
                    sides[key] = replace(rows.counted_into(side), fixed=True)
                elif pool is not None:
                    with located(f"with the frequencies of {pool.sample.name}"):
                        sides[key] = replace(side, frequencies=pool.frequencies())
            return replace(
                problem, a=sides["a"], b=sides["b"], relaxations=relaxations, zones=zones
            )

        inputs = (problem, relaxations, sizes, pools, existing, zones)
        return self._stages.get("posed", inputs, pose)

    def _solve(self, progress: Progress, spread: Spread) -> Result:
        posed, solver = self.posed, self.solver
        return self._stages.get("result", (posed, solver), lambda: SOLVERS[solver](posed, progress))

    @property
    def population(self) -> Population:
        """Entities and links that reproduce `result` exactly."""
        return self.generate()

    def generate(self, progress: Progress = silent) -> Population:
        """Draw the entities and links, or give those that are kept for these settings.

        Parameters
        ----------
        progress : callable, optional
            Called with the share done, from 0 to 1. It cancels the work by raising.

        Returns
        -------
        synthdash.pairing.Population
            The same as `population`.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.PairingModel.example("toy")
        >>> len(model.generate().links) == model.result.links
        True
        """
        result, seed = self.solve(part(progress, 0, 0.5)), self.seed
        sources: dict[str, Any] = {f"sample_{k}": self._pool(self.problem, k) for k in "ab"}
        sources |= {f"existing_{key}": self._rows(key) for key in "ab"}

        def draw() -> Population:
            rng = np.random.default_rng(seed)
            return generate(result, rng, **sources, progress=part(progress, 0.5, 1))

        population = self._stages.get("population", (result, seed, sources), draw)
        self._warn_once(population.warnings)
        return population

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was normalised, left out or only nearly met, in the result and the samples."""
        return self.result.warnings + self._source_notes()

    def _notes(self, result: Result) -> Iterator[str]:
        yield from result.warnings
        with suppress(InputError):  # a faulty sample is refused only where it is drawn from
            yield from self._source_notes()

    def _source_notes(self) -> tuple[str, ...]:
        sources = (self._rows(key) or self._pool(self.problem, key) for key in "ab")
        notes = tuple(note for source in sources if source for note in source.notes)
        a, b = self.existing_a, self.existing_b
        shared = self._stages.get("shared", (a, b), lambda: shared_rows_note(a, b))
        return notes + shared

    def free_variables(self, side: str, only: str | None = None) -> dict[str, pd.DataFrame]:
        """Compare the sample and the population in the columns that no class controls.

        Parameters
        ----------
        side : {"a", "b"}
            The population to look at.
        only : str, optional
            One column, in place of all.

        Returns
        -------
        dict
            Each column's sampled and synthetic shares. It is empty if the side has no sample.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.PairingModel.example("toy")
        >>> list(model.free_variables("b"))
        ['age', 'tenure']
        """
        if side not in self.problem.sides:
            raise InputError(f'"{side}" is not a side. Use "a" or "b".')
        result, pool = self.result, self._pool(self.problem, side)
        if pool is None:
            return {}
        copies = sample_copies(result, side, pool, np.random.default_rng(self.seed))
        columns = free_columns(pool.sample, result.problem.sides[side])
        return {c: distribution(pool.sample, copies, c) for c in columns if only in (None, c)}

    def sweep(
        self, constraint: str, values: Iterable[float] = SWEEP, progress: Progress = silent
    ) -> pd.DataFrame:
        """Solve again as one relaxation varies.

        Parameters
        ----------
        constraint : str
            A field of `Relaxations`, such as "pairing".
        values : list of float, optional
            The relaxations to try. By default there are ten, from 0 to 100.
        progress : callable, optional
            Called with the share done, from 0 to 1. It cancels the work by raising.

        Returns
        -------
        DataFrame
            A row per value, with the seven NRMSE. They are NaN where the solver refuses.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.PairingModel.example("toy")
        >>> model.sweep("pairing", [0.1, 1]).shape
        (2, 7)
        """
        if constraint not in CONSTRAINTS:
            raise InputError(f'"{constraint}" is not a constraint. Use {quoted(CONSTRAINTS, 7)}.')
        posed, solver, steps = self.posed, self.solver, tuple(values)
        constraint = constraint.replace("_b", "_a") if posed.within else constraint
        settings = [posed.relaxations._replace(**{constraint: value}) for value in steps]
        pools = [self._frequency_pool(self.problem, key) for key in "ab"]
        sides = [(side.size, self._rows(key)) for key, side in posed.sides.items()]
        inputs = (self.problem, sides, pools, self.zone, self.zone_b, solver, settings)
        run = partial(errors_by_setting, posed, solver, settings, progress)
        errors = self._stages.get("sweep", inputs, run)
        return pd.DataFrame(errors, pd.Index(steps, name="relaxation"), CONSTRAINTS, copy=True)

    def files(self, *, population: bool = False) -> Files:
        """Give what `save` would write: the solved tables and a report.

        Parameters
        ----------
        population : bool, default False
            Whether to add the entities and links.

        Returns
        -------
        dict
            The content of each file, by its name.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.PairingModel.example("toy")
        >>> list(model.files())
        ['a_counts.csv', 'b_counts.csv', 'link_counts.csv', 'report.json']
        """
        settings = {
            name: getattr(value, "name", value)
            for name, value in self.param.values().items()
            if name not in ("name", "pinned", "existing_a", "existing_b") and value != ""
        }
        for key in "ab":
            if rows := self._rows(key):
                chosen = {"existing": rows.name, "id": rows.id, "where": rows.where}
                settings |= {f"{name}_{key}": value for name, value in chosen.items()}
        made = self.population if population else None
        return formats.output_files(self.result, made, settings, self.warnings)

    def _table_names(self, **options: Any) -> list[str]:
        stems = ["a_counts", "b_counts", "link_counts"]
        if self.solver == "hypotheses":
            stems.append("hypotheses")
        if self.zone or self.zone_b or self.problem.zones:
            stems.append("zone_errors")
        if options.get("population"):
            stems += [*self.problem.populations, "links"]
        return [f"{stem}.csv" for stem in stems]

    def _outputs(self, progress: Progress, **options: Any) -> Files:
        (self.generate if options.get("population") else self.solve)(progress)
        return self.files(**options)

    def _layout(self, files: Files) -> Layout:
        """The columns of a sample that make up a class are categories."""
        classes = (name for side in self.problem.sides.values() for name in side.classes)
        named = {column for name in classes for column in conditions(name)}
        if zones := self.posed.zones:
            named |= {"zone", *zones.columns}
        return Layout(records=("a.csv", "b.csv"), labels=named | {"class"})

    def _rows(self, key: str) -> Existing | None:
        return getattr(self, f"existing_{key}")

    def _pool(self, problem: Problem, key: str) -> Pool | None:
        sample, side = getattr(self, f"sample_{key}"), problem.sides[key]
        if sample is None:
            return None
        share, seed = self.sample_percent / 100, self.seed
        whole = self._stages.get(f"pool {key}", (sample, side), lambda: Pool.of(sample, side))
        if share == 1:
            return whole
        rng = np.random.default_rng([seed, ord(key)])
        return self._stages.get(
            f"part {key}", (whole, share, seed), lambda: whole.shrunk(share, rng)
        )

    def _frequency_pool(self, problem: Problem, key: str) -> Pool | None:
        is_drawn = key in problem.populations and not self._rows(key)
        if not (is_drawn and getattr(self, f"frequencies_from_sample_{key}")):
            return None
        pool = self._pool(problem, key)
        if pool is None:
            raise InputError(
                f'{problem.name}, side "{key}", frequencies: they are to come from a sample of '
                f"{plural(problem.sides[key].entity)}, but there is none. "
                f"Load one (--sample-{key}), or give the frequencies."
            )
        return pool


def _twinned(changed: Mapping[str, Any]) -> dict[str, Any]:
    """Both of each pair of twins that changed, at A's value if it is among the changes."""
    return {
        name: changed[a if a in changed else b]
        for a, b in _TWINS.items()
        if a in changed or b in changed
        for name in (a, b)
    }


def _relax_parameters(relaxations: Relaxations) -> dict[str, float]:
    return {f"relax_{name}": value for name, value in relaxations._asdict().items()}


def _settings_of(problem: Problem) -> dict[str, float]:
    sizes = {"size_a": problem.a.size, "size_b": problem.b.size}
    return {**sizes, **_relax_parameters(problem.relaxations)}
