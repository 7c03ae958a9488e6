"""synthdash.toml: each rule, each task, the draft, and the scenario's step."""

import io
import json
import tomllib
import zipfile

import numpy as np
import pandas as pd
import pytest

import synthdash as sd
from synthdash.cli import main
from synthdash.core.errors import InputError
from synthdash.io.intake.draft import draft
from synthdash.io.intake.fitting import Fit
from synthdash.io.intake.review import review
from synthdash.io.intake.uploads import unpack
from synthdash.io.readers.import_rules import parse_rules, rules_text
from synthdash.io.readers.source import Source
from synthdash.io.readers.tables import read_table
from synthdash.io.tasks import assembly, fitting

TOP = "format_version = 1\n"
SAMPLE = (
    "key,year,ten,np,w\n1,2021,own,1,3\n2,2021,mortgage,2,1\n3,2021,rent,3,1\n4,2016,rent,1,9\n"
)
COUNTS = "area,tenure=own,tenure=mortgage,tenure=rent,remark\nA,10,30,5,7\nB,1,3,6,7\n"
RULES = """
[[tables]]
file = "survey.csv"
table = "households"
keep = { year = 2021 }
rename = { key = "household_id", ten = "tenure", w = "weight" }
map.tenure = { own = "owner", mortgage = "owner" }

[[tables]]
file = "raw/TS054.txt"
table = "controls"
ignore = ["remark"]
rename = { area = "zone" }
map.tenure = { own = "owner", mortgage = "owner" }
"""
STUDY = {"survey.csv": SAMPLE, "raw/TS054.txt": COUNTS, "synthdash.toml": TOP + RULES}
# Zone A's 40 owners are shared 3 to 1 by the weights, and the record of 2016 is left out.
COPIES = {
    ("A", "1"): 30,
    ("A", "2"): 10,
    ("A", "3"): 5,
    ("B", "1"): 3,
    ("B", "2"): 1,
    ("B", "3"): 6,
}


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def copies(households):
    return households.astype(str).groupby(["zone", "source_id"]).size().to_dict()


def read(folder, text, rules, name="t.csv"):
    write(folder, {name: text, "synthdash.toml": f'{TOP}[[tables]]\nfile = "{name}"\n{rules}'})
    return read_table(folder / name)


def rows(table):
    return table.cells.to_numpy().tolist()


@pytest.mark.parametrize("form", ["folder", "zip", "uploads", "paths"])
def test_a_fit_reads_its_files_by_the_rules(tmp_path, form):
    given = {
        "folder": write(tmp_path, STUDY),
        "zip": Source("study.zip", zipped({f"study/{name}": text for name, text in STUDY.items()})),
        "uploads": [Source(name, text.encode()) for name, text in STUDY.items()],
        "paths": [tmp_path / name for name in STUDY],
    }[form]
    result = sd.FittingModel.from_files(given).result
    assert copies(result.households) == COPIES
    assert any("kept 3 rows of 4" in warning for warning in result.warnings)


def test_the_command_reads_them_and_protects_the_files(tmp_path, capsys):
    folder = write(tmp_path / "in", STUDY)
    assert main(["check", str(folder)]) == 0
    assert 'added the columns "tenure=own" and "tenure=mortgage" up' in capsys.readouterr().out
    assert main(["fit", str(folder), "--out", str(tmp_path / "out")]) == 0
    assert copies(pd.read_csv(tmp_path / "out/households.csv")) == COPIES
    assert {folder / name for name in STUDY} <= {*fitting.read_problem(folder)[1]}


def test_merged_rows_add_their_counts_and_their_margins_in_quadrature(tmp_path):
    text = (
        "zone;attribute;category;count;moe\nA;age;0-4;1,5;3\nA;age;5-17;2;4\nA;age;18+;9;1\n"
        "B;age;0-4;x;3\nB;age;5-17;2;\nA;cars;0-4;7;1\nA;age:sex;0-4:f;1;0\nA;age:sex;5-17:f;1;0\n"
    )
    table = read(tmp_path, text, 'map.age = { "0-4" = "0-17", "5-17" = "0-17" }')
    assert [row[2:] for row in rows(table)] == [
        ["0-17", "3.500000", "5"],
        ["18+", "9", "1"],
        ["0-17", "x", ""],
        ["0-4", "7", "1"],
        ["0-17:f", "2", "0"],
    ]


def test_accents_match_however_they_are_composed(tmp_path):
    table = read(tmp_path, "id,a\n1,\xe9\n", 'map.a = { "e\u0301" = "x" }', name="e\u0301.csv")
    assert rows(table) == [["1", "x"]]


def test_a_sample_is_never_added_up(tmp_path):
    table = read(tmp_path, "age,persons\n3,1\n4,2\n", "classes.age = [0, 18]")
    assert rows(table) == [["0-17", "1"], ["0-17", "2"]]


@pytest.mark.parametrize(
    ("bounds", "classes"),
    [
        ("[0, 18, 65]", ["0-17", "0-17", "18-64", "65+", "65+", "0-17", ""]),
        ("{ child = -inf, adult = 18 }", [*["child"] * 2, *["adult"] * 3, "child", ""]),
    ],
)
def test_numbers_and_ranges_are_cut_into_classes(tmp_path, bounds, classes):
    text = "id,age\n1,0\n2,17.5\n3,18\n4,65\n5,90 and over\n6,under 5\n7,\n"
    assert read(tmp_path, text, f"classes.age = {bounds}").cells["age"].tolist() == classes


def test_no_answer_is_drawn_from_like_records(tmp_path):
    random = np.random.default_rng(0)
    age = random.integers(0, 60, 3000)
    work = np.where(age < 15, "pupil", random.choice(["job", "none"], 3000, p=[0.8, 0.2]))
    blank = random.random(3000) < 0.3
    frame = pd.DataFrame({"person_id": range(3000), "age": age, "work": np.where(blank, "", work)})
    table = read(tmp_path, frame.to_csv(index=False), 'blank.work = "no answer"')
    drawn = table.cells["work"].to_numpy()
    assert (drawn[~blank] == work[~blank]).all()
    assert ((drawn == "pupil") == (age < 15)).all()
    assert (drawn[blank & (age >= 15)] == "job").mean() == pytest.approx(0.8, abs=0.05)
    assert f"blank in {blank.sum()} rows" in table.notes[0]
    assert read_table(tmp_path / "t.csv").cells.equals(table.cells)


@pytest.mark.parametrize(("meaning", "cars"), [("no answer", 4), ("does not apply", 2)])
def test_what_a_blank_means_changes_the_fit(tmp_path, meaning, cars):
    files = {
        "persons.csv": "person_id,mode\n1,car\n2,\n",
        "controls.csv": "geography,zone,level,attribute,category,count\nzone,A,persons,total,,4\n",
        "synthdash.toml": f'{TOP}[[tables]]\nfile = "persons.csv"\nblank = "{meaning}"',
    }
    files["controls.csv"] += f"zone,A,persons,mode,car,{cars}\n"
    result = sd.FittingModel.from_files(write(tmp_path, files)).result
    assert (result.persons["mode"] == "car").sum() == cars
    assert not any("is empty" in warning for warning in result.warnings)


@pytest.mark.parametrize(("meaning", "count"), [("no answer", "x"), ("does not apply", "0")])
def test_a_blank_count(tmp_path, meaning, count):
    table = read(tmp_path, "zone,a=1,a=2\nA,,2\n", f'blank = "{meaning}"')
    assert rows(table) == [["A", count, "2"]]


def test_an_encoding_and_two_sheets(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for title, heading in (("One", "size"), ("Two", "town")):
            labels = ["1", "2"] if heading == "size" else ["Łódź", "Kraków"]
            cells = {"zone": ["A"], f"{heading}={labels[0]}": [3], f"{heading}={labels[1]}": [4]}
            pd.DataFrame(cells).to_excel(book, sheet_name=title, index=False)
    entries = [f'file = "book.xlsx"\nsheet = "{t}"\ntable = "controls"' for t in ("One", "Two")]
    entries += [
        'file = "households.csv"\nencoding = "iso-8859-2"',
        'file="persons.csv"\ntable="none"',
    ]
    files = {
        "households.csv": "household_id,size,town\n1,1,Łódź\n2,2,Kraków\n".encode("iso-8859-2"),
        "persons.csv": "not,ours\n1,2\n",
        "synthdash.toml": "\n[[tables]]\n".join([TOP, *entries]),
    }
    result = sd.FittingModel.from_files(write(tmp_path, files)).result
    assert result.households["town"].value_counts().to_dict() == {"Kraków": 4, "Łódź": 3}
    assert {"size", "town"} <= {*result.residuals["attribute"]}
    assert result.totals == {"households": 7}


def test_an_assembly_takes_tables_under_other_names(tmp_path):
    problem = sd.AssemblyModel.example().problem
    entries = []
    for at, (name, table) in enumerate(assembly.problem_files(problem).items()):
        table.rename(columns={"count": "wert2"}).to_csv(tmp_path / f"t{at}.csv", index=False)
        rename = 'rename = { wert2 = "count" }' * ("count" in table)
        entries.append(f'file = "t{at}.csv"\ntable = "{name[:-4]}"\n{rename}')
    write(tmp_path, {"synthdash.toml": "\n[[tables]]\n".join([TOP, *entries])})
    again = assembly.read_problem(tmp_path)[0]
    sizes = [sorted(map(len, one.tables.values())) for one in (problem, again)]
    assert sizes[0] == sizes[1]
    assert (
        again._coded.anchor("persons").counts.sum() == problem._coded.anchor("persons").counts.sum()
    )


ENRICHMENT = {
    "homes.csv": "id,tenure\n" + "".join(f"{at},{'ab'[at % 2]}\n" for at in range(200)),
    "pay.csv": "by,group,year,D1,D5,D9\ntenure,A,2020,1,2,3\ntenure,B,2020,1,2,3\n"
    "tenure,A,2021,10,20,30\ntenure,B,2021,100,200,300\n",
}
PAY = """file = "pay.csv"
keep.year = "2021"
ignore = "year"
rename = { by = "attribute", group = "modality" }
map.tenure = { A = "a", B = "b" }
"""
ENRICH = f"""{TOP}[[steps]]
id = "pay"
kind = "enrich"
population = "homes.csv"
published = "pay.csv"
"""


def medians(population):
    return population.groupby("tenure")["income"].median().tolist()


def test_a_single_file_is_read_by_the_rules_beside_it(tmp_path):
    write(tmp_path, ENRICHMENT | {"synthdash.toml": f"{TOP}[[tables]]\n{PAY}"})
    model = sd.EnrichmentModel.from_files(tmp_path / "homes.csv", tmp_path / "pay.csv")
    assert medians(model.result.population) == pytest.approx([20, 200], rel=0.05)


def test_the_rules_apply_to_a_filosofi_workbook(tmp_path):
    cells = pd.DataFrame({"CODGEO": ["01004", "01005"], "D121": [9, 8], "D921": [40, 30]})
    cells.to_excel(tmp_path / "filo.xlsx", sheet_name="ENSEMBLE", index=False)
    rules = f'{TOP}[[tables]]\nfile = "filo.xlsx"\nkeep.CODGEO = "01005"'
    with pytest.warns(sd.SynthdashWarning, match="consumption unit"):
        deciles = sd.read_filosofi(write(tmp_path, {"synthdash.toml": rules}) / "filo.xlsx")
    assert deciles[["CODGEO", "D9"]].to_numpy().tolist() == [["01005", 30]]


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("in_step", [False, True])
def test_a_scenario_runs_again_when_its_rules_change(tmp_path, packed, in_step):
    keys = []
    for year, expected in (("2021", [20, 200]), ("2020", [2, 2])):
        entry = PAY.replace("2021", year)
        files = ENRICHMENT | {"scenario.toml": ENRICH + f"[[steps.tables]]\n{entry}" * in_step}
        files |= {} if in_step else {"synthdash.toml": f"{TOP}[[tables]]\n{entry}"}
        write(tmp_path, {"s.zip": zipped(files)} if packed else files)
        scenario = tmp_path / ("s.zip" if packed else "scenario.toml")
        assert main(["run", str(scenario), "--out", str(tmp_path / "out")]) == 0
        population = pd.read_csv(tmp_path / "out/pay/population.csv")
        assert medians(population) == pytest.approx(expected, rel=0.05)
        keys.append(json.loads((tmp_path / "out/report.json").read_text())["steps"][0]["key"])
    assert keys[0] != keys[1]


def test_a_step_states_the_rules_of_a_folder(tmp_path, capsys):
    step = f'{TOP}[[steps]]\nid = "fit"\nkind = "fit"\nfiles = "in"\n'
    write(tmp_path / "in", {name: STUDY[name] for name in ("survey.csv", "raw/TS054.txt")})
    scenario = write(tmp_path, {"s.toml": step + RULES.replace("[[", "[[steps.")}) / "s.toml"
    assert main(["run", str(scenario), "--out", str(tmp_path / "out")]) == 0
    assert copies(pd.read_csv(tmp_path / "out/fit/households.csv")) == COPIES
    write(tmp_path, ENRICHMENT | {"s.toml": f'{ENRICH}[[steps.tables]]\nfile = "pai.csv"'})
    assert main(["run", str(scenario), "--out", str(tmp_path / "other")]) == 2
    assert 'rules for "pai.csv": the step reads no such file' in capsys.readouterr().err


UNNAMED = {
    "survey hh.csv": "HH_ID,Gender,note\n1,F,a\n2,M,b\n",
    "margins.csv": "geography,zone,level,variable,category,target\n"
    "zone,A,households,sex,female,3\nzone,A,households,sex,male,5\n",
}


def test_the_draft_makes_the_command_read_what_it_refused(tmp_path, capsys):
    folder, out = write(tmp_path / "in", UNNAMED), str(tmp_path / "out")
    assert main(["fit", str(folder), "--out", out]) == 2
    assert "--suggest" in capsys.readouterr().err
    write(folder, {"synthdash.toml": ""})  # as a shell's > leaves it
    assert main(["check", "--suggest", str(folder)]) == 0
    text = capsys.readouterr().out
    write(folder, {"synthdash.toml": text.encode("utf-16")})  # as PowerShell's > writes it
    assert main(["fit", str(folder), "--out", out]) == 0
    sexes = pd.read_csv(f"{out}/households.csv")["sex"]
    assert sexes.value_counts().to_dict() == {"male": 5, "female": 3}
    capsys.readouterr()
    assert main(["check", "--suggest", str(folder)]) == 0
    assert tomllib.loads(capsys.readouterr().out) == tomllib.loads(text)


def test_the_choices_on_a_page_are_written_as_rules(tmp_path):
    files = unpack([Source(name, text.encode()) for name, text in UNNAMED.items()])
    answers = {
        ("survey hh.csv", "ignore", "note"): "yes",
        ("survey hh.csv", "label", "sex", "F"): "male",
        ("survey hh.csv", "label", "sex", "M"): "female",
    }
    found = review(Fit(), files, answers)
    problem = fitting.read_problem(write(tmp_path, UNNAMED | {"synthdash.toml": draft(found)}))[0]
    assert problem.households.to_dict("list") == {
        "household_id": ["1", "2"],
        "sex": ["male", "female"],
    }
    assert problem.households.equals(found.checkup.findings.value.households)
    again = unpack([Source(path.name, path.read_bytes()) for path in tmp_path.iterdir()])
    assert review(Fit(), again, {}).clean


def test_loose_uploads_are_known_without_their_folders():
    loose = [Source(name.split("/")[-1], text.encode()) for name, text in STUDY.items()]
    problem = review(Fit(), unpack(loose), {}).checkup.findings.value
    assert copies(sd.FittingModel(problem).result.households) == COPIES


def test_rules_under_another_name_are_not_passed_over_in_silence(tmp_path):
    files = {"persons.csv": "a\n1\n2\n", "controls.csv": "zone,a=1,a=2\nA,1,1\n"}
    problem = fitting.read_problem(write(tmp_path, files | {"synthdash (1).toml": TOP}))[0]
    assert any("name it synthdash.toml" in note for note in problem.notes)


def test_rules_are_written_as_they_are_read():
    more = 'classes = { a = [0, 1.5], "b c" = { low = -inf, high = 2 } }\nblank = "no answer"\n'
    rules = parse_rules("synthdash.toml", (TOP + RULES + more + 'map."x.y\\"" = {1 = 2}').encode())
    assert parse_rules("synthdash.toml", rules_text(rules).encode()) == rules


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("renam = {}", 'there is no "renam". Choose among'),
        ('rename = { agee = "x" }', 'rename: there is no column "agee", only "age", "sex" and'),
        ('rename = { age = "sex" }', 'would each be "sex". Ignore one'),
        ('keep.sex = "female"', 'keep: column "sex" has no "female", only "f" and "Total"'),
        ('ignore = "sex"', "counted twice. Use keep"),
        ("classes.age = [18, 0]", "rising order"),
        ("classes.age = [0, 18]", 'age "10-19" lies in no one class'),
        ('blank = "missing"', '"no answer" or "does not apply"'),
        ('encoding = "hex"', '"hex" is not known'),
        ('sheet = "One"', "no workbook"),
        ("map.age = 3", "in braces"),
        ('[[tables]]\nfile = "../t.csv"', "must lie in the folder"),
        ("= 3", "not valid TOML"),
    ],
)
def test_faulty_rules_name_the_file_and_the_cure(tmp_path, rules, message):
    with pytest.raises(InputError) as error:
        read(tmp_path, "age,sex,count\n10-19,f,3\n10-19,Total,5\n", rules)
    assert message in str(error.value)
    assert "t.csv" in str(error.value) or "synthdash.toml" in str(error.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RULES, "start the file with format_version = 1"),
        (TOP + RULES.replace('"households"', '"homes"'), 'this task has no table "homes"'),
        ("format_version = 2", "reads 1, not 2"),
        (f'{TOP}[[tables]]\nfile = "gone.csv"', 'rules for "gone.csv": there is no such file'),
    ],
)
def test_a_faulty_file_of_rules_stops_the_fit(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        fitting.read_problem(write(tmp_path, STUDY | {"synthdash.toml": text}))


def test_flags_name_the_ids_and_the_weights(tmp_path, capsys):
    files = {
        "households.csv": "key,weight,f2\n1,1,3\n2,1,1\n",
        "persons.csv": "key,age\n1,30\n2,40\n2,41\n",
        "controls.csv": "geography,zone,level,attribute,category,count\nz,A,households,total,,8\n",
    }
    folder, flags = str(write(tmp_path / "in", files)), ["--household-id", "key", "--weight"]
    assert main(["fit", folder, *flags, "f2", "--out", str(tmp_path / "out")]) == 0
    persons = pd.read_csv(tmp_path / "out/persons.csv")
    assert persons["age"].value_counts().to_dict() == {30: 6, 40: 2, 41: 2}
    assert main(["check", folder, *flags, "f2"]) == 0
    assert main(["check", folder, *flags, "f3"]) == 2
    assert 'there is no column "f3"' in capsys.readouterr().err
