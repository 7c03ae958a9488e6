"""The time and memory that a fit will take. The rates are measured by benchmarks/fitting.py."""

from typing import NamedTuple

import numpy as np

from synthdash.core.errors import InputError
from synthdash.core.memory import require_memory
from synthdash.fitting.preparation.partition import Partition

MOST_UNITS = 200_000_000


class Estimate(NamedTuple):
    """Seconds on one core and bytes of memory, for the command with its default methods."""

    seconds: float
    memory: float


def estimate(partition: Partition, sample_cells: int) -> Estimate:
    """Estimate a whole run, for a sample whose tables have so many cells."""
    coded, zones = partition.coded, np.count_nonzero(partition.size)
    members = len(coded.sample.owner) / len(coded.sample.prior)
    rows, controls = partition.size.sum() * (1 + members), len(coded.controls.zone)
    width = len(partition.categories)
    weights = partition.pairs.sum() * (2e-7 + 2e-10 * width**2) + 5e-3 * len(partition.groups)
    seconds = 0.7 + 3e-7 * sample_cells + 1e-5 * controls + weights + 1e-3 * zones + 5e-7 * rows
    held = 180e6 + 30 * sample_cells + 700 * controls + 40 * coded.slots.size
    return Estimate(seconds, held + max(_weights_bytes(partition), _copies_bytes(partition)))


def require_for_weights(partition: Partition) -> None:
    """Refuse a block that is too large for the memory."""
    require_memory(
        _weights_bytes(partition),
        partition.coded.source,
        f"fitting {partition.pairs.max(initial=0):,} weights at once",
        "Merge categories, or use a smaller sample.",
    )


def require_for_copies(partition: Partition) -> None:
    """Refuse a population that is too large, or a block of it that is too large for the memory."""
    source, unit = partition.coded.source, partition.coded.sample.unit
    if (wanted := partition.size.sum()) > MOST_UNITS:
        raise InputError(
            f"{source}: {wanted:,.0f} {unit} are wanted, and one run makes "
            f'{MOST_UNITS:,} at most. Split the region, or use the integerizer "none".'
        )
    require_memory(
        _copies_bytes(partition),
        source,
        f"drawing {_largest_block(partition):,.0f} {unit} at once",
        'Split the largest zones, or use the integerizer "none".',
    )


def _weights_bytes(partition: Partition) -> float:
    """A line search holds a few sets of weights, and a Newton step a matrix for each zone."""
    squares = partition.costs * len(partition.categories) ** 2
    return float((90 * partition.pairs + 32 * squares).max(initial=0))


def _copies_bytes(partition: Partition) -> float:
    """Each copy takes a few numbers while its zone is drawn, and fewer while its block is held."""
    at_once = _largest_block(partition) if partition.caps else partition.size.max()
    return float(36 * at_once + 16 * _largest_block(partition))


def _largest_block(partition: Partition) -> float:
    return max((partition.size[zones].sum() for zones in partition.groups), default=0)
