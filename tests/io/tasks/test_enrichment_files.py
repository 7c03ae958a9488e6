"""Small files in INSEE's layouts and in ours. Every figure in them is invented."""

import csv
import io
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import synthdash as sd
from synthdash.io.output.files import as_file
from synthdash.io.readers.source import Source

SHEETS = {"ENSEMBLE": ""} | {
    f"{sheet}_{at}": f"{prefix}{at}"
    for sheet, prefix, count in (
        ("TAILLEM", "TME", 5),
        ("TYPMENR", "TYM", 6),
        ("TRAGERF", "AGE", 6),
        ("OCCTYPR", "TOL", 2),
    )
    for at in range(1, count + 1)
}
FIGURES = ["Q1", "Q2", "Q3", "D1", "D2", "D3", "D4", "D6", "D7", "D8", "D9", "RD"]
RANKS = [2.5, 5, 7.5, 1, 2, 3, 4, 6, 7, 8, 9, -3]


def figure(prefix, rank, base=0):
    return base + 8000 + 2000 * rank + 10 * list(SHEETS.values()).index(prefix) + 0.5


def insee_rows(prefixes, year, withheld):
    """Two communes in full, and a small one that has only its median."""
    columns = [(p, name, rank) for p in prefixes for name, rank in zip(FIGURES, RANKS, strict=True)]
    yield ["CODGEO", "LIBGEO", *(f"{p}{name}{year}" for p, name, _ in columns)]
    for code, base in (("01004", 0), ("2A004", 5000)):
        yield [code, "Ambérieu", *(figure(p, rank, base) for p, _, rank in columns)]
    marks = (withheld[at % len(withheld)] for at in range(len(columns)))
    small = [27_000 if c[:2] == ("", "Q2") else m for c, m in zip(columns, marks, strict=True)]
    yield ["01001", "L'Abergement", *small]


def workbook(change=lambda book: None):
    book = openpyxl.Workbook()
    book.active.title = "Sommaire"
    for name, prefix in SHEETS.items():
        sheet = book.create_sheet(name)
        for row in (["Revenus 2015"], ["Communes"], ["Mise en ligne"], [], ["Code", "Libellé"]):
            sheet.append(row)
        for row in insee_rows([prefix], 15, [None]):
            sheet.append(row)
    book.create_sheet("Variables").append(["CODGEO", "Code géographique"])
    change(book)
    book.save(stream := io.BytesIO())
    return Source("FILO_DISP_COM.xlsx", stream.getvalue())


def wide_csv():
    rows = insee_rows(SHEETS.values(), 21, ["s", "nd", ""])
    lines = (";".join(str(cell).replace(".", ",") for cell in row) for row in rows)
    return Source("FILO2021_DISP_COM.csv", "\r\n".join(lines).encode())


def source(text, name="deciles.csv"):
    return Source(name, text.encode())


def homes(**columns):
    return Source("homes.csv", pd.DataFrame(columns).to_csv(index=False).encode())


@pytest.mark.parametrize("make", [workbook, wide_csv])
def test_insee_files_are_read_as_published(make):
    table = sd.read_filosofi(make()).set_index(["CODGEO", "attribute", "modality"])
    assert table.groupby("CODGEO").size().to_dict() == {"01001": 1, "01004": 20, "2A004": 20}
    keys = {
        "": ("all", "all"),
        "TME5": ("size", "5_pers_or_more"),
        "TYM1": ("family_comp", "Single_man"),
        "AGE1": ("age", "0_29"),
        "TOL2": ("ownership", "Tenant"),
    }
    for prefix, key in keys.items():
        assert table.loc["01004", *key].tolist() == [figure(prefix, at) for at in range(1, 10)]
    assert table.loc["01001", "all", "all"].dropna().to_dict() == {"D5": 27_000}


def test_the_older_xls_format():
    table = sd.read_filosofi(Path(__file__).parent / "samples/filosofi.xls")
    assert table[["CODGEO", "modality", "D5"]].to_numpy().tolist() == [
        ["01004", "all", 16_000.5],
        ["01004", "Owner", 19_200.5],
        ["01004", "Tenant", 13_600.5],
    ]


@pytest.mark.parametrize("make", [workbook, wide_csv])
def test_a_population_in_its_own_terms_is_enriched_from_insee(make):
    file = homes(commune=["01004", "2A004", "01001", "01999"] * 900, persons=[1, 2, 7] * 1200)
    model = sd.EnrichmentModel.from_files(file, make(), columns={"size": "persons"})
    medians = model.result.population.groupby("commune")["income"].median().to_dict()
    wanted = {"01004": 18_000, "2A004": 23_000, "01001": 27_000, "01999": 18_000}
    assert medians == pytest.approx(wanted, rel=0.005)
    notes = " ".join(model.warnings)
    assert 'no column "family_comp", "age" and "ownership"' in notes
    assert 'Zone "01999": no row is published' in notes
    assert 'Zone "01001": few rows are published' in notes


def test_a_second_file_gives_the_wider_area():
    department = source("CODGEO;D121;Q221;D921\n01;30000;40000;60000\n", "DEP.csv")
    file = homes(CODGEO=["01004", "01999"] * 500)
    drawn = sd.EnrichmentModel.from_files(file, [wide_csv(), department]).result.population
    assert drawn.groupby("CODGEO")["income"].median().tolist() == pytest.approx([18e3, 4e4], 0.005)


def test_the_files_of_iris():
    table = sd.read_filosofi(source("IRIS;DISP_MED19;DISP_D119;DISP_Q119\n010040101;20000;ns;9\n"))
    assert table.dropna(axis=1).to_numpy().tolist() == [["010040101", "all", "all", 20_000]]


def test_a_figure_typed_as_text_keeps_its_thousands():
    def retype(book):
        book["ENSEMBLE"]["D9"] = "27,000"

    assert sd.read_filosofi(workbook(retype)).query("CODGEO == '01001'")["D5"].item() == 27_000


def test_a_fault_in_a_workbook_names_its_sheet_and_row():
    file = workbook(lambda book: book["TAILLEM_2"].cell(8, 8, 1))
    with pytest.raises(sd.InputError, match=r"xlsx, row 8 of sheet TAILLEM_2 \(zone 2A004, size"):
        sd.EnrichmentModel.from_files(homes(CODGEO=["01004"], size=[2]), file)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (source("CODGEO;TP6021\n01004;12\n"), "no column is a decile"),
        (source("CODGEO;D120;D121\n01004;12;13\n"), "several years"),
        (source("CODGEO;D121\n01004;s\n"), "every decile is withheld"),
        (source("CODGEO;D121\n01004;low\n"), "row 2, column \"D1\": 'low'"),
        (source("attribute,modality,D1\nall,all,3\n"), "not in INSEE's layout"),
        (Source("a.xlsx", b"PK\x03\x04 cut short"), "not a readable workbook"),
    ],
)
def test_other_files_are_refused(file, message):
    with pytest.raises(sd.InputError, match=message):
        sd.read_filosofi(file)


@pytest.mark.parametrize(
    "text",
    [
        "Attribute;Modality;D1;Median;D9\nAll;;-1 200,5;10 303 €;41308\n",
        'attribute,modality,P10,P50,P90\nall,all,"-1,200.5","10,303",41308\n',
        "attribute\tmodality\t0.9\t0.5\t0.1\tsource\nall\tall\t41308\t10303\t−1200.5\tINSEE\n",
    ],
)
def test_figures_as_people_write_them(text):
    result = sd.EnrichmentModel.from_files(homes(id=range(9), x=1), source(text)).result
    assert result.residuals["published"].tolist() == [-1200.5, 10_303, 41_308]


def test_percentages_and_weights_with_decimal_commas():
    file = source("w;k\n" + "1,5;a\n0,5;a\n" * 100, "homes.csv")
    table = source("attribute;modality;no;yes\nk;a;37,5 %;62,5 %\n")
    drawn = sd.EnrichmentModel.from_files(file, table, weight="w", column="car").result.population
    assert drawn["w"][:2].tolist() == ["1,5", "0,5"]
    weights = drawn["w"].map({"1,5": 1.5, "0,5": 0.5})
    assert weights[drawn["car"] == "no"].sum() == pytest.approx(75, abs=1.5)


def test_every_cell_comes_back_as_it_was():
    rows = [
        ["", "code", "tenure", "remark"],
        ["7", "01001", " own ", 'a, "b"\nc'],
        ["3", "1.50", "loue\u0301", "NA"],
        ["3", "1e5", "", "  "],
    ]
    csv.writer(text := io.StringIO()).writerows(rows)
    table = source("attribute,modality,median\ntenure,own,5\ntenure,loué,3\n")
    model = sd.EnrichmentModel.from_files(source(text.getvalue(), "homes.csv"), table)
    written = as_file(model.files()["population.csv"]).read().decode()
    assert [row[:-1] for row in csv.reader(io.StringIO(written))] == rows
    assert model.result.residuals["modality"].tolist() == ["own", "loué"]


def insee(name, header="D121;Q221;D921", code="01004"):
    return source(f"CODGEO;{header}\n{code};9000;20000;41000\n", name)


def test_the_user_is_told_once_that_the_figures_are_per_unit():
    files = [insee("FILO2021_DISP_COM.csv"), insee("dec_dep.csv", code="01")]
    with pytest.warns(sd.SynthdashWarning, match="per consumption unit"):
        sd.read_filosofi(files[0])
    model = sd.EnrichmentModel.from_files(homes(CODGEO=["01004"] * 9, n=1, uc=1), files)
    assert sum("per consumption" in note for note in model.files()["report.json"]["warnings"]) == 1
    model.consumption_units = "uc"
    (note,) = (note for note in model.warnings if "per consumption" in note)
    assert "--weight" in note
    assert "--consumption-units" not in note
    model.weight = "n"
    assert not any("per consumption" in note for note in model.warnings)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ([insee("a.csv"), insee("b.csv", "D119;Q219;D919")], "2019 here and 2021 in a.csv"),
        ([insee("FILO2019_DISP_COM.csv")], "file name: .* 2019 here and 2021 in column"),
        ([insee("a.csv", "DISP_D121;DEC_D121;DISP_D921")], "declared here and disposable"),
        ([insee("FILO2021_DEC_COM.csv"), insee("FILO2021_DISP_DEP.csv")], "kinds of income"),
        ([insee("BASE_TD_FILO_IRIS_2021_DEC.csv", "DISP_D121;x;y")], "kinds of income"),
    ],
)
def test_a_mix_of_years_or_of_incomes_is_refused(files, message):
    with pytest.raises(sd.InputError, match=message):
        sd.EnrichmentModel.from_files(homes(CODGEO=["01004"], n=1), files)


def test_a_title_tells_the_kind_of_income():
    file = workbook(lambda book: book["ENSEMBLE"].cell(2, 1, "Distribution des revenus déclarés"))
    with pytest.raises(sd.InputError, match="disposable here and declared in title of sheet ENS"):
        sd.read_filosofi(file)


def test_an_earlier_report_beside_the_output_is_named(tmp_path):
    model = sd.EnrichmentModel.from_files(homes(CODGEO=["01004"], n=1), insee("a.csv"))
    for name in ("x.report.json", "x.residuals.csv", "report.html"):
        (tmp_path / name).touch()
    left = '"x.residuals.csv", "x.report.json" and "report.html"'
    assert f"{tmp_path}: this run did not write {left}." in model.save(tmp_path / "x.csv")
    assert not any("did not write" in note for note in model.save(tmp_path / "y.csv"))
