"""What the charts of an enrichment share: the names of rows, scales, and short numbers."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.enrichment import Problem


class Scale(NamedTuple):
    """Figures that can share an axis: either `shares`, or amounts in the attribute's unit."""

    figures: list[str]
    shares: bool

    def of(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The residuals of these figures."""
        return rows[rows["figure"].isin(self.figures)]

    def measure(self, name: str) -> str:
        """What an axis calls these figures of the attribute `name`."""
        return f"share of {name}" if self.shares else name


def scales(problem: Problem, rows: pd.DataFrame) -> list[Scale]:
    """The scales that some of these residuals are on, with the shares first."""
    marked = list(zip(problem.figures, problem._coded.published.is_share, strict=True))
    both = (Scale([name for name, own in marked if own == kind], kind) for kind in (True, False))
    return [scale for scale in both if len(scale.of(rows))]


def row_names(rows: pd.DataFrame) -> pd.Series:
    """Name each residual's published row."""
    names = rows["attribute"].astype(str) + ": " + rows["modality"].astype(str)
    return names.mask(names == "all: all", "whole population")


def short(value: float) -> str:
    """A number in four characters or so.

    >>> [short(value) for value in (40000, 1234, 12.34, 0.5)]
    ['40k', '1.2k', '12', '0.5']
    """
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k"), (1, "")):
        if abs(value) >= size:
            return f"{value / size:.{int(abs(value) < 9.95 * size)}f}".removesuffix(".0") + suffix
    return f"{value:z.2g}"


def round_span(low: float, high: float) -> tuple[float, float]:
    """Round ends for an axis that holds 0, `low` and `high`.

    >>> round_span(8371, 57000), round_span(-3, 14)
    ((0.0, 60000.0), (-10.0, 20.0))
    """
    low, high = min(low, 0), max(high, 0)
    step = 10 ** np.floor(np.log10(high - low or 1))
    return float(np.floor(low / step) * step), float(np.ceil((high or -low or 1) / step) * step)
