"""What the formats of both simulators do with a population that lacks something."""

from pathlib import Path

import pandas as pd
import pytest

from synthdash import InputError
from tests.io.export.cases import exported, parse, placed, read_text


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


def test_persons_whose_ids_repeat_or_are_lacking_are_numbered():
    people = pd.DataFrame({"Person ID": ["1", "2", "1"], "zone": "4"})
    files, notes = exported("matsim", None, people)
    assert [p.get("id") for p in parse(files["population.xml.gz"]).getroot()] == ["1", "2", "3"]
    assert 'Yours is "sample_person_id"' in notes
    files, _ = exported("activitysim", None, people[["zone"]])
    assert read_text(files["persons.csv"])["person_id"].tolist() == ["1", "2", "3"]


@pytest.mark.parametrize("format", ["matsim", "activitysim"])
def test_a_population_of_nobody(format):
    homes, people, layout = placed()
    files, _ = exported(format, homes[:0], people[:0], **layout)
    for name in files.keys() - {"report.json"}:
        assert len(parse(files[name]).getroot() if "xml" in name else read_text(files[name])) == 0


def test_households_with_the_same_id_are_refused():
    table = pd.DataFrame({"household_id": ["1", "1"], "zone": "4"})
    with pytest.raises(InputError, match="a different id for each household"):
        exported("matsim", table, table)
