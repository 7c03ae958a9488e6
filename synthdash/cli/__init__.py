"""The `synthdash` command. Exit status: 0 done, 2 bad input, 3 the hard constraints conflict."""

import argparse
import gc
import io
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from synthdash.core.errors import InfeasibleError, SynthdashError
from synthdash.core.version import __version__
from synthdash.core.warnings import no_warnings
from synthdash.tasks import TASKS


def commands() -> dict[str, str]:
    """By each command's name, its module, which has `configure(parser)` and `run(arguments)`."""
    serve, check, run = ({name: f"{__name__}.{name}"} for name in ("serve", "check", "run"))
    of_tasks = {name: module for task in TASKS for name, module in task.commands.items()}
    return serve | check | of_tasks | run


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and give its exit status. With no command, serve the pages."""
    parser = argparse.ArgumentParser(
        prog="synthdash", description="A workbench for synthetic populations."
    )
    parser.add_argument("--version", action="version", version=f"synthdash {__version__}")
    choices = parser.add_subparsers(dest="command", required=True)
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    known = commands()
    names = words[:1] if words[0] in known else known  # the others are slow to load
    with _starting():
        modules = {name: import_module(known[name]) for name in names}
    for name, module in modules.items():
        module.configure(choices.add_parser(name, help=module.__doc__, description=module.__doc__))
    arguments = parser.parse_args(_attach_negative_lists(words))
    if isinstance(sys.stdout, io.TextIOWrapper):  # a pipe on Windows cannot carry every label
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with no_warnings():  # each command prints the warnings in its own way
            modules[arguments.command].run(arguments)
    except SynthdashError as error:
        print(f"synthdash: {error}", file=sys.stderr)
        return 3 if isinstance(error, InfeasibleError) else 2
    except MemoryError:
        print(
            f"synthdash: {arguments.command} ran out of memory. Work on a smaller part of the "
            "input at a time, or allow the process more memory.",
            file=sys.stderr,
        )
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as with `| head`; the files are written before anything is printed
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


@contextmanager
def _starting() -> Iterator[None]:
    """Prepare a new process, in which this block loads the libraries."""
    if "numpy" in sys.modules or not gc.isenabled():  # a program of the user's has called us
        yield
        return
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle ones would spin, on small matrices
    gc.disable()  # searching the libraries for garbage would take a quarter of their loading time
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _attach_negative_lists(words: list[str]) -> list[str]:
    """Keep argparse from taking -1,2 for a flag, so that the command can say what is wrong."""
    joined = words[:1]
    for word in words[1:]:
        if joined[-1].startswith("--") and re.match(r"-[\d.]+,", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
