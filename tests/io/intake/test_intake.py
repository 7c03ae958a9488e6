"""Telling which table each upload is, and matching its names, without a browser."""

import pytest

import synthdash as sd
from synthdash.io.intake.assembly import Tables, tables_or_population
from synthdash.io.intake.fitting import Fit
from synthdash.io.intake.placement import Placement
from synthdash.io.intake.review import assign_roles, merged, review
from synthdash.io.intake.uploads import unpack
from synthdash.io.output.files import as_zip
from synthdash.io.readers.source import Source
from synthdash.io.tasks import assembly, fitting
from tests.views.villages import villages

HOMES = "household_id,size\n1,1\n2,2\n"
LONG = "geography,zone,level,attribute,category,count\n"


def uploads(files):
    return unpack([Source(n, t.encode() if isinstance(t, str) else t) for n, t in files.items()])


def wanted(found):
    table = found.checkup.findings.value._coded.controls.table
    return table[["zone", "attribute", "category", "wanted"]].to_numpy().tolist()


def test_the_templates_need_no_matching():
    town = as_zip(fitting.problem_files(sd.FittingModel.example().problem)).getvalue()
    tables = as_zip(assembly.problem_files(sd.AssemblyModel.example().problem)).getvalue()
    for content, choose in ((town, lambda _: Fit()), (tables, tables_or_population)):
        files = uploads({"example.zip": content})
        found = review(choose(files), files, {})
        assert found.clean and found.checkup.findings


def test_a_fit_is_cast_by_content_whatever_the_names():
    tables = fitting.problem_files(sd.FittingModel.example().problem)
    files = uploads({f"{at}.txt": t.to_csv(index=False) for at, t in enumerate(tables.values())})
    found = review(Fit(), files, {})
    assert [f"{role}.csv" for role in found.roles.values()] == [*tables]
    assert found.checkup.findings and not found.clean


@pytest.mark.parametrize(
    "controls",
    ["TAZ,HHSIZE1,HHSIZE2\nA,3,4\n", ",size,size\nzone,1,2\nA,3,4\n", "zone,size,\n,1,2\nA,3,4\n"],
)
def test_wide_controls(controls):
    found = review(Fit(), uploads({"marginals.csv": controls, "hh.csv": HOMES}), {})
    assert wanted(found) == [["A", "size", "1", 3], ["A", "size", "2", 4]]


def test_answers_overrule_suggestions_and_are_noted():
    controls = LONG + "ward,1001,households,size,small,3\nward,1001,households,size,large,4\n"
    files = uploads(
        {"controls.csv": controls, "households.csv": HOMES, "zones.csv": "ward\n01001\n"}
    )
    key = ("households.csv", "label", "size")
    found = review(Fit(), files, {(*key, "1"): "small", (*key, "2"): "large"})
    problem = found.checkup.findings.value
    assert wanted(found)[0][0] == "01001" and [*problem.households["size"]] == ["small", "large"]
    warnings = sd.FittingModel(problem).warnings
    assert 'households.csv: read size "1" as "small" and "2" as "large".' in warnings
    refused = review(Fit(), files, {("controls.csv", "label", "ward", "1001"): ""})
    assert "1001" in refused.checkup.fault


def test_a_chosen_code_page_overrules_the_guess():
    files = uploads({"households.csv": "household_id,town\n1,Plzeň\n".encode("cp1250")})
    (file,) = review(Fit(), files, {("households.csv", "encoding"): "cp1250"}).roles
    assert file.labels("town") == ["Plzeň"]


def test_a_whole_problem_replaces_the_files_and_a_part_joins_them():
    old = review(Fit(), uploads({"controls.csv": LONG, "households.csv": HOMES}), {}).roles
    for new, names in (
        ({"hh 2.csv": HOMES}, ["controls.csv", "hh 2.csv"]),
        ({"controls.tsv": LONG, "persons.csv": HOMES}, ["controls.tsv", "persons.csv"]),
    ):
        assert [file.name for file in merged(Fit(), old, uploads(new))] == names


def test_assembly_tables_under_other_names_and_labels():
    problem = villages({"A": (4, 3, 2)})
    files = {
        f"Census {name}": table.rename(columns={"count": "Anzahl"})
        .replace({"sex": {"f": "F"}} if name == "heads.csv" else {})
        .to_csv(index=False, sep=";")
        for name, table in problem.tables.items()
        if name != "reliability.csv"
    }
    files = uploads(files)
    task = tables_or_population(files)
    assert isinstance(task, Tables)
    read = review(task, files, {}).checkup.findings.value
    for kind, (table,) in problem._coded.tables.items():
        assert read._coded.tables[kind][0].counts.tolist() == table.counts.tolist()
    assert read._coded.coder.persons["sex"] == ["f", "m"]


def test_a_shapefiles_parts_may_come_one_by_one():
    task, files = Placement(), []
    for name in ("old_zones.shp", "Zones.dbf", "zones.SHP", "zones.shx", "zones.shx"):
        new = unpack([Source(name, b"")], task.other_files)
        files = merged(task, assign_roles(task, files, {}), new)
    assert [file.name for file in files] == ["Zones.dbf", "zones.SHP", "zones.shx"]
