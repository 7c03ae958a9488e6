"""The kinds of zone. Every figure is invented, to look like a town of western Europe."""

from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True)
class Character:
    """Who lives in a zone. `affluence`, `density` and `campus` are shifts of log-odds."""

    types: tuple[float, ...]  # relative frequencies of the household types
    stages: tuple[float, ...]  # of young, middle-aged and old households without children
    affluence: float
    density: float
    campus: float

    def varied(self, rng: np.random.Generator) -> "Character":
        """A zone of this kind with random differences, so that no two zones are alike."""
        return replace(
            self,
            types=tuple(rng.lognormal(np.log(self.types), 0.2)),
            stages=tuple(rng.lognormal(np.log(self.stages), 0.2)),
            affluence=rng.normal(self.affluence, 0.45),
            density=rng.normal(self.density, 0.35),
        )


CHARACTERS = {
    "centre": Character((48, 22, 15, 9, 6), (38, 37, 25), affluence=0.0, density=1.3, campus=0.3),
    "students": Character((50, 15, 9, 5, 21), (78, 13, 9), affluence=-0.4, density=1.1, campus=2.0),
    "suburb": Character((19, 28, 41, 10, 2), (14, 52, 34), affluence=0.3, density=-1.0, campus=0.0),
    "retired": Character((37, 43, 14, 4, 2), (6, 26, 68), affluence=0.2, density=-0.5, campus=-0.3),
}
# How often each character is drawn for a zone that is given none.
SHARES = {"centre": 0.25, "students": 0.1, "suburb": 0.45, "retired": 0.2}
