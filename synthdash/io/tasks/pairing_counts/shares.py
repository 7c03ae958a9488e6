"""Tell whether a table holds shares or counts."""

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.core.errors import InputError
from synthdash.io.tasks.pairing_counts.cells import Cells
from synthdash.pairing.inputs import checks


def are_shares(cells: Cells, sums: FloatArray, notes: list[str]) -> bool:
    """Whether figures with these sums are shares of 1 or of 100, and cannot well be counts."""
    unit = 100 if sums.max(initial=0) > 10 else 1
    if not len(sums) or np.abs(sums / unit - 1).max() > checks.allowance(cells.figures.size):
        return False
    if not cells.is_share and ((cells.figures % 1 == 0).all() or (unit, len(sums)) == (100, 1)):
        return False
    if (gaps := np.abs(sums / unit - 1)).max() > 1e-9:
        notes.append(
            f"{cells.table.name}: the shares summed to {sums[gaps.argmax()]:.6g}, and were "
            f"normalised to {unit}."
        )
    return True


def refuse_other_shares(cells: Cells, ways: str) -> None:
    if cells.is_share or (cells.figures.max() <= 1 and (cells.figures % 1).any()):
        raise InputError(
            f"{cells.table.name}: its shares sum to {cells.figures.sum():.6g}. They must sum to 1 "
            f"or 100%, {ways}. Correct them, or give counts."
        )
