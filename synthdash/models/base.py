"""What every task's model does: remember its stages, save its files, and show its view."""

import pkgutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from difflib import get_close_matches
from inspect import cleandoc
from os import PathLike
from pathlib import Path
from textwrap import fill
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

import param
from param.parameters import NoNone

from synthdash.core.display import html_card, shortened
from synthdash.core.errors import InputError, UnknownParameterError
from synthdash.core.geometry.layer import Layer
from synthdash.core.progress import Progress, part, silent
from synthdash.core.stages import Spread, in_turn
from synthdash.core.warnings import no_warnings, warn
from synthdash.core.wording import quoted
from synthdash.io.export import (
    MAP_FORMATS,
    Layout,
    categories,
    check_format,
    convert,
    names_in,
    nothing_to_map,
    other_names,
)
from synthdash.io.output.files import Encoded, Files, check_targets
from synthdash.io.output.overwriting import Destination
from synthdash.io.readers.layers import layer_paths
from synthdash.io.readers.outlines import Outlines, read_outlines
from synthdash.io.readers.source import Readable
from synthdash.models.stage_cache import Stages
from synthdash.parallel.output_lock import locked
from synthdash.parallel.run import Identity, Run, check_place

_REPORT = "report.html"

T = TypeVar("T")
R = TypeVar("R")


class Request(NamedTuple):
    """Where the HTML report goes if anywhere, the zones' outlines, and the paths to protect."""

    page: Path | None
    outlines: Outlines | None
    inputs: list[str | PathLike[str]]

    @property
    def pages(self) -> list[str]:
        """The HTML report's whole path, if there is one."""
        return [str(self.page)] if self.page else []


def problem_parameter(kind: type[T], doc: str) -> "param.ClassSelector[T]":
    """A model's input, which cannot be None."""
    parameter: Any = param.ClassSelector(class_=kind, allow_None=NoNone, doc=doc)
    parameter.allow_None = False  # Param allows None wherever there is no default
    return parameter


def seed_parameter(doc: str) -> "param.Integer[int]":
    """A model's seed."""
    return param.Integer(0, bounds=(0, None), label="Seed", doc=doc)


def with_parameter_docs(kind: type[T]) -> type[T]:
    """Add each parameter's default and `doc` to a model's docstring, before its examples."""
    model: Any = kind
    start, mark, examples = cleandoc(kind.__doc__ or "").partition("Examples\n")
    entries = [
        f"{name} : default {parameter.default!r}\n"
        + fill(parameter.doc, 96, initial_indent=" " * 4, subsequent_indent=" " * 4)
        for name, parameter in model.param.objects(instance=False).items()
        if name not in ("name", "problem")
    ]
    section = "\n".join(["Other Parameters", "----------------", *entries])
    kind.__doc__ = f"{start}{section}\n\n{mark}{examples}"
    return kind


class StrictParameters(param.Parameterized):
    """Parameters that refuse an unknown name, and print briefly without solving anything.

    Instances of a user's own subclass may have any further attributes.
    """

    # With annotations here, Param would no longer list the parameters in a class's signature.
    def __init__(self, **params):  # type: ignore[no-untyped-def]
        for name in params:
            if name not in type(self).param:
                raise self._unknown(name)
        super().__init__(**params)

    def __setattr__(self, name: str, value: Any) -> None:
        kind = type(self)
        is_ours = kind.__module__.startswith("synthdash.")
        if is_ours and not name.startswith("_") and not hasattr(kind, name):
            raise self._unknown(name)
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        """The class, with the parameters that are not at their defaults."""
        changed = (
            f"{name}={shortened(repr(value), 80)}"
            for name, value in self._shown().items()
            if repr(value) != repr(type(self).param[name].default)
        )
        return f"{type(self).__name__}({', '.join(changed)})"

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        values = {name: repr(value) for name, value in self._shown().items()}
        return html_card(type(self).__name__, values)

    def _shown(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in type(self).param if name != "name"}

    @classmethod
    def _unknown(cls, name: str) -> UnknownParameterError:
        return _unknown(cls.__name__, name, [other for other in cls.param if other != "name"])


def _unknown(owner: str, name: str, known: list[str]) -> UnknownParameterError:
    cure = f"Its parameters are {quoted(known, most=len(known))}."
    if close := get_close_matches(name.lower(), known, n=1):
        cure = f'Did you mean "{close[0]}"?'
    return UnknownParameterError(f'{owner} has no parameter "{name}". {cure}')


class Model(StrictParameters, Generic[R]):
    """A task's parameters, whose result is an `R`. A task defines `_solve` and `files`.

    `_VIEW` names the task's view, and `_OUTPUTS` the files that only some of its runs write.
    `_OPTIONS` are the further keywords that `save` and `export` take. `_PLACES` says that its
    population may have coordinates.
    """

    _VIEW: ClassVar[str]
    _OUTPUTS: ClassVar[tuple[str, ...]] = ()
    _OPTIONS: ClassVar[tuple[str, ...]] = ("population",)
    _PLACES: ClassVar[bool] = False

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._stages = Stages()
        self._inputs: list[str | PathLike[str]] = []
        self._warned: set[str] = set()

    @property
    def result(self) -> R:
        """The result at the present settings. It is solved when first read, and then kept."""
        return self.solve()

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was assumed, left out or missed. Reading it solves the model."""
        result: Any = self.result
        return result.warnings

    def solve(self, progress: Progress = silent) -> R:
        """Solve the model, or give the result that is kept for these settings.

        Each of the result's warnings is issued as a `SynthdashWarning`, once for this model.

        Parameters
        ----------
        progress : callable, optional
            Called with the share done, from 0 to 1. It cancels the work by raising.

        Returns
        -------
        Result
            The same as `result`.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.PairingModel.example("toy")
        >>> model.solve() is model.result
        True
        """
        result = self._solve(progress, in_turn)
        self._warn_once(self._notes(result))
        return result

    def view(self) -> Any:
        """Open the live dashboard of this model.

        Returns
        -------
        panel.viewable.Viewer
            It shows in a notebook. Its widgets and the parameters follow each other.

        Examples
        --------
        >>> import synthdash as sd
        >>> view = sd.PairingModel.example().view()
        """
        # Found by name, so that models load neither the views nor Panel until they are wanted.
        return pkgutil.resolve_name(self._VIEW)(self)

    def save(
        self,
        folder: str | PathLike[str],
        progress: Progress = silent,
        *,
        population: bool = False,
        overwrite: bool | None = None,
        **options: Any,
    ) -> list[str]:
        """Write the run to a folder, as CSV unless `format` says otherwise.

        Parameters
        ----------
        folder : path
            Where to write. It is made if need be, and earlier output in it is replaced.
        progress : callable, optional
            Called with the share done, from 0 to 1. It cancels the work by raising.
        population : bool, default False
            Whether a pairing also writes its entities and links. Other tasks ignore it.
        overwrite : bool, optional
            What to do with a file in the way that synthdash did not write. By default it is renamed
            to NAME.bak with a warning. False refuses it, and True replaces it.
        **options
            The other arguments of `export`, such as `format` and `report`.

        Returns
        -------
        list of str
            The warnings of the run.

        Examples
        --------
        >>> from pathlib import Path
        >>> from tempfile import TemporaryDirectory
        >>> import synthdash as sd
        >>> model = sd.PairingModel.example("toy")
        >>> with TemporaryDirectory() as folder:
        ...     warnings = model.save(folder)
        ...     sorted(file.name for file in Path(folder).glob("*.csv"))
        ['a_counts.csv', 'b_counts.csv', 'link_counts.csv']
        """
        return self.export(
            folder, progress=progress, population=population, overwrite=overwrite, **options
        )

    def export(
        self,
        folder: str | PathLike[str],
        format: str = "csv",
        *,
        report: bool | str | PathLike[str] = False,
        outlines: Readable | None = None,
        progress: Progress = silent,
        workers: int = 1,
        scheduler: str | None = None,
        overwrite: bool | None = None,
        **options: Any,
    ) -> list[str]:
        """Write the run to a folder, in a chosen format.

        If a fit or an assembly is interrupted, the same call resumes it.

        Parameters
        ----------
        folder : path
            Where to write. It is made if need be, and earlier output in it is replaced.
        format : str, default "csv"
            One of "csv", "parquet", "xlsx", "activitysim", "matsim", "geopackage" and "geoparquet".
            docs/outputs.md describes each.
        report : bool or path, default False
            True adds report.html, and a path names another file for it.
        outlines : path, optional
            The zones' outlines, for the maps in the report, or for a GeoPackage or GeoParquet.
        progress : callable, optional
            Called with the share done, from 0 to 1. It cancels the work by raising.
        workers : int, default 1
            The number of local processes for a fit or an assembly.
        scheduler : str, optional
            The address of a Dask cluster to run it on instead.
        overwrite : bool, optional
            What to do with a file in the way that synthdash did not write. By default it is renamed
            to NAME.bak with a warning. False refuses it, and True replaces it.
        **options
            With `population=True`, a pairing also writes its entities and links.

        Returns
        -------
        list of str
            The warnings of the run.

        Examples
        --------
        >>> from pathlib import Path
        >>> from tempfile import TemporaryDirectory
        >>> import synthdash as sd
        >>> model = sd.FittingModel(sd.LearnModel().problem)  # a sample of eight households
        >>> with TemporaryDirectory() as folder:
        ...     warnings = model.export(folder, "xlsx")
        ...     Path(folder, "households.xlsx").exists()
        True
        """
        if unknown := [name for name in options if name not in self._OPTIONS]:
            known = ["format", "report", "outlines", "workers", "scheduler", "overwrite"]
            raise _unknown("Saving", unknown[0], [*known, *self._OPTIONS])
        request = self._request(folder, format, report, outlines)
        workers = check_place(workers, scheduler)
        destination = Destination(folder, overwrite, request.inputs)
        with no_warnings(), ExitStack() as stack:
            scratch, solving = stack.enter_context(locked(folder)), part(progress, 0, 0.8)
            destination.check([*self._file_names(format, **options), *request.pages])
            if (identity := self._identity()) is None:
                files = self._outputs(solving, **options)
            else:
                run = stack.enter_context(Run(folder, scratch, identity))
                with run.spread(workers, scheduler) as spread:
                    files = self._streamed(solving, spread)
            made = self._as(format, files, request.outlines.layers if request.outlines else ())
            self._note_leftovers(made, folder, *([] if request.page else [_REPORT]))
            findings = made.pop("report.json")
            made |= {**self._page(request, findings), "report.json": findings}
            renamed = destination.write(made, part(progress, 0.8, 1), scratch)
        notes = findings["warnings"] + renamed
        self._warn_once(notes)
        return notes

    def _solve(self, progress: Progress, spread: Spread) -> R:
        """The result. A task that runs in groups of zones hands them to `spread`."""
        raise NotImplementedError

    def _notes(self, result: Any) -> Iterator[str]:
        """What to warn of after a solve. It is worked out only if somebody is to be warned."""
        yield from result.warnings

    def _warn_once(self, notes: Iterable[str]) -> None:
        """Issue as Python warnings the notes that this model has not issued yet."""

        def new() -> Iterator[str]:
            for note in notes:
                if note not in self._warned:
                    yield note
                    self._warned.add(note)  # not reached if a filter made the warning an error

        warn(new())

    @classmethod
    def _of(cls, problem: Any, paths: Iterable[Readable], params: Mapping[str, Any]) -> Self:
        """A model of what was read from `paths`, which no output may replace."""
        make: Any = cls
        model = make(problem, **params)
        model._inputs = [path for path in paths if isinstance(path, str | PathLike)]
        return model

    def _settings(self) -> dict[str, Any]:
        """The parameters that a report records."""
        return {k: v for k, v in self.param.values().items() if k not in ("name", "problem")}

    def _table_names(self, **options: Any) -> Iterable[str]:
        """The CSV files that the run will write, as far as is known before it is solved."""
        return ()

    def _file_names(self, format: str, **options: Any) -> list[str]:
        """The same in `format`, with the report."""
        return [*names_in(format, self._table_names(**options)), "report.json"]

    def _outputs(self, progress: Progress, **options: Any) -> Files:
        """Solve, and give the run's files as CSV. A task that uses the `options` overrides it."""
        task: Any = self
        task.solve(progress)
        return task.files()

    def _identity(self) -> Identity | None:
        """What decides the numbers, for a task that runs in groups of zones and has `_streamed`."""
        return None

    def _streamed(self, progress: Progress, spread: Spread) -> Files:
        """As `_outputs`, with the groups handed to `spread` and the population in parts."""
        raise NotImplementedError

    def _reported(self) -> Any:
        """The result that those files hold."""
        return self._solve(silent, in_turn)

    def _layout(self, files: Files) -> Layout:
        """What the columns of those files mean."""
        zones = getattr(getattr(self, "problem", None), "geographies", ())
        return Layout(zones, labels=categories(files))

    def _converted(
        self, format: str, progress: Progress = silent, **options: Any
    ) -> dict[str, Any]:
        self._check_format(format, outlined=False)
        return self._as(format, self._outputs(progress, **options))

    def _as(self, format: str, files: Files, outlines: Sequence[Layer] = ()) -> dict[str, Any]:
        if format == "csv":
            return convert(files, format, Layout())
        layout = self._layout(files)
        placed, outlines = layout.placed or self._PLACES, outlines or layout.outlines
        return convert(files, format, layout._replace(placed=placed, outlines=outlines))

    def _check_format(self, format: str, outlined: bool) -> None:
        """Refuse a format that is unknown, or a map of what will have no coordinates."""
        check_format(format)
        if format in MAP_FORMATS and not (outlined or self._PLACES):
            raise nothing_to_map()

    def _request(
        self,
        folder: str | PathLike[str],
        format: str,
        report: bool | str | PathLike[str],
        outlines: Readable | None,
    ) -> Request:
        """Refuse what can be refused before the work starts."""
        self._check_format(format, outlines is not None)
        on_disk = layer_paths(outlines) if isinstance(outlines, str | PathLike) else []
        inputs = [*self._inputs, *on_disk]
        page = None
        if report:
            page = Path(folder, _REPORT) if report is True else Path(report)
        elif outlines is not None and format not in MAP_FORMATS:
            raise InputError("--outlines: the maps go in the report. Add --report.")
        check_targets([page] if page else [], folder, inputs)
        if page and page.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{page}: the report is a web page. Give a name that ends in .html.")
        shapes = None if outlines is None else read_outlines(outlines)
        return Request(page and page.parent.resolve() / page.name, shapes, inputs)

    def _page(self, request: Request, findings: Mapping[str, Any]) -> dict[str, Encoded]:
        """The HTML report by its path, if it is asked for. It is made as it is written."""
        if request.page is None:
            return {}
        page = Encoded(lambda stream, _: stream.write(self._html(findings, request.outlines)), 0)
        return {str(request.page): page}

    def _html(
        self, findings: Mapping[str, Any], outlines: Outlines | None = None, result: Any = None
    ) -> bytes:
        """The HTML report. What it has to say of the outlines joins the warnings of `findings`."""
        render = pkgutil.resolve_name("synthdash.plots.report:render")  # as in `view`
        return render(self, self._reported() if result is None else result, findings, outlines)

    def _note_leftovers(
        self, files: dict[str, Any], folder: str | PathLike[str], *more: str
    ) -> None:
        """Warn of an earlier run's files, which could pass for this one's."""
        names = [*other_names([*self._OUTPUTS, *files]), *more]
        if stale := [n for n in names if n not in files and Path(folder, n).exists()]:
            files["report.json"]["warnings"].append(
                f"{folder}: this run did not write {quoted(stale)}."
            )
