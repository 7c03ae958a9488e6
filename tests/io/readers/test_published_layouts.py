"""A tidy table, written in a random published layout, is read back as the same table."""

import csv
import io
import random
import zipfile
from itertools import product

import openpyxl
import pandas as pd
import pytest

from synthdash.io.readers.count_tables import tidy_counts
from synthdash.io.readers.source import Source
from synthdash.io.readers.tables import read_table
from synthdash.io.tasks.fitting import read_problem

AGES = [
    ["0-17", "18-64", "65+"],
    ["Aged 17 and under", "Aged 18 to 64 years", "Aged 65 and over"],
    ["Moins de 18 ans", "18 à 64 ans", "65 ans ou plus"],
    ["unter 18", "18 bis unter 65", "65 und älter"],
    ["Y_LT18", "Y18-64", "Y_GE65"],
    ["[0,18)", "[18,65)", "[65,Inf)"],
]
TITLES = [
    [["Table 7: persons by sex and age"], []],
    [["Census"], [], ["Filters:"], ["Default Summation", "Persons"], [], []],
    [["Sex by age"], ["population :", "All residents"], ["date :", "2021"], []],
]
FOOTNOTES = [
    [[], ["Source: the statistics office"]],
    [[], [], ["INFO", "Cells were adjusted at random."], [], ["(c) The office 2021"]],
    [["Note: figures are rounded", " and may not add up"]],
    [[], ["Some counts are withheld to protect privacy."]],
]
SAMPLE = "sex,age\n" + "".join(f"{sex},{age}\n" for sex, age in product("fm", (5, 40, 80)))


def published(seed):
    """A file, and its true counts by zone, sex and age."""
    rng = random.Random(seed)
    zones, ages = rng.choice([["North", "South", "Old Town"], ["01", "02", "10"]]), rng.choice(AGES)
    truth = {key: rng.randint(50, 4000) for key in product(zones, "fm", ages)}
    word = rng.choice(["Total", "TOTAL", "Ensemble", "Insgesamt"])
    axes = [zones, ["f", "m"], ages]
    totalled = [rng.random() < 0.5 for _ in axes]
    for at, label in enumerate([rng.choice([word, "All zones"]), word, word]):
        axes[at] = (
            rng.choice([[label, *axes[at]], [*axes[at], label]]) if totalled[at] else axes[at]
        )
    hidden = rng.choice([*truth]) if any(totalled[1:]) and rng.random() < 0.5 else None
    grouped = rng.choice(["{}", "{:,}"])

    def cell(*key):
        given = [(at, label) for at, label in enumerate(key) if label in {k[at] for k in truth}]
        count = sum(n for own, n in truth.items() if all(own[at] == x for at, x in given))
        return rng.choice(["x", "..", "-", "c"]) if key == hidden else grouped.format(count)

    layout = rng.choice(["long", "long", "ages across", "both across"])
    if layout == "long":
        header = [["zone", "sex", "age", rng.choice(["count", "", "OBS_VALUE", "Observation"])]]
        rows, labels = [[*key, cell(*key)] for key in product(*axes)], 3
        if header[0][-1] and rng.random() < 0.4:
            header, rows = [[*header[0], "moe"]], [[*row, "12"] for row in rows]
    elif layout == "ages across":
        header = rng.choice(
            [
                [["zone", "sex", *(f"age={age}" for age in axes[2])]],
                [["", "age", *axes[2]], ["zone", "sex"]],
            ]
        )
        rows = [[*key, *(cell(*key, age) for age in axes[2])] for key in product(*axes[:2])]
        labels = 2
    else:
        columns = [*product(*axes[1:])]
        sexes = [sex * (age == axes[2][0] or seed % 2) for sex, age in columns]
        header = [["sex", *sexes], ["age", *(age for _, age in columns)], ["zone"]]
        rows, labels = [[zone, *(cell(zone, *key) for key in columns)] for zone in axes[0]], 1
    if rng.random() < 0.5:  # labels stand only where they change
        for row, above in reversed([*zip(rows[1:], [row[:] for row in rows], strict=False)]):
            same = [row[: at + 1] == above[: at + 1] for at in range(labels)]
            row[:labels] = ["" if alike else x for x, alike in zip(row, same, strict=False)]
    rows = [*rng.choice([[], *TITLES]), *header, *rows, *rng.choice([[], *FOOTNOTES])]
    return saved(rows, rng), truth, ages


def saved(rows, rng):
    stream, form = io.BytesIO(), rng.choice(["csv", "padded", "tabs", "xlsx", "zip"])
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([cell or None for cell in row])
        book.save(stream)
        return stream.getvalue()
    width, text = max(map(len, rows)) * (form == "padded"), io.StringIO()
    rows = (row + [""] * (width - len(row)) for row in rows)
    csv.writer(text, delimiter="\t" if form == "tabs" else ",").writerows(rows)
    if form != "zip":
        return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("download.csv", text.getvalue())
        archive.writestr("readme.txt", "How to cite this table")
    return stream.getvalue()


@pytest.mark.parametrize("seeds", [range(start, start + 25) for start in range(0, 100, 25)])
def test_an_assemblys_table(seeds):
    for seed in seeds:
        content, truth, _ = published(seed)
        tidy = tidy_counts(read_table(Source("persons.csv", content)), ["zone"], [])
        assert list(tidy) == ["zone", "sex", "age", "count"], seed
        counts = tidy.set_index(["zone", "sex", "age"])["count"].astype(float)
        assert (counts.to_dict(), len(counts)) == (truth, len(truth)), seed


@pytest.mark.parametrize("seeds", [range(start, start + 25) for start in range(100, 200, 25)])
def test_a_fits_controls(seeds):
    for seed in seeds:
        content, truth, ages = published(seed)
        files = [Source("controls.csv", content), Source("persons.csv", SAMPLE.encode())]
        coded = read_problem(files)[0]._coded
        table = coded.controls.table.set_index(["zone", "category"])["wanted"]
        totals = pd.Series(truth).groupby(level=0).sum()
        expected = {(zone, f"{sex}:{age}"): n for (zone, sex, age), n in truth.items()}
        if "" in table.index.get_level_values(1):
            expected |= {(zone, ""): n for zone, n in totals.items()}
        assert table.to_dict() == expected, seed
        labels = [category.label for category in coded.controls.categories]
        records = [coded.incidence[labels.index(f"{s}:{a}")] for s, a in product("fm", ages)]
        assert [record.nonzero()[0].tolist() for record in records] == [[at] for at in range(6)]
