"""Turn fractional weights into whole numbers of copies.

An integerizer takes a `task` and gives counts. `trs`, `pp` and `largest_remainders` round each zone
alone. `balanced` draws among the `remainders`, and then makes `swaps` that bring the controls
closer. `two_way` is apart from these: it rounds a table and keeps both of its margins.
"""

from synthdash.numerics.integerize.balanced import balanced
from synthdash.numerics.integerize.largest_remainders import largest_remainders
from synthdash.numerics.integerize.pp import proportional_probabilities
from synthdash.numerics.integerize.task import Integerizer, zone_by_zone
from synthdash.numerics.integerize.trs import truncate_replicate_sample

INTEGERIZERS: dict[str, Integerizer] = {
    "balanced": balanced,
    "trs": zone_by_zone(truncate_replicate_sample),
    "pp": zone_by_zone(proportional_probabilities),
    "round": zone_by_zone(largest_remainders),
}
"""The registry that the page, the command line and the tests read. The first is the default."""
