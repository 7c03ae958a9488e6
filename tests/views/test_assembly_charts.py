import pandas as pd

from synthdash.assembly.diagnostics.summaries import Target
from synthdash.plots.assembly import couple_map, type_size_bars
from synthdash.plots.chart import rendered


def test_many_types_and_sizes_are_charted_by_type():
    index = pd.MultiIndex.from_product([[*"abcde"], range(8)], names=["type", "size"])
    counts = pd.DataFrame({"wanted": 2.0, "obtained": 1.0}, index)
    bars = type_size_bars(Target(counts, "households.csv"), 100).layers[0]
    assert bars[["label", "wanted"]].to_numpy().tolist() == [[kind, 16] for kind in "abcde"]


def test_couples_by_single_years_are_counted_in_decades_which_show_their_values():
    ages = pd.DataFrame({"low": range(100), "high": range(100)}, index=[*map(str, range(100))])
    couples = pd.DataFrame(0, index=ages.index, columns=ages.index)
    couples.loc["31", "39"], couples.loc["35", "30"], couples.loc["79", "95"] = 1000, 200, 3
    cells, *written = couple_map(couples, ages, 5000).layers
    found = cells[["row", "column", "color"]].to_numpy().tolist()
    assert found == [["30-39", "30-39", 1200], ["70-79", "80+", 3]]
    assert [words["text"].tolist() for words in written] == [["3"], ["1,200"]]


def test_the_colour_bar_of_couples_writes_large_counts_in_full():
    ages = pd.DataFrame({"high": range(29, 90, 10)}, index=[*"abcdefg"])
    couples = pd.DataFrame(300_000, index=ages.index, columns=ages.index)
    (bar,) = rendered(couple_map(couples, ages, 4_000_000)).right
    assert bar.formatter.format == "0,0.[0]"
