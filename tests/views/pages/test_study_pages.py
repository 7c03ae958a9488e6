"""A visitor's study, through its pages. Each page is built anew, as for a reload."""

import asyncio
import gc
import weakref
import zipfile
from html import escape
from urllib.parse import parse_qs

import panel as pn
import param
import pytest

import synthdash as sd
from synthdash import tasks
from synthdash.io.output.files import as_file, as_zip
from synthdash.io.readers.source import Source
from synthdash.models import enrichment, fitting
from synthdash.scenario import links
from synthdash.scenario.state import scenario_files
from synthdash.scenario.step_kinds import KINDS
from synthdash.scenario.study.study import Study
from synthdash.views.hosting import Visit
from synthdash.views.pages.study.chain_page import ChainPage
from synthdash.views.pages.study.task_page import TaskPage
from synthdash.views.widgets.file_drop import Dropper
from synthdash.views.widgets.live import LiveChart
from synthdash.views.widgets.population import PopulationTab
from synthdash.views.widgets.sharing import address
from tests.scenario.cases import FRIENDS, QUARTILES, contents, village

ENRICH, MATCH = "Add an attribute to the households", "Copy from a survey to the households"
SURVEY = b"tenure,mode\n" + b"own,car\nown,walk\nrent,bus\n" * 10


class Browser:
    """One tab. It follows the page's own links, and tabs of one `study` share it."""

    def __init__(self, monkeypatch, study=None):
        self._patch, self.study = monkeypatch, study or Study()

    def open(self, link):
        route, _, query = link.partition("?")
        self._patch.setattr(address, "link_query", lambda: parse_qs(query))
        visit = Visit(self.study, is_kept=True)
        task = tasks.by_route().get(route)
        self.page = TaskPage(task, visit) if task else ChainPage(visit)
        self.page.template()
        return self

    def follow(self):
        return self.open(self.page._bar.destination["link"])

    def choose(self, label):
        self.page._bar.seen += 1
        self.page._bar.pressed = {"label": label}
        return self.follow()

    def find(self, kind):
        return [
            one
            for part in (self.page._sharing.drawer, self.page._main)
            for one in part.select(kind)
        ]

    def press(self, label):
        next(one for one in self.find(pn.widgets.Button) if one.label == label).clicks += 1

    def open_tab(self, title):
        for tabs in self.find(pn.Tabs)[:1]:
            tabs.active = tabs._names.index(title)

    def drop(self, files):
        self.open_tab("Files")
        self.find(Dropper)[0]._receive([Source(*item) for item in files.items()])
        return self

    @property
    def model(self):
        return self.page._state.model

    @property
    def words(self):
        return "".join(str(pane.object) for pane in self.find(pn.pane.HTML))

    @property
    def ids(self):
        return [step.id for step in self.study.chain.steps]


@pytest.fixture(autouse=True)
def without_charts(monkeypatch):
    """Drawing would take most of the time."""
    monkeypatch.setattr(LiveChart, "update", lambda *_: None)
    for part in (LiveChart, PopulationTab):
        monkeypatch.setattr(part, "prepare", lambda *_: lambda: None)


@pytest.fixture(autouse=True)
def to_the_end(monkeypatch):
    """Without a server, Panel would leave undone the work that other work starts."""
    waiting = []

    def execute(start):
        waiting.append(start)
        if len(waiting) == 1:
            for one in waiting:
                asyncio.run(one())
            waiting.clear()

    monkeypatch.setattr(param.parameterized, "async_executor", execute)


@pytest.fixture
def sample(tmp_path):
    return contents(village(tmp_path / "in").parent / "sample")


@pytest.fixture
def tab(monkeypatch, sample):
    """A study of a fit and an enrichment, on the enrichment's page."""
    (tab := Browser(monkeypatch)).study.add(KINDS["fit"], {})  # which spares the example's solve
    tab.open("fitting").drop(sample).choose(ENRICH)
    assert "It still needs published figures" in tab.words and "example town" not in tab.words
    return tab.drop({"quartiles.csv": QUARTILES.encode()})


def population(model):
    return as_file(model.result.population).getvalue()


def exported(tab):
    archive = zipfile.ZipFile(tab.open("scenario").page._view._zip("csv"))
    return {name: archive.read(name) for name in archive.namelist()}


def test_text_that_is_not_applied_outlasts_a_reload_and_not_a_change_of_the_steps(tab):
    def box():
        tab.open("scenario").open_tab("Edit")
        return tab.find(pn.widgets.TextAreaInput)[0]

    box().value_input = "# half a thought"
    assert box().value == "# half a thought"
    tab.open("fitting").model.seed = 2
    assert box().value == tab.model.text


def test_the_pages_the_export_and_the_command_agree_after_an_earlier_step_changes(tab, tmp_path):
    first = population(tab.model)
    tab.model.seed = 5
    tab.choose(MATCH).drop({"survey.csv": SURVEY})
    tab.open("fitting").model.param.update(integerizer="pp", seed=2)
    tab.open("scenario").model.seed = 7
    shown = {
        id: population(tab.open(f"{route}?step={id}").model)
        for id, route in (("match", "matching"), ("enrich", "enrichment"))
    }
    assert shown["enrich"] != first and b"income" in shown["match"].splitlines()[0]
    seeds = [tab.open(route).model.seed for route in ("fitting", "enrichment", "matching")]
    assert seeds == [2, 5, 7]

    tab.study.forget_results()
    assert population(tab.open("enrichment").model) == shown["enrich"]
    files = exported(tab)
    assert {id: files[f"{id}/population.csv"] for id in shown} == shown
    (saved := tmp_path / "study.zip").write_bytes(as_zip(files).getvalue())
    sd.ScenarioModel.from_file(saved).export(tmp_path / "out")
    results = {name: held for name, held in files.items() if not name.startswith("scenario/")}
    assert contents(tmp_path / "out") == results

    other = Browser(tab._patch).open("fitting")
    other.page.read([Source("study.zip", saved.read_bytes())])()
    assert population(other.follow().open("matching").model) == shown["match"]


def test_no_page_solves_again_and_closed_pages_leave_nothing(tab, monkeypatch):
    closed, result = weakref.ref(tab.model), tab.model.result
    tab.open_tab("Errors")
    monkeypatch.setattr(fitting, "fit", None)
    monkeypatch.setattr(enrichment, "enrich", None)
    assert "2 steps done" in tab.open("scenario").words
    assert "200 households" in tab.open("fitting").words
    assert tab.open("enrichment").model.result is result
    assert (tabs := tab.find(pn.Tabs)[0])._names[tabs.active] == "Errors"
    gc.collect()
    assert closed() is None


def test_files_that_are_not_complete_and_choices_outlast_the_page(monkeypatch, sample):
    tab = Browser(monkeypatch).open("fitting?data=own")
    tab.drop({"a.csv": sample["households.csv"], "b.csv": sample["persons.csv"]})
    [_, role] = (one for one in tab.find(pn.widgets.Select) if one.label == "This file is")
    role.value = ""
    tab.open("fitting?data=own").open_tab("Files")
    assert "Now choose the controls" in tab.words and "This is the example" in tab.words
    tab.drop({"controls.csv": sample["controls.csv"]}).press("Solve with these files")
    assert tab.ids == ["fit"] and tab.model.problem.persons is None
    assert "This is the example" not in tab.words


def test_a_link_changes_no_step_of_whoever_opens_it(tab):
    text = tab.study.chain.scenario.text
    assert tab.open("enrichment?example=cars&seed=4").model.problem.categorical
    other = links.packed(
        'format_version = 1\n[[steps]]\nid = "toy"\nkind = "pair"\nexample = "toy"'
    )
    assert "1 step done" in tab.open(f"scenario?steps={other}").words
    assert tab.open("fitting?step=fit&data=own&fitter=ipu").model.fitter == "entropy"
    assert tab.study.chain.scenario.text == text
    tab.press("Apply them")
    assert tab.open("fitting").model.fitter == "ipu"


def test_an_example_keeps_its_settings_and_stays_out_of_the_chain(monkeypatch):
    tab = Browser(monkeypatch).open("pairing")
    tab.model.size_a = 900
    assert tab.open("pairing").model.size_a == 900 and tab.ids == []
    assert tab.open("pairing?example=toy").model.size_a == 50_000


def test_a_tab_that_another_has_overtaken_changes_nothing_and_opens_again(tab):
    other = Browser(tab._patch, tab.study).open("fitting")
    other.model.seed = 3
    tab.model.column = "late"
    assert tab.follow().model.column == "income"
    other.page._bar.seen += 1
    assert other.page._bar.destination == {}
    tab.choose("Remove “enrich”").choose("Remove “fit”")
    other.model.seed = 4
    assert tab.ids == []


def test_removing_says_what_depends_on_a_step_and_can_be_undone(tab):
    tab.choose(MATCH).drop({"survey.csv": SURVEY})
    before = population(tab.model)
    menu = {item["label"]: item["about"] for item in tab.open("scenario").page._bar.shown["study"]}
    assert menu["Remove “fit”"].startswith("“enrich” and “match” cannot do without it")
    assert menu["Remove “enrich”"] == "“match” will read “fit” in its place."
    assert "income" not in tab.choose("Remove “enrich”").open("matching").model.result.population
    assert population(tab.choose("Undo removing “enrich”").model) == before
    assert (
        "Removed “fit”, “enrich” and “match”." in tab.open("fitting").choose("Remove “fit”").words
    )
    tab.press("Undo")
    assert tab.ids == ["fit", "enrich", "match"]
    tab.page._bar.pressed = {"label": "Start a new study"}
    assert tab.ids == [] and tab.study.undo is None


def test_a_step_that_no_longer_suits_says_why_and_takes_other_files(tab, sample):
    renamed = {name: held.replace(b"tenure", b"status") for name, held in sample.items()}
    tab.open("fitting").drop(renamed)
    assert "tenure" in tab.open("enrichment").words and "Drop files that suit it" in tab.words
    tab.drop({"new.csv": QUARTILES.replace("tenure", "status").encode()})
    assert population(tab.model) == exported(tab)["enrich/population.csv"]
    tab.open("fitting").model.integerizer = "none"
    assert "makes no population" in tab.open("enrichment").words


def test_a_waiting_step_is_said_to_be_left_out_and_undone_files_are_not_called_loaded(tab):
    asyncio.run(tab.choose(MATCH).page._sharing._save.callback())
    assert (note := "not run, saved or exported: “match”") in tab.words
    assert note in tab.open("scenario").words
    tab.study.remove("match")
    assert (
        "Loaded later.csv" in tab.open("enrichment").drop({"later.csv": QUARTILES.encode()}).words
    )
    tab.choose("Undo removing “match”")
    assert "later.csv" in tab.words and "Loaded" not in tab.words


def test_two_pairings_follow_one_step_with_the_seeds_that_the_command_gives(tab):
    shown = {}
    for id in ("pair", "pair_2"):
        tab.open("fitting").choose("Pair the persons with others")
        tab.drop({"friends.json": as_file(FRIENDS).getvalue()})
        shown[id] = as_file(tab.model.population.links).getvalue()
    files = exported(tab)
    assert {id: files[f"{id}/links.csv"] for id in shown} == shown and len({*shown.values()}) == 2


def test_a_step_starts_from_nothing_and_its_data_comes_back_after_an_example(monkeypatch, sample):
    tab = Browser(monkeypatch).open("pairing").choose("Fit a sample to zones")
    assert "This step needs a sample" in tab.words
    own = tab.drop(sample).model.problem
    tab.model.problem = sd.FittingModel.example().problem
    tab.press("Undo")
    assert tab.follow().model.problem is own


def test_a_new_step_takes_an_example_or_typed_figures(tab):
    tab.choose("Copy from a survey").press("Back to the example")
    assert tab.study.chain.scenario.step("match").inputs == {"example": "travel"}
    tab.open("fitting").choose("Pair the households with others").press("Or type the figures in")
    assert (tabs := tab.find(pn.Tabs)[0])._names[tabs.active] == "Edit inputs"
    assert tab.study.chain.find("pair").sources == ["fit"] and tab.model.result.links == 200


def test_a_loaded_scenario_keeps_its_comments_and_files_as_pages_change_it(monkeypatch, tmp_path):
    files = contents(village(tmp_path).parent)
    tab = Browser(monkeypatch).open("matching")
    tab.page.read([Source(*item) for item in files.items()])()
    tab.open("enrichment").drop({"other.csv": QUARTILES.replace("45", "99").encode()})
    shown = population(tab.model)
    saved = scenario_files(
        tab.choose("Remove “income”").choose("Undo removing “income”").page.scenario()
    )
    assert b"seed = 3  # a comment" in saved["scenario.toml"] and "quartiles.csv" not in saved
    assert saved["sample/controls.csv"] == files["sample/controls.csv"]
    assert exported(tab)["income/population.csv"] == shown


def test_the_example_towns_files_are_offered_and_suit(monkeypatch):
    tab = Browser(monkeypatch).open("fitting")
    for offer in (ENRICH, MATCH, "Give homes and workplaces", "Pair the households with others"):
        tab.choose(offer)
        tab.press(next(b.label for b in tab.find(pn.widgets.Button) if "example town" in b.label))
        assert escape(tab.model.result.summary) in tab.words
    assert {"income", "main_mode", "x"} <= set(tab.model.existing_a.records)
