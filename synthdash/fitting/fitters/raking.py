"""Generalized raking: minimise Σ prior × G(w / prior) under the controls (Deville et al. 1993)."""

import numpy as np

from synthdash.fitting.fitters.calibration import Calibration
from synthdash.fitting.fitters.distances import Distance, logistic, straight

LOGIT_CEILING = 1000
"""The upper bound of the logit distance when none is given."""


def _unbounded_below(low: float, high: float) -> Distance:
    return straight(low or -np.inf, high)


def _bounded_above(low: float, high: float) -> Distance:
    return logistic(low, high if high < np.inf else LOGIT_CEILING)


linear = Calibration(_unbounded_below)
"""The χ² distance. With no lower bound, weights may turn negative."""

truncated = Calibration(straight)
"""The χ² distance within the bounds, and never under 0."""

logit = Calibration(_bounded_above)
"""The logit distance, whose weights near the bounds and never reach them."""
