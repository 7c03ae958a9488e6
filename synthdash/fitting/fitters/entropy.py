"""Relative entropy minimisation."""

from synthdash.fitting.fitters.calibration import Calibration
from synthdash.fitting.fitters.distances import exponential

entropy = Calibration(exponential)
"""Minimises Σ w ln(w / prior) under the controls (Bar-Gera et al. 2009; Lee and Fu 2011).

Generalized raking with the raking distance has the same optimum.
"""
