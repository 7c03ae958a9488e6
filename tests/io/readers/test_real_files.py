"""The reader on what spreadsheets and offices really save, on its limits, and on any bytes."""

import datetime
import gzip
import io
import json
import random
import zipfile
from contextlib import suppress

import openpyxl
import pandas as pd
import pytest

from synthdash import InputError
from synthdash.io.readers import limits
from synthdash.io.readers.frames import with_numbers
from synthdash.io.readers.source import Source
from synthdash.io.readers.tables import read_table
from synthdash.io.tasks.pairing import read_problem


def read(content):
    source, notes = Source("t.csv", content.encode() if isinstance(content, str) else content), []
    return with_numbers(read_table(source), ("count", "weight"), notes), " ".join(notes)


def workbook(rows, **cells):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize(
    ("codec", "towns"),
    [
        ("cp1252", "Évry,Tromsø,Logroño,Düren,São Paulo,L\u2019Haÿ,50 m²,5\u20139 €"),
        ("cp1252", "Ísafjörður,Þorlákshöfn"),
        ("cp1250", "Łódź,Gdańsk,Wrocław,Elbląg"),
        ("cp1254", "İzmir,Muğla,Eskişehir,Aydın"),  # noqa: RUF001
        ("cp850", "Évry,Düren,Orléans,Köln"),
        ("mac_roman", "Évry,Düren,Orléans,Köln,Nîmes,Sète"),
        ("cp1251", "Москва,Тверь,Нижний Новгород"),
        ("cp1253", "Αθήνα,Πάτρα,Βόλος"),
        ("cp949", "서울,부산,대구"),
        ("gbk", "北京,上海,天津,重庆"),
        ("cp932", "東京都,さいたま市,大阪"),
    ],
)
def test_code_pages(codec, towns):
    rows = "".join(f"{town};1\n" for town in towns.split(","))
    cells, notes = read(f"town;count\n{rows}".encode(codec))
    assert cells["town"].tolist() == towns.split(",")
    assert "not UTF-8, so read as" in notes


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Household Id,weight\n01,2\n02,3\n", ""),
        ("```csv\nhousehold_id,weight\n01,2\n02,3\n```\n", ""),
        ("household_id,weight\n01,2\n02,3\nTotal,5\n", "row 4: left out, as a row of totals"),
        ("household_id,weight\n01,2\n02,3\nGrand total,\n", "row of totals"),
        ("household_id,weight\n,(persons)\n01,2\n02,3\n", "row 2: left out, as a row of units"),
        ("household_id,weight,x\n01,2,a\n02,3,b\nTOTAL,9,\n", "row of totals"),
        ("Who,,What\nhousehold_id,weight,x\n01,2,a\n02,3,b\n", "1 title row"),
        ("Source:,census\nhousehold_id,weight,x\n01,2,a\n02,3,b\n", "1 title row"),
    ],
)
def test_what_surrounds_the_records_is_left_out_with_a_note(text, note):
    cells, notes = read(text)
    assert cells[["household_id", "weight"]].to_numpy().tolist() == [["01", "2"], ["02", "3"]]
    assert note in notes and bool(note) == bool(notes)


@pytest.mark.parametrize(
    "text",
    [
        "brand,weight\nEsso,2\nShell,3\nTotal,4\n",
        "attribute,category,count\ncar,yes,2\ncar,no,3\ntotal,,5\n",
        "disability,weight\ntotal,2\nnone,3\ntotal,5\n",
    ],
)
def test_a_record_called_total_stays(text):
    assert len(read(text)[0]) == 3


@pytest.mark.parametrize(
    ("counts", "wanted"),
    [
        (["41,000", "500"], [41000, 500]),
        (["41.000", "7"], [41000, 7]),
        (["4,100", "2,500"], [4.1, 2.5]),
    ],
)
def test_three_digits_after_a_mark_in_a_file_with_semicolons(counts, wanted):
    cells, notes = read("zone;count\n" + "".join(f"a;{count}\n" for count in counts))
    assert cells["count"].astype(float).tolist() == wanted
    assert f"{counts[0]!r} was read as" in notes


@pytest.mark.parametrize(
    "dates",
    [
        ("9-May", "14-Oct"),
        ("05-Sep", "Oct-14"),
        ("05.09.2024", "01.10.2014"),
        (datetime.date(2024, 5, 9), datetime.date(2024, 10, 14)),
        (datetime.date(2024, 9, 5), datetime.date(2014, 10, 1)),
    ],
)
def test_ranges_that_became_dates(dates):
    cells, notes = read(workbook([["age", "count"], *([age, 1] for age in ("0-4", *dates, "15+"))]))
    assert cells["age"].tolist() == ["0-4", "5-9", "10-14", "15+"]
    assert "made dates of ranges" in notes


def test_true_dates_stay_and_unclear_ones_are_refused():
    assert read("born,count\n2024-05-09,1\n")[0]["born"].tolist() == ["2024-05-09"]
    with pytest.raises(InputError, match=r'row 2, column "age": "2024-04-01" is a date among'):
        read("age,count\n2024-04-01,1\n65+,1\n")


def test_a_cover_sheet_is_passed_over():
    with pd.ExcelWriter(saved := io.BytesIO()) as book:
        pd.DataFrame({"Census 2021": ["Exported in May"]}).to_excel(book, index=False)
        pd.DataFrame({"age": ["5-9"], "count": [3]}).to_excel(book, sheet_name="T", index=False)
    cells, notes = read(saved.getvalue())
    assert cells.to_numpy().tolist() == [["5-9", "3"]] and '"T", was read' in notes


def test_limits(monkeypatch):
    with pytest.raises(InputError, match="16,385 columns are over the limit"):
        read(",".join(map(str, range(16_385))) + "\n" + "1," * 16_384 + "1\n")
    with pytest.raises(InputError, match="1,000,000 rows of 16,384 columns are over the limit"):
        read(workbook([["a", "b"]], XFD1000000=1))
    side = {"size": 1, "classes": [*range(5001)], "degrees": [1], "degree_probabilities": {}}
    problem = json.dumps({"a": side, "b": side, "pairing_probabilities": {}})
    with pytest.raises(InputError, match="classes: 5,001 are over the limit"):
        read_problem(Source("p.json", problem.encode()))

    frame = pd.DataFrame({"a": range(1000), "b": 0})
    monkeypatch.setattr(limits, "MAX_UNZIPPED", 3000)
    for packed in (frame.to_parquet(), workbook([[1, 2]]), gzip.compress(frame.to_csv().encode())):
        with pytest.raises(InputError, match="unzips to over"):
            read(packed)
    monkeypatch.setattr(limits, "MAX_CELLS", 1999)
    for content in (frame.to_parquet(), frame.to_csv(index=False)):
        with pytest.raises(InputError, match="over the limit of 1,999 cells"):
            read(content)


PIECES = [
    *(piece.encode() for piece in ',,;;\t|\n\n\n\r" .-\0\ufeff\x1aé１'),  # noqa: RUF001
    *b"count weight age Total 1 0 1,000 1.000 2,5 1e999 5-9 9-May 00.00.0000 sep= ``` (x)".split(),
    *(b"\xff\xfe", b"\xe9", b"\x81", b"PAR1", b"PK\x03\x04", b"\x1f\x8b", b"Household Id"),
]


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content))
        content[at : at + rng.choice([0, 1, 1, 9])] = rng.choice([rng.randbytes(1), *PIECES[:4]])
    return bytes(content)


def repacked(book, rng):
    """A sound zip, of which one part is damaged."""
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        hit = rng.choice(old.namelist())
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), rng) if name == hit else old.read(name))
    return out.getvalue()


@pytest.mark.filterwarnings("ignore::UserWarning")  # openpyxl's, on damaged styles
def test_any_bytes_give_a_table_or_our_own_error():
    rng, tables = random.Random(6), 0
    frame = pd.DataFrame({"age": ["0-4", "9-May", "Total"], "count": ["1,000", "2", "1002"]})
    text, book = frame.to_csv(index=False), workbook([[*frame], *frame.to_numpy().tolist()])
    sound = [text.encode(), text.encode("utf-16"), gzip.compress(text.encode(), mtime=0)]
    sound.append(frame.to_parquet())
    cases = [b"".join(rng.choices(PIECES, k=rng.randrange(30))) for _ in range(500)]
    cases += [rng.randbytes(rng.randrange(60)) for _ in range(100)]
    cases += [damaged(rng.choice(sound), rng) for _ in range(300)]
    cases += [repacked(book, rng) for _ in range(40)]
    for _ in range(150):
        cells = [b'"%s"' % rng.choice(PIECES[18:-8]) for _ in range(8)]
        cases.append(b"age;count\n" + b"%s;%s\n" * 4 % tuple(cells))
    for content in cases:
        with suppress(InputError):
            tables += read(content)[0].columns.is_unique
    assert 200 < tables < len(cases) - 200
