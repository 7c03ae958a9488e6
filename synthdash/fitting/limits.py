"""How large a fit may be. Each limit is checked before the memory that it guards is taken."""

from typing import NamedTuple

from synthdash.core.errors import InputError


class Limit(NamedTuple):
    """The `most` of something that a fit takes, and what to do about more."""

    most: int
    what: str
    cure: str

    def check(self, count: float, place: str) -> None:
        """Refuse a count beyond the limit."""
        if count > self.most:
            raise InputError(
                f"{place}: there are {count:,.0f} {self.what}, and a fit takes {self.most:,} at "
                f"most. {self.cure}"
            )


_SPLIT = "Split the region, or merge categories."
_NARROW = "Tie the sample to a geography, merge categories, or split the region."

CONTROLS = Limit(20_000_000, "controls", _SPLIT)
CATEGORIES = Limit(2_000, "categories", "Merge some, and check that no id is used as a category.")
SLOTS = Limit(100_000_000, "pairs of a finest zone and a category", _SPLIT)
INCIDENCE = Limit(
    1_000_000_000, "pairs of a sampled record and a category", "Use a smaller sample."
)
WEIGHTS = Limit(1_000_000_000, "pairs of a zone and a kind of record", _NARROW)
BLOCK = Limit(
    100_000_000,
    "pairs of a zone and a kind of record to fit together",
    "Merge categories, use a smaller sample, or tie it to smaller seed zones.",
)
BORROWED = Limit(
    50_000_000,
    "pairs of a record and a zone that borrows it",
    "Tie the sample to a wider geography, or do not borrow.",
)
WEIGHT_ROWS = Limit(
    2_000_000_000, "rows of weights", "Choose an integerizer, or tie the sample to a geography."
)
