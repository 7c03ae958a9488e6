"""A fit's files: finding and reading the inputs, and what is written."""

import gzip
import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from synthdash import InputError
from synthdash.fitting import fit, populate
from synthdash.io.output.files import Parts, as_file, as_zip, write_folder
from synthdash.io.readers import limits
from synthdash.io.readers.source import Source
from synthdash.io.tasks.fitting import output_files, problem_files, read_problem, weight_files

HEADER = "geography,zone,level,attribute,category,count"
TEXTS = {
    "controls.csv": f"""{HEADER}
block,01,households,car,yes,30
block,01,households,car,no,10
block,02,households,car,yes,5
block,02,households,car,no,15
town,Évry,persons,sex,f,50
""",
    "households.csv": "household_id,weight,car\n007,1.5,yes\n7,2,no\nNA,1,yes\n",
    "persons.csv": "household_id,sex\n007,f\n007,m\n7,f\nNA,m\n",
    "zones.csv": "block,town\n01,Évry\n02,Évry\n",
}
REFERENCE = Path(__file__).parents[4] / "shared/reference/fitting"


def uploads(**changes):
    texts = TEXTS | {f"{key}.csv": text for key, text in changes.items()}
    return [Source(name, text.encode()) for name, text in texts.items() if text is not None]


def in_folder(folder, files):
    for name, content in files:
        (folder / name).write_bytes(content)
    return folder


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files:
            archive.writestr(f"study/{name}", content)
            archive.writestr(f"__MACOSX/study/._{name}", b"\0\5")
    return Source("study.ZIP", packed.getvalue())


def as_texts(files):
    return {name: as_file(content).read().decode() for name, content in files.items()}


def written(problem, integerizer="balanced"):
    result = fit(problem, "entropy")
    if integerizer != "none":
        result = populate(result, integerizer, 3)
    return as_texts(output_files(result, {"seed": 3, "max_ratio": float("inf")}))


def table(text):
    return pd.read_csv(io.StringIO(text), dtype={"block": str, "source_id": str}, na_filter=False)


def strict(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_a_folder_a_zip_and_uploads_hold_the_same_problem(tmp_path):
    folder = in_folder(tmp_path, [*uploads(), zipped(uploads()), Source("notes.txt", b"")])
    paths = [folder / name for name in TEXTS]
    for files in (folder, str(folder), folder / "study.ZIP", zipped(uploads()), iter(paths)):
        problem, _ = read_problem(files)
        assert (as_texts(problem_files(problem)), problem.notes) == (TEXTS, ())
    assert set(read_problem(folder)[1]) == {folder, *paths}
    assert read_problem(uploads())[1] == ()


def test_the_template_reads_back():
    problem, _ = read_problem(uploads())
    again, _ = read_problem([Source("t.zip", as_zip(problem_files(problem)).read())])
    assert written(again) == written(problem)


def test_any_format_and_letter_case_gives_the_same_output():
    problem, _ = read_problem(uploads())
    workbook, parquet = io.BytesIO(), io.BytesIO()
    problem.controls.astype({"count": int}).to_excel(workbook, index=False)
    problem.households.astype({"weight": float}).to_parquet(parquet, index=False)
    files = [
        Source("Controls.XLSX", workbook.getvalue()),
        Source("households.parquet", parquet.getvalue()),
        Source("PERSONS.csv.gz", gzip.compress(TEXTS["persons.csv"].encode())),
        Source("zones.tsv", TEXTS["zones.csv"].replace(",", "\t").encode("utf-16")),
    ]
    assert written(read_problem(files)[0]) == written(problem)


@pytest.mark.parametrize("first", [0, 1])
def test_saved_row_numbers_are_neither_zones_nor_attributes(first):
    tables = problem_files(read_problem(uploads())[0])
    files = [
        Source(name, cells.set_axis(range(first, first + len(cells))).to_csv().encode())
        for name, cells in tables.items()
    ]
    assert as_texts(problem_files(read_problem(files)[0])) == TEXTS


def test_a_file_that_was_meant_to_be_read_is_not_ignored_in_silence(tmp_path):
    [note] = read_problem([*uploads(), Source("zones (1).csv", b"")])[0].notes
    assert note.startswith("zones (1).csv: ignored. To have it read, name it households,")
    files = uploads(persons=None, controls=TEXTS["controls.csv"].rpartition("town")[0])
    [note] = read_problem(in_folder(tmp_path, [*files, Source("persons.ods", b"")]))[0].notes
    assert note.startswith(f"{tmp_path / 'persons.ods'}: ignored.")


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ([], "the files given: there is no controls.csv. Add"),
        ([*uploads(controls=None), Source("c.csv", b"")], 'no controls.csv among "c.csv". Add'),
        (uploads(households=None, persons=None), "there is no sample. Add"),
        ([*uploads(), Source("Zones.tsv", b"")], '"zones.csv" and "Zones.tsv" both hold .* Keep'),
        (zipped(uploads(zones="")), "study.ZIP/study/zones.csv: the file is empty. Check"),
        (Source("a.zip", zipped(uploads()).content[:-30]), "a.zip: the zip is damaged .* Zip"),
        (__file__, "this is a file, not a folder. Give"),
        ("no/such/folder", "no/such/folder: cannot read this folder .* Check"),
        (
            uploads(households="household_id;weight;car\n\n007;1,5;yes\n7;2.000;no\n"),
            "households.csv, row 4, column \"weight\": .* '2.000' could be",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and " " in value else "",
)
def test_bad_files_name_place_cause_and_cure(files, said):
    with pytest.raises(InputError, match=said):
        read_problem(files)


def test_a_zip_is_refused_by_its_unzipped_size(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNZIPPED", sum(len(file.content) for file in uploads()) - 1)
    with pytest.raises(InputError, match=r"study\.ZIP: it unzips to over"):
        read_problem(zipped(uploads()))


@pytest.mark.parametrize(
    ("above", "between", "row"),
    [("", "", 4), ("", ",,,,,\n", 5), ("Census\n\n", "\n", 7), ("sep=,\n", "", 5)],
)
def test_a_message_gives_the_row_of_the_file(above, between, row):
    controls = TEXTS["controls.csv"].replace("no,10\n", "no,10\n" + between)
    with pytest.raises(InputError, match=rf"^controls\.csv, row {row}, .*-5 is negative"):
        read_problem(uploads(controls=above + controls.replace("yes,5", "yes,-5")))


def with_counts(delimiter, *counts):
    rows = [f'block,01,households,car,{car},"{{}}"' for car in ("no", "yes")]
    controls = "\n".join([HEADER, *rows]).replace(",", delimiter).format(*counts)
    return read_problem(uploads(controls=controls, zones=None))[0]


@pytest.mark.parametrize(
    ("delimiter", "counts", "read", "warned"),
    [
        (";", ("1 234,5", "7"), [1234.5, 7], None),
        (";", ("1.234,5", "0,125"), [1234.5, 0.125], None),
        (";", ("1.234.567", "1.234"), [1234567, 1234], None),
        (";", ("1,234", "7"), [1.234, 7], "'1,234' was read as a fraction"),
        (",", ("1,234.5", "1'234"), [1234.5, 1234], None),
        (",", ("1,234,567", "1,234"), [1234567, 1234], None),
        (",", ("1,234", "7"), [1234, 7], "'1,234' was read as 1234"),
        (",", ("1,234", "50.5"), [1234, 50.5], None),
        (";", ("1,234", "2,000.125"), [1234, 2000.125], None),
        (",", ("1,234", "0,125"), [1.234, 0.125], None),
        (",", ("1.234", "7"), [1.234, 7], "'1.234' was read as a fraction"),
        (",", ("1.234", "7.125"), [1.234, 7.125], None),
    ],
)
def test_counts_as_people_write_them(delimiter, counts, read, warned):
    problem = with_counts(delimiter, *counts)
    assert problem.controls["count"].astype(float).tolist() == read
    expected = [f'controls.csv, row 2, column "count": {warned}'] if warned else []
    assert [note.partition(", and the")[0] for note in problem.notes] == expected


def test_a_count_that_could_be_thousands_or_a_fraction_is_refused():
    with pytest.raises(InputError, match=r"row 3, column \"count\": '1\.234' could be"):
        with_counts(";", "7", "1.234")


def test_decimal_commas_in_weights_and_importance():
    households = TEXTS["households.csv"].replace(",", ";").replace(".", ",")
    controls = f"{HEADER},importance\n".replace(",", ";") + "b;1;households;car;no;4;0,5\n"
    problem, _ = read_problem(uploads(households=households, controls=controls, zones=None))
    assert (problem.households.weight.iloc[0], problem.controls.importance.iloc[0]) == (
        "1.5",
        "0.5",
    )


def test_the_report_describes_the_tables_beside_it():
    texts = written(read_problem(uploads())[0])
    report, households = strict(texts.pop("report.json")), table(texts["households.csv"])
    assert report["files"] == list(texts) == ["households.csv", "persons.csv", "residuals.csv"]
    assert (report["task"], report["seed"], report["converged"]) == ("fit", 3, True)
    assert report["totals"] == {"households": 60, "persons": len(table(texts["persons.csv"]))}
    assert households.groupby(["block", "car"]).size().tolist() == [10, 30, 15, 5]
    assert set(households.source_id) == {"007", "7", "NA"}
    assert report["errors"]["households"]["tae"] == 0
    assert report["errors"]["persons"]["lower"] is None  # one control has no spread
    assert report["held_out_errors"] == {}
    assert sum(stop["zones"] for stop in report["stops"]) == 1
    assert 1 < report["effective_sample_size"]["min"] < report["effective_sample_size"]["max"] < 3


def test_held_out_controls_are_reported_apart():
    rows = ["b,1,households,total,,9,", "b,1,households,car,no,0,0"]
    controls = "\n".join([f"{HEADER},importance", *rows])
    report = strict(written(read_problem(uploads(controls=controls, zones=None))[0])["report.json"])
    held_out = report["held_out_errors"]["households"]
    assert (report["errors"], held_out["tae"], held_out["sae"]) == ({}, 4, None)


@pytest.mark.parametrize("integerizer", ["balanced", "none"])
def test_zones_with_nobody_still_give_headers_and_a_report(integerizer):
    problem, _ = read_problem(uploads(controls=f"{HEADER}\nb,1,households,total,,0", zones=None))
    texts = written(problem, integerizer)
    first = table(next(iter(texts.values())))
    assert (len(first), first.columns[0]) == (0, "household_id")
    assert strict(texts["report.json"])["effective_sample_size"]["min"] is None


def test_weights_stand_in_for_the_population_and_can_be_written_twice():
    problem, _ = read_problem(uploads())
    texts, files = written(problem, "none"), weight_files(fit(problem, "entropy"))
    assert list(texts) == ["weights.csv", "residuals.csv", "report.json"]
    assert as_texts(files) == as_texts(files) == {"weights.csv": texts["weights.csv"]}
    totals = table(texts["weights.csv"]).groupby("block").weight.sum()
    assert totals.to_dict() == pytest.approx({"01": 40, "02": 20})


def test_parts_are_written_as_they_come_with_progress(tmp_path):
    events = []

    def make():
        for at in range(2):
            events.append("made")
            yield pd.DataFrame({"a": [at, at], "b": "x"})

    write_folder({"t.csv": Parts(make, 4)}, tmp_path, progress=events.append)
    assert events == ["made", 0, 0.5, "made", 1]
    assert (tmp_path / "t.csv").read_text() == "a,b\n0,x\n0,x\n1,x\n1,x\n"


def test_a_cancelled_write_changes_nothing(tmp_path):
    def cancel(done):
        if done:
            raise KeyboardInterrupt

    (tmp_path / "t.csv").write_text("earlier")
    with pytest.raises(KeyboardInterrupt):
        write_folder({"t.csv": table(TEXTS["zones.csv"])}, tmp_path, progress=cancel)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"t.csv": "earlier"}


def test_output_never_lands_beside_its_inputs(tmp_path):
    files = [Source(name + ".gz", gzip.compress(content)) for name, content in uploads()]
    problem, inputs = read_problem(in_folder(tmp_path, files))
    with pytest.raises(InputError, match=r"this is an input\. Choose another"):
        write_folder(problem_files(problem), tmp_path, inputs)
    write_folder(problem_files(problem), tmp_path / "out", inputs)
    assert {path.name for path in (tmp_path / "out").iterdir()} == set(TEXTS)


def test_reading_and_writing_need_neither_scipy_nor_pyarrow(tmp_path):
    code = (
        "import sys\n"
        "sys.modules.update(scipy=None, pyarrow=None)\n"
        "from synthdash.io.output import files as output\n"
        "from synthdash.io.tasks import fitting\n"
        "problem, _ = fitting.read_problem(sys.argv[1])\n"
        "output.write_folder(fitting.problem_files(problem), sys.argv[2])"
    )
    folder, out = in_folder(tmp_path, uploads()), tmp_path / "out"
    subprocess.run([sys.executable, "-c", code, folder, out], check=True)
    assert {path.name: path.read_text(encoding="utf-8") for path in out.iterdir()} == TEXTS


@pytest.mark.skipif(not REFERENCE.is_dir(), reason="the reference data is absent")
@pytest.mark.parametrize("case", ["namur", "corvallis", "leeds", "vancouver"])
def test_the_reference_cases_are_read_and_written_back_to_the_byte(case):
    problem, (_, *paths) = read_problem(REFERENCE / case)
    expected = {
        path.name.removesuffix(".gz"): (gzip.decompress if path.suffix == ".gz" else bytes)(
            path.read_bytes()
        ).decode()
        for path in paths
    }
    assert (as_texts(problem_files(problem)), problem.notes) == (expected, ())
