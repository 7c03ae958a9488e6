"""Problems small enough to see whole, and what the real solvers do to them step by step.

`village` is a small fitting problem. `steps` records IPF, IPU and HIPF on it, and `rounding` makes
its weights whole. `street` is a small pairing problem whose figures conflict. `hamlet` is assembled
from its tables, and `incomes` gives forty households an income.
"""
