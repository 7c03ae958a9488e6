"""One entry in the list of tasks is enough to put a new task everywhere."""

import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import panel as pn
import param
import pytest

import synthdash as sd
from synthdash import tasks
from synthdash.cli import main
from synthdash.core.progress import silent
from synthdash.io.intake.checkup import Findings
from synthdash.io.intake.paths import Clue, Recognizer
from synthdash.io.output.json_report import with_report
from synthdash.io.readers.limits import LIMITS
from synthdash.models.base import Model, problem_parameter, seed_parameter
from synthdash.plots.report.contents import Contents
from synthdash.scenario.step_kinds import Kind
from synthdash.server import example_cache
from synthdash.server.task_limits import RoomLimits
from synthdash.views.hosting import host
from synthdash.views.pages.routes import page, routes
from synthdash.views.widgets import text
from synthdash.views.widgets.dashboard import Dashboard
from synthdash.views.widgets.try_this import Trial

HERDS = (3, 4)
"""The problem of the new task, which multiplies some counts by a factor."""


class GrowthModel(Model):
    _VIEW = "growth:GrowthView"
    problem = problem_parameter(tuple, "The counts.")
    factor = param.Integer(2)
    seed = seed_parameter("Nothing is drawn.")

    @classmethod
    def example(cls):
        return cls(problem=HERDS)

    def _solve(self, progress, spread):
        def grow():
            table = pd.DataFrame({"herds": self.problem}) * self.factor
            summary = f"Grown to {table['herds'].sum()}."
            return SimpleNamespace(table=table, summary=summary, warnings=())

        return self._stages.get("result", (self.problem, self.factor), grow)

    def files(self):
        findings = {"summary": self.result.summary}
        return with_report({"grown.csv": self.result.table}, "grow", self._settings(), findings, ())


class GrowthView(Dashboard):
    def __init__(self, model):
        super().__init__(model)
        self._open(pn.Column(), {}, {"About": pn.Column(text.pane("Counts grow."))})


class Grow(Kind):
    examples = ("herds",)

    def check(self, model):
        return {"grown": ["herds"]}

    def errors(self, report):
        return {}


def configure(parser):
    parser.add_argument("--out")


def run(arguments):
    GrowthModel.example().export(arguments.out, report=True)


def contents(model, result):
    return Contents("Growing counts", {}, {"Grown": result.table}, [], zoned=False)


def trials(problem):
    return [Trial("Treble", {"factor": 3}, "Three times as many.", lambda result: result.summary)]


def named_herds(inputs):
    return Findings(None, "Some herds to grow.", ()) if "herds" in inputs.stems else None


RECOGNIZER = Recognizer("herds.csv", {Clue.FILE_NAME: named_herds})
ROOM = RoomLimits(lambda model: [("The counts", sum(model.problem), "herds")], sizes={"herds": 9})

ENTRY = tasks.Task(
    name="grow",
    route="growth",
    label="Grow",
    card=tasks.Card("Some counts", "Grow the counts", "Larger counts."),
    model="growth:GrowthModel",
    commands={"grow": "growth"},
    step="growth:Grow",
    report="growth:contents",
    trials="growth:trials",
    room_limits="growth:ROOM",
    check_up="growth:RECOGNIZER",
)


@pytest.fixture
def registered(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "growth", sys.modules[__name__])
    tasks.TASKS.append(ENTRY)
    yield
    tasks.TASKS.remove(ENTRY)


def markup(parts):
    return "".join(pane.object for part in parts for pane in pn.panel(part).select(pn.pane.HTML))


def test_it_has_a_command_and_a_report(registered):
    assert main(["grow", "--out", "out"]) == 0
    assert pd.read_csv("out/grown.csv")["herds"].tolist() == [6, 8]
    assert "<h1>Growing counts</h1>" in Path("out/report.html").read_text(encoding="utf-8")


def test_it_has_a_page_with_its_example_and_trials_a_link_and_a_card(registered):
    assert routes()[-3:] == ["growth", "scenario", "learn"]
    home, own = page("home"), page("growth")
    assert '<a href="growth">Grow</a>' in markup(home.header)
    assert '<a href="growth">Grow the counts</a>' in markup(home.main)
    assert "Grown to 14." in markup(own.main)
    buttons = (button for part in own.main for button in pn.panel(part).select(pn.widgets.Button))
    next(button for button in buttons if button.label == "Treble").clicks += 1
    assert "Grown to 21." in markup(own.main)


def test_it_is_a_step_of_a_scenario(registered):
    step = 'id = "more"\nkind = "grow"\nexample = "herds"\nfactor = 5'
    result = sd.ScenarioModel.from_text(f"format_version = 1\n[[steps]]\n{step}").result
    assert result.table("more")["herds"].tolist() == ["15", "20"]


def test_it_has_a_check_up(registered, capsys):
    Path("herds.csv").write_text("herds\n3\n")
    Path("other.csv").write_text("colour,shape\nred,round\n")
    assert main(["check", "herds.csv"]) == 0
    assert "Some herds to grow." in capsys.readouterr().out
    assert main(["check", "other.csv"]) == 2
    assert "or herds.csv." in capsys.readouterr().err


def test_a_room_limits_it_and_shares_its_results(registered, monkeypatch):
    large = GrowthModel(problem=(5, 5))
    host().check(large)
    monkeypatch.setenv(LIMITS, "room")
    with pytest.raises(sd.InputError, match="10 herds are over this shared server's limit of 9"):
        host().check(large)
    assert host().solve(ENTRY.example(), silent) is host().solve(ENTRY.example(), silent)
    del example_cache._kept[GrowthModel]


@pytest.mark.parametrize("task", tasks.TASKS, ids=lambda task: task.name)
def test_every_part_that_an_entry_names_exists(task):
    parts = (task.model, task.step, task.report, task.trials, task.room_limits, task.check_up)
    assert all(map(tasks.load, [*filter(None, [*parts, task.files_tab]), *task.commands.values()]))


def test_each_route_has_a_script_for_panel_serve():
    scripts = sorted((Path(__file__).parents[1] / "apps").glob("*.py"))
    assert [script.stem for script in scripts] == sorted(routes())
    assert all(f'shared_page("{script.stem}")' in script.read_text() for script in scripts)
