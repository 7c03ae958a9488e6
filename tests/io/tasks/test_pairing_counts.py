"""A pairing read from tables of counts, against the same problem written out by hand."""

import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from synthdash import InputError, PairingModel, ScenarioModel
from synthdash.cli import main
from synthdash.io.intake.pairing import Pairing
from synthdash.io.intake.review import review
from synthdash.io.intake.uploads import unpack
from synthdash.io.output.files import as_file
from synthdash.io.readers.source import Source
from synthdash.io.tasks.examples import pairing_example
from synthdash.io.tasks.pairing import problem_document, read_problem
from synthdash.io.tasks.pairing_counts.writing import problem_tables
from synthdash.pairing import Zones
from tests.pairing.test_zones import FRIENDS, HOMES

FILES = {
    "a_counts": "class,degree,count\nrooms=1,0,80\nrooms=1,1,320\nrooms=2,0,60\nrooms=2,1,540\n",
    "b_counts": "class,degree,count\nsingle,1,430\ncouple,1,430\n",
    "link_counts": "class_a,class_b,count\nrooms=2,couple,430\n1,single,320\n2,single,110\n",
}


def sources(**changes):
    return [Source(f"{n}.csv", text.encode()) for n, text in (FILES | changes).items() if text]


def assert_is_the_problem(problem):
    a, b = problem.a, problem.b
    assert (a.size, a.classes, b.size) == (1000, ("rooms=1", "rooms=2"), 860)
    assert a.frequencies == pytest.approx([0.4, 0.6])
    assert a.degree_probabilities == pytest.approx(np.array([[0.2, 0.8], [0.1, 0.9]]))
    links = problem.pairing_probabilities
    assert links == pytest.approx(np.array([[320, 0], [110, 430]]) / 860, abs=1e-3)
    assert not problem.within


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "a_counts": "Dwellings\n\nrooms;0;1;Total\n1;80,0;320;400\n2;60;540;600\n"
            "Total;140;860;1 000"
        },
        {"a_counts": "rooms,Links,dwellings,%\n1,0,80,8\n,1,320,32\n2,0,60,6\n,1,540,54"},
        {
            "a_counts": ",1 link,0 links\nrooms=1,32%,8%\nrooms=2,54%,6%",
            "sides": "side,size\nA,1 000",
        },
        {"a_counts": "rooms,none,1+\n1,80,320\n2,60,540"},
        {"a_counts": "rooms,0 households,1 household\n1,80,320\n2,60,540"},
        {"a_counts": "rooms,occupancy,n\n1,Vacant,80\n1,occupied,320\n2,vacant,60\n2,occupied,540"},
        {"a_counts": "rooms,count,0,1\n1,400,0.2,0.8\n2,600,0.1,0.9"},
        {"a_counts": "rooms;frequency;0;1\n1;0,4;20;80\n2;0,6;10;90", "sides": "side,size\na,1000"},
        {"link_counts": "rooms,single,couple\n1,100,0\n2,20.4,79.6"},
        {"b_counts": "class,count,Remarks\nsingle,430,checked\ncouple,430,"},
        {"b_counts": ",class,n\n1,single,430\n2,couple,430"},
        {"b_counts": "class,2021\nsingle,430\ncouple,430"},
        {"link_counts": "couple,single,rooms\n0,3.2E2,1\n430,110,2"},
        {"link_counts": ",couple,single\n1,,320\n2,430,110"},
        {"link_counts": "household,1,2,Total\nsingle,320,110,430\ncouple,-,430,430"},
        {"link_counts": "type;Rooms;share\nsingle;1;0,372\nsingle;2;0,128\ncouple;2;0,5"},
        {"link_counts": "rooms,single,couple\n1,100%,0%\n2,20.4%,79.6%"},
    ],
)
def test_long_tables_and_matrices_of_counts_or_shares(changes):
    assert_is_the_problem(read_problem(sources(**changes)).problem)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"link_counts": ""}, 'no table "link_counts"'),
        ({"b_counts": ""}, "Without b_counts"),
        ({"b_counts": "", "sides": "side,entity\nb,car"}, 'no table "b_counts"'),
        (
            {"link_counts": ",single,coupel\n1,1,2"},
            'row 2, column "coupel": "coupel" is not a class',
        ),
        ({"link_counts": ",single,couple\n1,1,2\n2,4O,3"}, 'row 3, column "single": '),
        (
            {"link_counts": "class_a,class_b,count\n1,single,1\nrooms=1,single,2"},
            "duplicate of row 2",
        ),
        ({"link_counts": ",single,couple\n1,0.3,0.1\n2,0.2,0.1"}, "shares sum to 0.7"),
        ({"a_counts": "rooms,0,1,2-4\n1,1,2,3"}, '"2-4" is not a number of links'),
        ({"a_counts": "rooms,0,1\n1,.2,.8\n2,.1,.9"}, '"size" is missing'),
        ({"b_zones": "zone,sex,class,count\nn,f,single,2"}, '"sex" is no part'),
    ],
)
def test_faults_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        PairingModel.from_files(sources(**changes))


def test_every_way_in_gives_the_same_problem(tmp_path, capsys):
    book, folder = openpyxl.Workbook(), tmp_path / "tables"
    folder.mkdir()
    with zipfile.ZipFile(tmp_path / "tables.zip", "w") as archive:
        for name, text in FILES.items():
            (folder / f"{name}.csv").write_text(text)
            archive.writestr(f"tables/{name}.csv", text)
            sheet, table = book.create_sheet(name), pd.read_csv(io.StringIO(text))
            for row in [[*table], *table.to_numpy().tolist()]:
                sheet.append(row)
    book.save(tmp_path / "tables.xlsx")
    loose = sorted(folder.iterdir())
    for paths in ([folder], [tmp_path / "tables.zip"], [tmp_path / "tables.xlsx"], loose):
        assert_is_the_problem(PairingModel.from_files(paths).problem)
        assert main(["check", *map(str, paths)]) == 0
        assert "A pairing of 1,000 A entities" in capsys.readouterr().out
        if paths != [folder]:
            files = unpack([Source(path.name, path.read_bytes()) for path in paths])
            found = review(Pairing(files, HOMES), files, {})
            assert found.clean
            assert_is_the_problem(found.checkup.findings.value.file.problem)
    assert main(["pair", *map(str, loose), "--out", str(tmp_path / "out")]) == 0
    assert main(["pair", str(folder), "--out", str(folder)]) == 2


def test_a_step_follows_its_folder_and_its_zones(tmp_path):
    (tmp_path / "tables").mkdir()
    for name, content in sources():
        (tmp_path / "tables" / name).write_bytes(content)
    (tmp_path / "homes.csv").write_text("id,class,iris\n1,single,01\n2,couple,1\n3,single,1\n")
    step = (
        'kind = "pair"\nproblem = "tables"\nexisting_b = "homes.csv"\nzone = "iris"\nsize_a = 3\n'
    )
    (tmp_path / "s.toml").write_text(f'format_version = 1\n[[steps]]\nid = "p"\n{step}')
    ScenarioModel.from_file(tmp_path / "s.toml").save(tmp_path / "out")
    assert pd.read_csv(tmp_path / "out/p/a.csv", dtype=str)["iris"].tolist() == ["01", "1", "1"]
    (tmp_path / "tables/sides.csv").write_text("side,entity\na,flat")
    ScenarioModel.from_file(tmp_path / "s.toml").save(tmp_path / "out")
    assert "3 flats" in json.loads((tmp_path / "out/p/report.json").read_text())["summary"]


ZONES = Zones({"01": [30, 20], "1": [20, 30]})
PROBLEMS = [HOMES, FRIENDS, replace(HOMES, zones=ZONES), replace(FRIENDS, zones=ZONES)]


def files_of(tables):
    return [Source(name, as_file(table).getvalue()) for name, table in tables.items()]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_solution_is_a_problem_that_is_met_exactly(problem):
    written = PairingModel(problem).files()
    again = PairingModel.from_files(files_of(written))
    again.relaxations = [0] * 7
    assert bool(again.problem.within) == bool(problem.within)
    for name in ("a_counts.csv", "b_counts.csv", "link_counts.csv"):
        assert again.files()[name].equals(written[name])


@pytest.mark.parametrize("problem", [*PROBLEMS, pairing_example("lille_shaped")[0]])
def test_the_template_gives_the_problem_back(problem):
    again = replace(read_problem(files_of(problem_tables(problem))).problem, name=problem.name)
    assert all("read as counts" in note for note in again.notes)
    old, new = (pd.json_normalize(problem_document(one)).iloc[0] for one in (problem, again))
    assert [*old.index] == [*new.index]
    for name, value in old.items():
        is_text = np.array(value).dtype.kind == "U"
        assert new[name] == value if is_text else np.allclose(new[name], value, atol=1e-7), name


@pytest.mark.parametrize(
    "text",
    [
        "zone,k,count\nn,0,30\nn,1,10\ns,0,15\ns,1,5",
        "Zone,k=1,0\nn,10,30\ns,5,15",
        "k,parish,homes\n0,n,30\n1,n,10\n0,s,15\n1,s,5",
        "k,n,s,Total\n0,30,15,45\n1,10,5,15",
    ],
)
def test_counts_by_zone_beside_a_json_problem(text):
    files = [*files_of({"p.json": problem_document(HOMES)}), Source("b_zones.csv", text.encode())]
    problem = read_problem(files).problem
    assert (problem.b.size, problem.b.frequencies.tolist()) == (60, [0.75, 0.25])
    assert problem.zones.b["s"].tolist() == [15, 5]
    size, mix = problem.notes[-2:]
    assert size == "b_zones.csv: its 60 dwellings replace the size of 104."
    assert '"k=0" has 75.0% of them, in place of 50.0%' in mix


@pytest.mark.parametrize(("heading", "flag"), [("District", ""), ("parish", "parish")])
def test_a_column_of_zones_keeps_its_own_heading(heading, flag):
    counts = f"{heading},class,count\n01,single,430\n01,couple,30\n1,couple,400"
    problem = PairingModel.from_files(sources(b_counts=counts), zone=flag).problem
    assert_is_the_problem(problem)
    assert (problem.zones.columns, problem.zones.b["1"].tolist()) == ((heading, heading), [0, 400])


@pytest.mark.parametrize("links", ["young,40,20\nold,20,20", "young,40,10\nold,10,20"])
def test_the_degrees_show_whether_a_mirror_cell_repeats_a_link(links):
    files = sources(
        a_counts="age,degree,count\nyoung,1,100\nold,1,60",
        b_counts="",
        link_counts=f"age,young,old\n{links}",
    )
    table = read_problem(files).problem.pairing_probabilities
    assert table * 160 == pytest.approx(np.array([[80, 20], [20, 40]]))


def test_tables_are_known_by_a_like_name_or_by_their_content():
    def named(*names):
        pairs = zip(names, FILES.values(), strict=True)
        return [Source(f"{name}.csv", text.encode()) for name, text in pairs][::-1]

    alike = read_problem(named("A counts", "counts-b", "Link counts")).problem
    assert_is_the_problem(alike)
    assert not alike.notes
    zones = Source("where.csv", b"ward,single,couple\nn,400,30\ns,30,400")
    problem = read_problem([*named("dwellings", "families", "who lives where"), zones]).problem
    assert_is_the_problem(problem)
    assert (problem.a.entity, problem.b.entity) == ("dwelling", "family")
    assert problem.zones.b["s"].tolist() == [30, 400]
    assert '"dwellings.csv" as a_counts' in problem.notes[0]
