"""The flags that say where and how a run is written, and the writing."""

import signal
import threading
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from synthdash.core.progress import Progress, silent
from synthdash.io.export import FORMATS
from synthdash.models.base import Model


def add_output_flags(
    parser: ArgumentParser, formats: Sequence[str] = FORMATS, *, zones: bool = True
) -> None:
    """Declare --out, --overwrite, --format, --report and, if there are `zones`, --outlines."""
    parser.add_argument("--out", metavar="DIR", required=True, help="the folder to write to")
    add_overwrite_flag(parser)
    parser.add_argument(
        "--format", choices=formats, default=formats[0], help="default: %(default)s"
    )
    add_report_flags(parser, zones=zones)


def add_overwrite_flag(parser: ArgumentParser) -> None:
    """Declare --overwrite alone."""
    parser.add_argument(
        "--overwrite",
        action="store_true",
        help="also replace files that synthdash did not write, though never an input",
    )


def add_report_flags(parser: ArgumentParser, *, zones: bool = True, also: str = "") -> None:
    """Declare --report and --outlines alone."""
    parser.add_argument(
        "--report",
        nargs="?",
        const=True,
        default=False,
        metavar="FILE.html",
        help=f"also write a report that opens offline{also} (default: report.html, by the output)",
    )
    parser.set_defaults(outlines=None)
    if zones:
        parser.add_argument(
            "--outlines",
            metavar="FILE",
            help="the zones' outlines, for the report's maps or a GIS",
        )


def add_running_flags(parser: ArgumentParser) -> None:
    """Declare --workers and --scheduler."""
    place = parser.add_mutually_exclusive_group().add_argument
    place(
        "--workers",
        type=int,
        default=1,
        metavar="N",
        help="run groups of zones on so many local cores (default: %(default)s)",
    )
    place(
        "--scheduler",
        metavar="ADDRESS",
        help="run them on a Dask cluster, such as tcp://127.0.0.1:8786; needs synthdash[cluster]",
    )


def save(
    model: Model, arguments: Namespace, progress: Progress = silent, **options: Any
) -> list[str]:
    """Solve, write what the flags ask for, and give the warnings."""
    with tidy_on_termination():
        return model.export(
            arguments.out,
            arguments.format,
            report=arguments.report,
            outlines=arguments.outlines,
            progress=progress,
            overwrite=arguments.overwrite,
            **options,
        )


@contextmanager
def tidy_on_termination() -> Iterator[None]:
    """Take a scheduler's SIGTERM as Ctrl-C, so that what was being written is removed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
