"""The manual's code runs, and its links lead somewhere."""

import json
import re
import runpy
import shlex
import shutil
import sys
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
import yaml

import synthdash as sd
from synthdash.cli import commands, main
from synthdash.datasets.town import generate_town, tabulate
from synthdash.fitting import FITTERS
from synthdash.io.output.files import write_folder
from synthdash.io.readers.import_rules import parse_rules
from tests.io.export.cases import geojson
from tests.io.tasks.populationsim import projects
from tests.io.tasks.test_enrichment_files import wide_csv

ROOT = Path(__file__).parents[1]
PAGES = [
    path.relative_to(ROOT)
    for pattern in ("*.md", "docs/*.md", "data/*.md")
    for path in sorted(ROOT.glob(pattern))
]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NOT_CODE = {"text", "csv", "diff", "nginx"}
OTHER_PROGRAMS = {"pip", "pytest", "dask", "panel", "source", "git", "cd", "jupyter"}


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    """A small file for each name that the manual leaves to its reader."""
    folder = tmp_path_factory.mktemp("samples")
    sizes = {"0412": 60, "0413": 50, "0500": 40}
    town = generate_town(sizes, districts={"0412": "A", "0413": "A", "0500": "B"})
    wanted = [("zone", "households", "total"), ("zone", "persons", "sex")]
    tables = {
        "controls.csv": pd.concat([tabulate(town, *what) for what in wanted]),
        "households.csv": town.households.drop(columns=["zone", "district"]),
        "persons.csv": town.persons,
        "zones.csv": town.zones[["zone", "district"]],
    }
    write_folder(tables, folder / "my_folder")
    sd.FittingModel.from_files(folder / "my_folder").save(folder / "population")
    homes = {"commune": "01004", "tenure": ["owner", "tenant"] * 150, "persons": [1, 2, 3] * 100}
    project = projects.project()[0]
    files = {
        "homes.csv": pd.DataFrame(homes),
        "deciles.csv": b"attribute,modality,D1,D5,D9\ntenure,owner,16,27,50\ntenure,tenant,8,17,29",
        "FILO2021_DISP_COM.csv": wide_csv().content,
        "FILO2021_DISP_DEP.csv": b"CODGEO;D121;Q221;D921\n01;30000;40000;60000\n",
        "zones.geojson": geojson([{"zone": zone} for zone in sizes]).encode(),
        "project.zip": projects.zipped(project),
    }
    write_folder(files, folder)
    shutil.copytree(ROOT / "data", folder / "data")
    projects.written(project, folder)
    return folder


def command(line, monkeypatch):
    """Run synthdash. What would listen or connect has only its arguments read."""
    program, *words = shlex.split(re.sub(r"^(\w+=\S+ )+", "", line), comments=True)
    if program == "synthdash":
        with monkeypatch.context() as patch:
            name = words[0] if words and words[0] in commands() else "serve"
            if name == "serve" or "--scheduler" in words:
                patch.setattr(import_module(f"synthdash.cli.{name}"), "run", lambda _: None)
            return main(words)
    if program == "make":
        assert re.search(rf"^{words[0]}:", (ROOT / "Makefile").read_text(), re.MULTILINE)
    elif program == "python":
        assert words[0] == "-m" or (ROOT / words[0]).is_file()
    else:
        assert program in OTHER_PROGRAMS or program.endswith("activate")
    return 0


def check_session(text, monkeypatch, capsys):
    """A command and what it prints, in which ... stands for anything."""
    line, *printed = text.splitlines()
    capsys.readouterr()
    command(line.removeprefix("$ "), monkeypatch)
    output = "".join(capsys.readouterr())
    for part in (part for line in printed for part in line.split("...")):
        assert part.strip() in output


def run_page(page, monkeypatch, capsys):
    scope = {}
    for language, text in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        if language == "python":
            exec(compile(text, str(page), "exec"), scope)
        elif language == "sh":
            for line in filter(str.strip, text.replace("\\\n", " ").splitlines()):
                assert command(line, monkeypatch) == 0, line
        elif language == "console":
            check_session(text, monkeypatch, capsys)
        elif language == "toml" and "[[tables]]" in text:
            assert parse_rules(str(page), text.encode())
        elif language == "toml":
            assert sd.ScenarioModel.from_text(text).result.warnings == ()
        elif language == "json":
            json.loads(text)
        else:
            assert language in NOT_CODE
    return scope


@pytest.mark.parametrize("page", PAGES, ids=str)
def test_the_code_runs(page, samples, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(samples, tmp_path / "here"))
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    run_page(page, monkeypatch, capsys)


def test_the_fitter_of_the_guide_fits(samples, monkeypatch, capsys):
    scope = run_page("CONTRIBUTING.md", monkeypatch, capsys)
    monkeypatch.setitem(FITTERS, "simultaneous", scope["simultaneous"])
    problem = sd.FittingModel.from_files(samples / "my_folder").problem
    assert sd.fitting.fit(problem, "simultaneous").errors["sae"].max() < 1e-4


def anchors(path):
    text = BLOCK.sub("", path.read_text(encoding="utf-8"))
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=str)
def test_the_links_lead_somewhere(page):
    text = BLOCK.sub("", (ROOT / page).read_text(encoding="utf-8"))
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_glossary_is_that_of_the_pages():
    script = runpy.run_path(str(ROOT / "docs" / "glossary.py"))
    written = script["PAGE"].read_text(encoding="utf-8")
    assert written == script["markdown"](), "run python docs/glossary.py"


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [p for p in PAGES if p.name != "README.md" and p.as_posix() not in readme] == []


def test_the_citation_has_the_six_papers():
    references = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))["references"]
    firsts = sorted((paper["authors"][0]["family-names"], paper["year"]) for paper in references)
    assert firsts == [
        ("Barthelemy", 2013),
        ("Guo", 2007),
        ("Lenormand", 2013),
        ("Thiriot", 2020),
        *[("Yaméogo", 2021)] * 2,
    ]
