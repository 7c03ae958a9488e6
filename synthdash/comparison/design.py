"""Which runs an experiment takes."""

from typing import Any, NamedTuple

from synthdash.comparison.methods import Run
from synthdash.core.checks import choice

SWEEPS: dict[str, tuple[int, ...]] = {
    "sample_percent": (5, 50, 25, 15, 35, 10, 20, 30, 40, 45),
    "trials": (1, 2000, 100, 10, 1000, 3, 30, 300),
    "inconsistency": (0, 20, 10, 5, 15),
}
"""The settings that an experiment varies. Their order lets a curve take its shape early."""


class Design(NamedTuple):
    """The settings of a comparison. An experiment varies one, and holds the others."""

    rivals: tuple[str, ...]
    seeds: range
    sample_percent: float
    pooled: bool
    trials: int
    repeats: int
    inconsistency: float

    def runs(self, **changes: float) -> list[Run]:
        """Every method with every seed, at these settings or with some changed."""
        settings: dict[str, Any] = self._asdict() | changes
        rivals, seeds = settings.pop("rivals"), settings.pop("seeds")
        return [Run.of(rival, seed, **settings) for seed in seeds for rival in rivals]

    def points(self, setting: str) -> dict[float, list[Run]]:
        """The runs for each value of a setting, starting with its present one."""
        values = choice(SWEEPS, setting, "setting")
        return {at: self.runs(**{setting: at}) for at in (getattr(self, setting), *values)}

    def sweep(self, setting: str) -> list[Run]:
        """An experiment's runs: all its points with one seed, then with the next."""
        runs = dict.fromkeys(run for point in self.points(setting).values() for run in point)
        return sorted(runs, key=lambda run: run.seed)
