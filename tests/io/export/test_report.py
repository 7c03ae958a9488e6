"""Where the report goes and what it says. tests/browser/test_exports.py opens it."""

import json
from pathlib import Path

from lxml import html

from synthdash.cli import main
from tests.enrichment.cases import planted, publish


def section(path, title):
    """The element that follows a heading."""
    return html.parse(path).xpath("(//h2|//h3)[text()=$title]/following-sibling::*", title=title)[0]


def rows(element):
    return [[cell.text_content() for cell in row] for row in element.iter("tr")]


def test_it_agrees_with_report_json(fit):
    assert fit("--report notes/run.html --integerizer pp --seed 7") == 0
    assert not Path("out/report.html").exists()
    findings, path = json.loads(Path("out/report.json").read_text()), "notes/run.html"
    assert [line.text for line in section(path, "Warnings")] == findings["warnings"]
    header, errors = rows(section(path, "Errors by level"))
    assert findings["errors"]["households"]["sae"] > 0
    assert errors[header.index("SAE")] == f"{findings['errors']['households']['sae']:.2%}"
    assert ["seed", "7", "Seed"] in rows(section(path, "Settings"))
    inputs = [row[:2] for row in rows(section(path, "Inputs"))[1:]]
    assert inputs == [["households.csv", "5"], ["persons.csv", "9"], ["controls.csv", "24"]]
    cited = [line.text.split(",")[0] for line in section(path, "Papers to cite")]
    assert cited == ["Yaméogo", "Bar-Gera", "Lovelace"]


def test_enrich_puts_it_beside_the_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    homes = planted(households=500)
    homes.to_csv("homes.csv", index=False)
    publish(homes).to_csv("deciles.csv", index=False)
    assert main(["enrich", "homes.csv", "deciles.csv", "--out", "new/x.xlsx", "--report"]) == 0
    written = {path.name for path in Path("new").iterdir()}
    assert written == {"x.xlsx", "x.residuals.xlsx", "x.report.json", "report.html"}
    assert rows(section("new/report.html", "Inputs"))[1][:2] == ["homes.csv", "500"]
