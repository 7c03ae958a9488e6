"""ActivitySim's tables and MATSim's XML, against the same run as plain CSV."""

import gzip
from pathlib import Path

import matsim
import pytest
from lxml import etree

from synthdash import AssemblyModel
from synthdash.io.export import Layout, activitysim
from tests.io.export.cases import LABELS, read_text, tables

SPACE = "{http://www.matsim.org/files/dtd}"


def parse(path):
    with gzip.open(path) as stream:
        return etree.parse(stream, etree.XMLParser(no_network=True, load_dtd=False))


def attributes(element):
    return {a.get("name"): a.text for a in element.iter("{*}attribute")}


def test_activitysim(fit, capsys):
    assert fit("--out plain") == fit("--format activitysim") == 0
    homes, people = read_text("out/households.csv"), read_text("out/persons.csv")
    plain = read_text("plain/households.csv")
    assert homes[plain.columns].equals(plain)
    assert homes["home_zone_id"].tolist() == plain["tract"].tolist()
    assert people.drop(columns="PNUM").equals(read_text("plain/persons.csv"))
    numbers = people.groupby("household_id")["PNUM"].agg(list)
    for home, size in zip(homes["household_id"], homes["hhsize"], strict=True):
        assert numbers[home] == [str(n + 1) for n in range(int(size))]
    assert 'home_zone_id holds "1.10" and "<b>x</b>"' in capsys.readouterr().err


def test_activitysim_keeps_a_column_whose_name_it_needs():
    _, homes, people = tables().values()
    people, notes = people.assign(person_id=range(9), PNUM="7"), []
    made = activitysim.files(homes.assign(taz="4"), people, Layout(["taz"]), notes)["persons.csv"]
    assert made["PNUM"].tolist() == [1, 1, 2, 1, 2, 3, 1, 1, 2]
    assert set(made["sample_PNUM"]) == {"7"}
    assert notes == ['persons.csv: ActivitySim needs the name "PNUM", so yours is "sample_PNUM".']


def test_matsim_reads_back(fit):
    assert fit("--out plain") == fit("--format matsim") == fit("--format matsim --out again") == 0
    homes, people = read_text("plain/households.csv"), read_text("plain/persons.csv")
    found = matsim.plan_reader_dataframe("out/population.xml.gz").persons
    assert found.rename(columns={"id": "person_id"})[people.columns].equals(people)
    zones = homes.set_index("household_id")["tract"]
    assert found["tract"].tolist() == zones[people["household_id"]].tolist()
    found = matsim.household_reader("out/households.xml.gz").households
    assert found["kind"].tolist() == homes["kind"].tolist()
    members = people["person_id"].astype(int).groupby(people["household_id"]).agg(list)
    assert found["members"].tolist() == members[homes["household_id"]].tolist()
    for name in ("population.xml.gz", "households.xml.gz"):
        content = Path("out", name).read_bytes()
        assert content == Path("again", name).read_bytes()
        assert content[3:8] == bytes(5)  # gzip's header holds no name and no time


def test_matsim_has_the_structure_and_the_classes_that_it_expects(fit):
    assert fit("--format matsim") == 0
    population, households = parse("out/population.xml.gz"), parse("out/households.xml.gz")
    assert population.docinfo.system_url == "http://www.matsim.org/files/dtd/population_v6.dtd"
    shapes = {(p.tag, *p.attrib, *(part.tag for part in p)) for p in population.getroot()}
    assert shapes == {("person", "id", "attributes")}
    shapes = {(h.tag, *(part.tag for part in h)) for h in households.getroot()}
    assert shapes == {tuple(SPACE + tag for tag in ("household", "members", "attributes"))}
    every = [a for tree in (population, households) for a in tree.iter("{*}attribute")]
    classes = {(a.get("name"), a.get("class").removeprefix("java.lang.")) for a in every}
    texts = {(name, "String") for name in ("sex", "job", "tract", "kind", "cars", "source_id")}
    assert classes == {
        *texts,
        ("age", "Integer"),
        ("household_id", "Integer"),
        ("income", "Double"),
    }
    assert all(a.text for a in every)


def test_matsim_across_batches(tmp_path, monkeypatch):
    monkeypatch.setattr("synthdash.io.export.matsim._CELLS", 9000)
    model = AssemblyModel.example()
    model.export(tmp_path, "matsim")
    homes = parse(tmp_path / "households.xml.gz").getroot()
    found = [(int(h.get("id")), int(p.get("refId"))) for h in homes for p in h[0]]
    persons = model.result.persons
    assert found == list(zip(persons["household_id"], persons["person_id"], strict=True))


def test_what_xml_cannot_hold_is_replaced_with_a_note(fit, capsys):
    assert fit("--format matsim", labels=["a\x01b", "c\td", *LABELS[2:]]) == 0
    kinds = {attributes(home)["kind"] for home in parse("out/households.xml.gz").getroot()}
    assert {"a\ufffdb", "c\td"} < kinds
    assert r'XML cannot hold a control character in "a\x01b"' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("level", "format", "written", "note"),
    [
        ("persons", "matsim", ["population.xml.gz"], "the sample has no households"),
        ("households", "matsim", ["households.xml.gz"], "the sample has no persons"),
        ("persons", "activitysim", ["households.csv", "persons.csv"], "a household of one"),
        ("households", "activitysim", ["households.csv"], "the sample has no persons"),
    ],
)
def test_one_level_alone(fit, capsys, level, format, written, note):
    assert fit(f"--format {format}", levels=[level]) == 0
    assert sorted(p.name for p in Path("out").iterdir())[:-2] == written
    assert note in capsys.readouterr().err
    for path in (Path("out", name) for name in written):
        assert len(parse(path).getroot() if format == "matsim" else read_text(path)) == 45


@pytest.mark.parametrize("format", ["matsim", "activitysim"])
def test_weights_are_no_population(fit, capsys, format):
    assert fit(f"--format {format} --integerizer none") == 2
    assert "Choose an integerizer" in capsys.readouterr().err
    assert not Path("out").exists()


@pytest.mark.parametrize("earlier", ["csv", "parquet"])
def test_a_population_with_zones_made_anew(fit, earlier):
    assert fit(f"--out first --format {earlier}") == 0
    again = "--keep first --zones 01001 --seed 3"
    assert fit(f"{again} --out plain") == fit(f"{again} --format matsim") == 0
    homes = parse("out/households.xml.gz").getroot()
    found = {p.get("refId"): home.get("id") for home in homes for p in home[0]}
    people = read_text("plain/persons.csv")
    assert found == dict(zip(people["person_id"], people["household_id"], strict=True))
