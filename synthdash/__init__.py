"""synthdash: synthetic populations that re-solve as you drag a slider.

The public API is what this module and `synthdash.pairing` list in `__all__`.
"""

from synthdash.core.errors import InfeasibleError, InputError, SynthdashError
from synthdash.core.version import __version__
from synthdash.models.pairing import PairingModel

__all__ = ["InfeasibleError", "InputError", "PairingModel", "SynthdashError", "__version__"]
