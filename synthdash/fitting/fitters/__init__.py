"""The fitters, each of which turns a `Block` into weights, and their registry.

`entropy` and `raking` are one `calibration` with different `distances`. It takes Newton steps
(`newton_system`, and `caps` where a project sets them) towards the controls' `goals`, and settles
their `conflicts`. `ipu` and `hipf` repeat `proportional_steps`. The page, the command line and the
tests all read `FITTERS`.
"""

from synthdash.fitting.fitters.block import Fitter
from synthdash.fitting.fitters.entropy import entropy
from synthdash.fitting.fitters.hipf import hipf
from synthdash.fitting.fitters.ipu import ipu
from synthdash.fitting.fitters.raking import linear, logit, truncated

FITTERS: dict[str, Fitter] = {
    "entropy": entropy,
    "ipu": ipu,
    "hipf": hipf,
    "linear": linear,
    "raking": entropy,  # the raking distance is the relative entropy
    "logit": logit,
    "truncated": truncated,
}
"""The first is the default."""
