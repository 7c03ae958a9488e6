"""The example that each task's page opens on, and the parts that all visitors share."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from threading import RLock

import numpy as np
import pandas as pd

from synthdash.io.tasks.examples import PAIRING_EXAMPLES, pairing_example
from synthdash.models.assembly import AssemblyModel
from synthdash.models.base import Model
from synthdash.models.comparison import ComparisonModel
from synthdash.models.enrichment import EXAMPLES, EnrichmentModel
from synthdash.models.fitting import EXAMPLES as FITTING_EXAMPLES
from synthdash.models.fitting import FittingModel, example_problem
from synthdash.models.pairing import PairingModel

_EXAMPLES: dict[str, Callable[[], Model]] = {
    "fitting": FittingModel.example,
    "assembly": AssemblyModel.example,
    "enrichment": EnrichmentModel.example,
    "pairing": PairingModel.example,
    "compare": ComparisonModel.example,
}
ROUTES = tuple(_EXAMPLES)

_loading = RLock()
"""An example is known by its identity, so two threads must not each make one."""


def opening_model(route: str) -> Model:
    """A visitor's own model of the page's example. Its problem is the same for everyone."""
    with _loading:
        return _EXAMPLES[route]()


@cache
def shared_parts() -> list[object]:
    """Every example's problem, with the tables in it. The order is the same in any process."""
    examples: list[object] = [opening_model(route).param.values()["problem"] for route in ROUTES]
    with _loading:
        examples += map(example_problem, FITTING_EXAMPLES)
        examples += [EnrichmentModel.example(name).problem for name in EXAMPLES]
        examples += [part for name in PAIRING_EXAMPLES for part in pairing_example(name)]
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
