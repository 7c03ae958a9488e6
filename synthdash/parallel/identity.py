"""What decides a run's numbers: its input, and the code that works on it."""

import hashlib
import json
import sys
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

from synthdash.core.threads import one_thread
from synthdash.core.version import __version__

_INTERFACES = ("plots", "views", "cli")


def versions(libraries: tuple[str, ...]) -> dict[str, str]:
    """Those of synthdash, Python and some libraries. An edit to our solvers is a new version."""
    return {
        "synthdash": f"{__version__} (source {_source()})",
        "Python": "{}.{}".format(*sys.version_info),
        **{name: import_module(name).__version__ for name in libraries},
    }


@cache
def _source() -> str:
    """The same in a checkout and in a wheel, which also holds the examples' script."""
    root = Path(__file__).parents[1]
    packages = (path.parent for path in root.glob("*/__init__.py"))
    paths = (path for one in packages if one.name not in _INTERFACES for path in one.rglob("*.py"))
    modules = (path for path in paths if path.with_name("__init__.py").exists())
    return digest(sorted(path.read_text(encoding="utf-8") for path in modules))[:12]


def arithmetic() -> str:
    """A hash of some sums, whose last digits depend on the processor and on numpy's build."""
    table = np.random.default_rng(0).random((300, 37))
    single = table.astype(np.float32)
    with one_thread():
        square = table.T @ table
        sums = [np.linalg.solve(square, table[0]), table @ table[0], single @ single[:50].T]
    return digest([np.exp(table), np.log(table), square, *sums])


def digest(value: object) -> str:
    """A hash of arrays, tables and plain values, however nested, that any process would give.

    >>> digest([np.arange(2), "a"]) == digest([np.arange(2), "a"]) != digest([np.arange(2.0), "a"])
    True
    """
    found = hashlib.sha256()
    for piece in _spelled(value):
        found.update(piece)
    return found.hexdigest()


def _spelled(value: object) -> Iterator[bytes | memoryview]:
    if isinstance(value, pd.DataFrame | Mapping):
        value = list(value.items())
    elif isinstance(value, pd.Series | pd.Index):
        value = value.to_numpy()
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.dtype == object):
        value = value.tolist()
    if isinstance(value, np.ndarray):
        yield f"<{value.dtype.str}{value.shape}".encode()
        yield np.ascontiguousarray(value).data
    elif isinstance(value, list | tuple):
        yield f"[{len(value)},".encode()
        for item in value:
            yield from _spelled(item)
    else:
        yield f"{json.dumps(value)},".encode()
