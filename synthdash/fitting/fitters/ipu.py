"""Iterative proportional updating."""

from collections.abc import Iterator

from synthdash.fitting.fitters.block import Block, Step
from synthdash.fitting.fitters.proportional_steps import Scaling, by_level, repeat


def ipu(block: Block) -> Iterator[Step]:
    """Scale the households of each category in turn, households first (Ye et al. 2009).

    This is Algorithm 3 of Lenormand and Deffuant (2013): it keeps the pass with the lowest δ,
    and ends when δ stops changing.
    """
    households, persons = by_level(block)
    return repeat(block, Scaling(block, block.incidence, households + persons))
