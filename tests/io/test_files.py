"""Readers and writers: files as people save them, and files that are broken."""

import gzip
import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from synthdash import InputError
from synthdash.io.output.files import as_file, as_zip, write_folder
from synthdash.io.readers.source import Source
from synthdash.io.tasks.examples import PAIRING_EXAMPLES, pairing_example
from synthdash.io.tasks.pairing import problem_document, read_problem, read_sample

CSV = "zone,town,weight\n01001,Évry,1.5\nNA,Lille,1200.25\n"
RECORDS = pd.DataFrame({"zone": ["01001", "NA"], "town": ["Évry", "Lille"]})


def saved(method):
    stream = io.BytesIO()
    getattr(RECORDS.assign(weight=[1.5, 1200.25]), method)(stream, index=False)
    return stream.getvalue()


FORMS = {
    "csv": CSV.encode(),
    "tsv": CSV.replace(",", "\t").encode(),
    "gzip": gzip.compress(CSV.encode(), mtime=0),
    "xlsx": saved("to_excel"),
    "parquet": saved("to_parquet"),
    "byte-order mark": CSV.replace("\n", "\r\n").encode("utf-8-sig"),
    "split accents": CSV.replace("É", "E\u0301").encode(),
    "utf-16": CSV.encode("utf-16"),
    "code page": CSV.encode("cp1252"),
    "decimal comma": CSV.replace(",", ";").replace(".", ",").replace("1200", "1 200").encode(),
    "title and blank rows": f"Survey,,\n\n{CSV},,\n".encode(),
}


def toy():
    return problem_document(pairing_example("toy")[0])


def read(document):
    return read_problem(Source("p.json", json.dumps(document).encode())).problem


@pytest.mark.parametrize("form", FORMS)
def test_a_sample_reads_the_same_in_every_form(form):
    sample = read_sample(Source("s", FORMS[form]))
    assert sample.records.drop(columns="weight").to_dict() == RECORDS.to_dict()
    assert sample.weights.tolist() == [1.5, 1200.25]
    assert bool(sample.notes) == (form in ("code page", "title and blank rows"))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "empty. Check"),
        (b"x,weight\n", "no records. Add"),
        (b"x,x\n1,2\n", 'header: "x" is there twice. Rename'),
        (b"x,y\n1,2\n3\n", "row 3: 1 cell where the header has 2. Complete"),
        (b'x,y\n"1,2\n', "row 2: a quotation mark is never closed. Close"),
        (b"x,weight\n1,-2\n", 'record 1, column "weight": -2 is negative. Write'),
        (b"x,weight\n1,\n", 'record 1, column "weight": the value is missing. Write'),
        (b'x,weight\n1,"1,234"\n', "'1,234' is not a number. Write"),
        (b"x;weight\n1;1.234\n2;2,5\n", "'1.234' could be .* Write"),
        (b"x,y\n1," + b"z" * 200_000 + b"\n", "row 2: a cell is over .* Shorten"),
        (CSV.encode() + b"1,\xe9,2\n", "line 4: a character is not UTF-8.* Retype"),
        (FORMS["gzip"][:-9], "damaged. Compress"),
        (FORMS["xlsx"][:99], "not a readable workbook .* Save"),
        (FORMS["parquet"][:99], "damaged .* Save"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_sample_names_file_place_cause_and_cure(content, said):
    with pytest.raises(InputError, match=rf"^s\.csv.*{said}"):
        read_sample(Source("s.csv", content))


def test_a_lone_column_behind_row_numbers_keeps_its_header():
    sample = read_sample(Source("s", RECORDS[["zone"]].to_csv().encode()))
    assert sample.records["zone"].tolist() == ["01001", "NA"]


def test_numbers_as_text_and_escaped_accents_in_a_problem():
    a = toy()["a"] | {"entity": "pie\u0300ce", "size": "12"}
    side = read(toy() | {"format_version": "1", "a": a}).a
    assert (side.entity, side.size) == ("pièce", 12)


@pytest.mark.parametrize("name", PAIRING_EXAMPLES)
def test_a_problem_survives_a_round_trip(name):
    document = problem_document(pairing_example(name)[0])
    again = read_problem(Source("p.json", as_file(document).read())).problem
    assert problem_document(again) == document


def test_tables_keyed_by_label_may_come_in_any_order():
    document = toy()
    rows = zip(document["a"]["classes"], document["pairing_probabilities"], strict=True)
    document["pairing_probabilities"] = {
        label: dict(zip(document["b"]["classes"][::-1], row[::-1], strict=True))
        for label, row in reversed(list(rows))
    }
    assert problem_document(read(document)) == toy()


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"format_version": 3}, "format_version: this release reads 1 and 2, not 3. Upgrade"),
        ({"a": {}}, 'side "a": "size", .* is missing. Add'),
        ({"pairing_probabilities": []}, "pairing_probabilities: it is empty. Give"),
        ({"pairing_probabilities": {"flat": []}}, '"flat" is not a class. Use'),
        (
            {"pairing_probabilities": [[1, 0, 0, -1]] * 3},
            'row "surface=1", class "size=4": -1 is negative. Write',
        ),
    ],
)
def test_a_bad_problem_names_file_place_cause_and_cure(change, said):
    with pytest.raises(InputError, match=rf"^p\.json, .*{said}"):
        read(toy() | change)


def test_mangled_bytes_are_read_or_refused():
    rng, refused = np.random.default_rng(0), []
    cases = [(read_sample, content) for content in FORMS.values()]
    for reader, content in [*cases, (read_problem, as_file(toy()).read())] * 40:
        mangled = bytearray(content)
        for at in rng.integers(len(content), size=rng.integers(1, 4)):
            mangled[at : at + rng.integers(3)] = [rng.choice(list(b'",;\n\r\0\xff 9-[{.'))]
        refused.append(is_refused(reader, Source("file", bytes(mangled))))
    assert set(refused) == {True, False}


def test_any_value_under_any_key_is_read_or_refused():
    odd = [None, True, -1, 1e308, 10**400, float("nan"), "", "\ud800", [], {}, [[]], [None], "x"]
    documents = [toy() | {key: value} for key in toy() for value in odd]
    documents += [toy() | {"a": toy()["a"] | {key: value}} for key in toy()["a"] for value in odd]
    texts = [*map(json.dumps, [*documents, *odd]), "9" * 5000, "[" * 100_000]

    def read_and_write(source):
        as_file(problem_document(read_problem(source).problem))

    refused = {is_refused(read_and_write, Source("file", text.encode())) for text in texts}
    assert refused == {True, False}


def is_refused(reader, source):
    try:
        reader(source)
    except InputError as error:
        assert str(error).startswith(source.name)
        return True
    return False


def test_json_puts_rows_on_one_line_and_leaves_text_alone():
    content = {"row": [1, -2.5e-9], "text": ["[\n 1,\n 2\n]", "[ 1,2 ]", "[1e5]"], "[\n1]": "é"}
    text = as_file(content).read().decode()
    assert json.loads(text) == content
    assert '"row": [1, -2.5e-09]' in text


def test_a_zip_holds_what_a_folder_holds(tmp_path):
    files = {"a.csv": RECORDS, "report.json": {"seed": np.int64(1)}}
    write_folder(files, tmp_path)
    with zipfile.ZipFile(as_zip(files)) as archive:
        packed = {name: archive.read(name) for name in archive.namelist()}
    assert packed == {path.name: path.read_bytes() for path in tmp_path.iterdir()}


def test_a_failed_write_changes_nothing(tmp_path):
    (tmp_path / "a.csv").write_text("earlier")
    with pytest.raises(InputError, match="cannot write"):
        write_folder({"a.csv": RECORDS, "no/such/folder.csv": RECORDS}, tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.csv": "earlier"}
