"""The kinds of step. Each wraps one task's model."""

from synthdash.scenario.step_kinds.assemble import Assemble
from synthdash.scenario.step_kinds.compare import Compare
from synthdash.scenario.step_kinds.enrich import Enrich
from synthdash.scenario.step_kinds.fit import Fit
from synthdash.scenario.step_kinds.kind import Kind, Promised, Shape
from synthdash.scenario.step_kinds.pair import Pair

__all__ = ["KINDS", "Kind", "Promised", "Shape"]

KINDS: dict[str, Kind] = {
    kind.name: kind for kind in (Fit(), Assemble(), Enrich(), Pair(), Compare())
}
