"""Put a population on the map: `homes` for its households, and `destinations` for its persons."""

from synthdash.placement.problem import Problem
from synthdash.placement.result import Result

__all__ = ["Problem", "Result"]
