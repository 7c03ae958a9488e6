import pandas as pd

from synthdash.assembly.diagnostics.summaries import Target
from synthdash.plots.assembly import couple_map, type_size_bars
from synthdash.plots.chart import rendered


def test_many_types_and_sizes_are_charted_by_type():
    index = pd.MultiIndex.from_product([[*"abcde"], range(8)], names=["type", "size"])
    counts = pd.DataFrame({"wanted": 2.0, "obtained": 1.0}, index)
    bars = type_size_bars(Target(counts, "households.csv"), 100).layers[0]
    assert bars[["label", "wanted"]].to_numpy().tolist() == [[kind, 16] for kind in "abcde"]


def test_the_colour_bar_of_couples_writes_large_counts_in_full():
    ages = pd.DataFrame({"high": [39, 99]}, index=["20-39", "40+"])
    couples = pd.DataFrame(300_000, index=ages.index, columns=ages.index)
    (bar,) = rendered(couple_map(couples, ages, 4_000_000)).right
    assert bar.formatter.format == "0,0.[0]"
