import pandas as pd

from synthdash.assembly.diagnostics.summaries import Target
from synthdash.plots.assembly import type_size_bars


def test_many_types_and_sizes_are_charted_by_type():
    index = pd.MultiIndex.from_product([[*"abcde"], range(8)], names=["type", "size"])
    counts = pd.DataFrame({"wanted": 2.0, "obtained": 1.0}, index)
    bars = type_size_bars(Target(counts, "households.csv"), 100).layers[0]
    assert bars[["label", "wanted"]].to_numpy().tolist() == [[kind, 16] for kind in "abcde"]
