"""Number the examples' problems and tables, so that they can be recognised in any process."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import cache

import numpy as np
import pandas as pd

from synthdash import tasks
from synthdash.scenario.step_kinds import KINDS


@cache
def shared_parts() -> list[object]:
    """Every example's data, with the tables in it. The order is the same in any process."""
    with tasks.example_lock:
        examples = [
            part
            for kind in KINDS.values()
            for name in kind.examples
            for part in kind.held(kind.example(name))
            if part is not None
        ]
    return [*examples, *_inside(examples)]


@cache
def positions() -> dict[int, int]:
    """The position of each of `shared_parts`, by its `id`."""
    return {id(part): at for at, part in enumerate(shared_parts())}


def _inside(value: object) -> Iterator[object]:
    if isinstance(value, np.ndarray | pd.DataFrame):
        yield value
    elif is_dataclass(value):
        yield value
        yield from _inside([getattr(value, field.name, None) for field in fields(value)])
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _inside(item)
