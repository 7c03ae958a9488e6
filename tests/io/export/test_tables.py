"""CSV, Parquet and xlsx, each read back by a reader that is not ours."""

import io
import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from synthdash import AssemblyModel, EnrichmentModel
from synthdash.cli import main
from synthdash.core.errors import InputError
from synthdash.io.export import csv, parquet, xlsx
from synthdash.io.output.files import Parts, as_file
from tests.io.export.cases import LABELS, ZONES, read_text

TOY = Path(__file__).parents[3] / "data/pairing/toy.json"


def read(path):
    if path.suffix == ".parquet":
        return pd.read_parquet(path)
    sheet = openpyxl.load_workbook(path).active
    assert {cell.data_type for row in sheet for cell in row} <= {"s", "n", "b"}
    header, *rows = sheet.values
    return pd.DataFrame(rows, columns=header)


@pytest.mark.parametrize("format", ["parquet", "xlsx"])
def test_labels_stay_text_and_measures_are_numbers(fit, format):
    assert fit("--out plain") == fit(f"--format {format}") == fit(f"--format {format} --out 2") == 0
    homes, plain = read(Path(f"out/households.{format}")), read_text("plain/households.csv")
    assert (set(homes["tract"]), set(homes["kind"])) == (set(ZONES), set(LABELS))
    for name in ("source_id", "tract", "kind", "cars"):
        assert homes[name].tolist() == plain[name].tolist()
    np.testing.assert_array_equal(homes["income"], pd.to_numeric(plain["income"]))
    ages = read_text("plain/persons.csv")["age"].astype(int)
    assert read(Path(f"out/persons.{format}"))["age"].tolist() == ages.tolist()
    report = json.loads(Path("out/report.json").read_text())
    assert report["files"] == [f"{n}.{format}" for n in ("households", "persons", "residuals")]
    assert not any("formula" in line for line in report["warnings"])
    for name in report["files"]:
        assert Path("out", name).read_bytes() == Path("2", name).read_bytes()


@pytest.mark.parametrize("format", ["parquet", "xlsx"])
def test_weights_come_in_parts(fit, format):
    assert fit(f"--integerizer none --format {format}") == 0
    sums = read(Path(f"out/weights.{format}")).groupby("tract")["weight"].sum()
    assert sums.to_dict() == pytest.approx(dict(zip(ZONES, [10, 15, 20], strict=True)))


def test_csv_is_verbatim_and_warns_of_formulas(fit, capsys):
    assert fit() == 0
    assert set(read_text("out/households.csv")["kind"]) == set(LABELS)
    warning = 'households.csv: a spreadsheet would take "=1+1" for a formula'
    assert warning in capsys.readouterr().err
    warnings = json.loads(Path("out/report.json").read_text())["warnings"]
    assert any(line.startswith(warning) and "xlsx" in line for line in warnings)


@pytest.mark.parametrize("columns", [["a"], ["a", "b"]])
@pytest.mark.parametrize(
    ("cell", "warned"),
    [(cell, True) for cell in ("=A1", "+A1", "-2+3", "@SUM(A1)", "\t=1")]
    + [(cell, False) for cell in ("-1.5", "-1e-05", "+5", "5+", "-", "a=b")],
)
def test_what_counts_as_a_formula(cell, warned, columns):
    warnings = []
    as_file(csv.encode("x.csv", pd.DataFrame(cell, [0], columns), warnings))
    assert bool(warnings) == warned


@pytest.mark.parametrize("seed", range(10))
def test_any_text_comes_back(seed):
    rng = np.random.default_rng(seed)
    bits = [*"<>&\"'=+ \t\r\n\x01\x1f,0é😀", "_x0041_", "]]>", "&amp;"]
    table = pd.DataFrame({"=n": rng.normal(size=40) * 1e6, "big": 10**17 + np.arange(40)})
    table["<t>"] = ["".join(rng.choice(bits, rng.integers(1, 6))) for _ in range(40)]
    parts = Parts(lambda: (table[:7], table[7:7], table[7:]), 40)
    assert pd.read_parquet(as_file(parquet.encode("x", parts))).equals(table)
    book = CalamineWorkbook.from_filelike(as_file(xlsx.encode("x.xlsx", parts)))
    rows = table.astype({"big": str}).to_numpy().tolist()
    assert book.get_sheet_by_index(0).to_python() == [list(table), *rows]


def test_what_a_sheet_cannot_hold_is_refused():
    with pytest.raises(InputError, match=r"persons.xlsx: it has 1,048,576 rows.*parquet"):
        xlsx.encode("persons.xlsx", pd.DataFrame({"id": np.zeros(2**20, np.int8)}))
    with pytest.raises(InputError, match="32,768 characters"):
        xlsx.encode("x.xlsx", pd.DataFrame({"a": ["x" * 2**15]})).write(io.BytesIO(), int)


def test_parquet_without_pyarrow_names_the_cure(fit, monkeypatch, capsys):
    monkeypatch.setattr("synthdash.io.export.find_spec", lambda name: None)
    assert fit("--format parquet") == 2
    assert "pip install pyarrow" in capsys.readouterr().err


def test_an_earlier_format_in_the_folder_is_pointed_out(fit, capsys):
    assert fit() == fit("--format matsim") == 0
    assert 'did not write "households.csv" and "persons.csv"' in capsys.readouterr().err


def test_pair_takes_a_format(tmp_path):
    assert main(["pair", str(TOY), "--generate", "--format=parquet", f"--out={tmp_path}"]) == 0
    counts, links = (read(tmp_path / f"{name}.parquet") for name in ("link_counts", "links"))
    assert counts["count"].sum() == len(links) > 0


def test_an_assembled_population_can_be_tabulated_again(tmp_path):
    model = AssemblyModel.example()
    model.export(tmp_path / "out", "parquet")
    assert read(tmp_path / "out/persons.parquet").equals(model.result.persons)
    assert read(tmp_path / "out/leftover_persons.parquet").empty
    assert main(["tabulate", str(tmp_path / "out"), "--out", str(tmp_path / "tables")]) == 0


@pytest.mark.parametrize("name", ["x.parquet", "x.XLSX"])
def test_enrich_writes_what_the_name_ends_in(tmp_path, name):
    problem = EnrichmentModel.example().problem
    model = EnrichmentModel(type(problem)(problem.population[:400], problem.published))
    model.save(tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert read(tmp_path / name).to_dict("list") == model.result.population.to_dict("list")
