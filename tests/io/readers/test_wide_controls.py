"""Controls with a row per zone give what the long form gives."""

import io

import pandas as pd
import pytest

from synthdash.core.errors import InputError
from synthdash.fitting import fit
from synthdash.io.readers.source import Source
from synthdash.io.tasks.fitting import read_problem
from tests.fitting.cases import planted

TABLES = planted(2)
LONG = TABLES["controls"]
SAMPLE = [
    Source(f"{name}.csv", TABLES[name].to_csv(index=False).encode())
    for name in ("households", "persons", "zones")
]
SMALL = [
    Source("households.csv", b"household_id,size,cars,age\n1,1,0,30\n2,2,1,70\n3,4,2,50\n"),
    Source("persons.csv", b"household_id,sex,age,job\n1,f,30,no\n2,m,70,yes\n3,f,5,no\n"),
]


def one_row(form):
    def write(wide):
        names = [form.format(*key) if key[2] else key[0] for key in wide]
        return wide.set_axis(names, axis=1).to_csv().encode()

    return write


def two_rows(wide):
    return wide.droplevel(0, axis=1)


def merged_cells(wide):
    top = two_rows(wide).columns.to_frame()["attribute"]
    rows = [["", *top.mask(top.duplicated(), "")], [wide.index.name, *(key[2] for key in wide)]]
    text = "".join(";".join(row) + "\n" for row in rows) + wide.to_csv(header=False, sep=";")
    return f"Census of 2021\n\n{text}".encode("utf-16")


def workbook(wide):
    two_rows(wide).to_excel(book := io.BytesIO())
    return book.getvalue()


FORMS = {
    "prefixed": one_row("{1}_{2}"),
    "colons": one_row("{1}:{2}"),
    "in full": one_row("{0}.{1}={2}"),
    "as pandas saves two rows": lambda wide: two_rows(wide).to_csv().encode(),
    "merged cells": merged_cells,
    "workbook": workbook,
}


def weights(*files):
    result = fit(read_problem([*SAMPLE, *files])[0])
    return result.residuals, pd.concat(result.weights())


def read(text, name="controls.csv"):
    problem = read_problem([*SMALL, Source(name, text.encode())])[0]
    rows = problem.controls[["level", "attribute", "category", "count"]].to_numpy().tolist()
    return [f"{level[0]} {a} {c} {n:g}" for level, a, c, n in rows], " ".join(problem.notes)


@pytest.mark.parametrize("form", FORMS)
def test_wide_files_give_what_the_long_one_gives(form):
    files = [Source("controls.csv", LONG.query("geography == 'city'").to_csv(index=False).encode())]
    for (geography, level), rows in LONG.query("geography != 'city'").groupby(
        ["geography", "level"]
    ):
        wide = rows.pivot(index="zone", columns=["level", "attribute", "category"], values="count")
        if wide.shape[1] == 1:
            content = wide.set_axis(["Total"], axis=1).rename_axis(geography).to_csv().encode()
        else:
            content = FORMS[form](wide.rename_axis(geography))
        files.append(Source(f"{geography}_{level}_controls.csv", content))
    expected = weights(Source("controls.csv", LONG.to_csv(index=False).encode()))
    for found, wanted in zip(weights(*files), expected, strict=True):
        pd.testing.assert_frame_equal(found, wanted)


def test_bare_categories_are_traced_to_the_sample():
    rows, notes = read("zone,name,total,1,2,3+,f,m,m:65+\nA,Aston,6,1,2,3,7,8,4\n")
    assert rows[:6] == [
        *("h total  6", "h size 1 1", "h size 2 2", "h size 3+ 3", "p sex f 7", "p sex m 8")
    ]
    assert rows[6] == "p sex:age m:65+ 4"
    assert 'ignored "name"' in notes
    assert '"f" and "m" as categories of the persons\' "sex"' in notes


@pytest.mark.parametrize(
    "text",
    [
        "zone,sex,sex\n,f,m\nA,7,8\n",
        "zone,sex,\n,f,m\nA,7,8\n",
        ",sex,\nzone,f,m\nA,7,8\n",
        "zone,Sex f,sex.m\nA,7,8\n",
    ],
)
def test_layouts_of_a_header(text):
    assert [row.lower() for row in read(text)[0]] == ["p sex f 7", "p sex m 8"]


def test_the_name_of_a_file_settles_its_level():
    assert read("zone,age_0-64\nA,1\n", "controls_persons.csv")[0] == ["p age 0-64 1"]


def test_one_column_alone_may_group_its_thousands():
    assert read('zone,f,m\nA,"1,200",2420\n')[0] == ["p sex f 1200", "p sex m 2420"]


def test_an_empty_cell_is_reported_and_not_taken_for_0():
    rows, notes = read("zone;f;m\nA;1 234,5;\nB;2;3\n")
    assert rows == ["p sex f 1234.5", "p sex f 2", "p sex m 3"]
    assert 'row 2, column "m": the cell is empty' in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("zone,1,2\nA,1,2\n", "could be categories of households.cars or households.size"),
        ("zone,age_0-64\nA,1\n", 'both households and persons have "age"'),
        ("zone,total\nA,1\n", "could count households or persons"),
        ("zone,f,rich\nA,1,2\n", 'column "rich": this is no value of the sample'),
        ("zone,f,sex_f\nA,1,2\n", '"f" and "sex_f" count the same thing'),
        ("zone,sex,sex\n,f,m\nA,7,8\nB,7,-1\n", 'row 4, column "sex=m": -1 is negative'),
        ("zone,f\nA,1\nA,2\n", 'row 3, column "f": .* duplicate of row 2'),
        ("zone;f;m\nA;1.200;2420\n", "column \"f\": '1.200' could be thousands"),
        ("zone,f\nA,many\n", "no column of counts"),
        ("zone,f\nA,x\n", "every count is suppressed"),
    ],
)
def test_what_is_unclear_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
