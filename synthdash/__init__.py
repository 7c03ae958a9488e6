"""synthdash: synthetic populations that re-solve as you drag a slider.

The public API is what this module and the packages in `_PACKAGES` list in `__all__`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from synthdash.core.errors import InfeasibleError, InputError, SynthdashError
from synthdash.core.memory import set_probe as _set_memory_probe
from synthdash.core.version import __version__
from synthdash.core.warnings import SynthdashWarning
from synthdash.io.free_memory import free_bytes as _free_bytes
from synthdash.released_paths import install as _install_released_paths

if TYPE_CHECKING:
    from synthdash.fitting import ipf
    from synthdash.io.tasks.enrichment import read_filosofi
    from synthdash.models.assembly import AssemblyModel
    from synthdash.models.comparison import ComparisonModel
    from synthdash.models.enrichment import EnrichmentModel
    from synthdash.models.fitting import FittingModel
    from synthdash.models.learn import LearnModel
    from synthdash.models.matching import MatchingModel
    from synthdash.models.pairing import PairingModel
    from synthdash.models.placement import PlacementModel
    from synthdash.scenario.model import ScenarioModel

__all__ = [
    "AssemblyModel",
    "ComparisonModel",
    "EnrichmentModel",
    "FittingModel",
    "InfeasibleError",
    "InputError",
    "LearnModel",
    "MatchingModel",
    "PairingModel",
    "PlacementModel",
    "ScenarioModel",
    "SynthdashError",
    "SynthdashWarning",
    "__version__",
    "ipf",
    "read_filosofi",
]

_HOMES = {
    "AssemblyModel": "models.assembly",
    "ComparisonModel": "models.comparison",
    "EnrichmentModel": "models.enrichment",
    "FittingModel": "models.fitting",
    "LearnModel": "models.learn",
    "MatchingModel": "models.matching",
    "PairingModel": "models.pairing",
    "PlacementModel": "models.placement",
    "ScenarioModel": "scenario.model",
    "ipf": "fitting",
    "read_filosofi": "io.tasks.enrichment",
}
_PACKAGES = ("assembly", "enrichment", "fitting", "pairing", "placement")

_set_memory_probe(_free_bytes)
_install_released_paths()


def __getattr__(name: str) -> Any:
    """Load a task when it is first used, so that a command does not wait for the others."""
    if name in _HOMES:
        return getattr(import_module(f"synthdash.{_HOMES[name]}"), name)
    if name in _PACKAGES:
        return import_module(f"synthdash.{name}")
    raise AttributeError(f"module 'synthdash' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_PACKAGES])
