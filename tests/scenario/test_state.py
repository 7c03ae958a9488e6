"""A page's state comes back the same from a saved scenario, a link and the copied Python."""

import zipfile
from urllib.parse import parse_qs, urlencode

import pytest

import synthdash as sd
from synthdash.assembly import tabulate
from synthdash.datasets.town import generate_town
from synthdash.io.output.files import as_file, as_zip
from synthdash.io.readers.source import Source
from synthdash.io.tasks.examples import data_folder
from synthdash.scenario import differences, links, settings, stores
from synthdash.scenario.state import scenario_files
from synthdash.scenario.step_kinds import KINDS
from synthdash.views.pages.scenario.state import ScenarioState
from synthdash.views.widgets.sharing.states import TaskState
from tests.io.tasks.populationsim.projects import project, zipped
from tests.scenario.cases import QUARTILES, contents, edit

TOWN = data_folder() / "placement"
QUOTED = "rent\"\n'; raise SystemExit #"
SETTINGS = {
    "fit": {"fitter": "logit", "max_ratio": 20, "importance": {"persons.activity": 0}, "seed": 4}
    | {"borrow": "auto", "trust": 3, "scaling": False},
    "assemble": {"inconsistency": 7.5, "seed": 2},
    "enrich": {"column": QUOTED, "held_out": ["D2", "D4"], "weight": "persons", "ceiling": 2e5},
    "match": {"on": ["age", "tenure"], "copy": ["cars"], "min_donors": 5},
    "pair": {"relax_pairing": 0.03, "size_a": 900, "size_b": 800, "solver": "min-error"},
    "place": {"where": ["age=18-40", "sex=male"], "mean_distance": 2.2, "decay": "exponential"},
    "assign": {"place_homes": False, "by": "sex", "group_means": {"female": 1.5}},
    "compare": {"rivals": ["balanced"], "seeds": 1, "pooled": True},
}


def example(name):
    model = KINDS[name].example(KINDS[name].examples[-1 if name in ("pair", "fit") else 0])
    model.param.update(SETTINGS[name])
    return model


def own(name, chain):
    """A model of a user's files, with settings that are not the usual ones."""
    town = generate_town([30, 40])
    if name == "fit":
        return sd.FittingModel.from_files(chain.parent / "sample", integerizer="pp", seed=5)
    if name == "assemble":
        return sd.AssemblyModel(tabulate(town.households, town.persons), method="gargiulo")
    if name == "enrich":
        homes = Source("h.csv", b"id;tenure;units\n" + b"007;own;1,5\n008;rent;2,25\n" * 40)
        published = Source("q.csv", QUARTILES.encode())
        return sd.EnrichmentModel.from_files(homes, published, weight="units", seed=1)
    if name == "match":
        homes = Source("h.csv", b"id,tenure\n" + b"007,own\n008,rent\n" * 40)
        survey = Source("s.csv", b"tenure;cars;w\nown;1;1,5\nown;02;2,25\nrent;0;1\n")
        return sd.MatchingModel.from_files(homes, survey, weight="w", min_donors=1)
    if name in ("place", "assign"):
        persons = Source("persons.csv", b"zone;age\n" + b"Campus 1;30,5\nHarbour 2;41\n" * 20)
        files = {"outlines": TOWN / "zones.geojson", "destinations": TOWN / "workplaces.csv"}
        return sd.PlacementModel.from_files(persons, **files, place_homes=name == "place")
    if name == "pair":
        return sd.ScenarioModel.from_file(chain).result.model("jobs")
    return sd.ComparisonModel((town.households, town.persons), rivals=["balanced"], seeds=1)


def tables(name, model):
    files = model._outputs(lambda _: None, **KINDS[name].options)
    return {
        file: as_file(table.drop(columns="seconds", errors="ignore")).getvalue()
        for file, table in files.items()
        if file != "report.json"
    }


def executed(code):
    scope = {}
    exec(code, scope)
    return scope["model"]


def saved(state, folder):
    """Save as the page does, and unzip in `folder`."""
    packed = as_zip(scenario_files(state.scenario()))
    zipfile.ZipFile(packed).extractall(folder)
    return Source("scenario.zip", packed.getvalue())


def blank(name):
    return TaskState(KINDS[name], KINDS[name].example(KINDS[name].examples[0]))


def through_a_url(query):
    return parse_qs(urlencode(query, doseq=True), keep_blank_values=True)


@pytest.mark.parametrize("data", ["example", "own"])
@pytest.mark.parametrize("name", KINDS)
def test_copied_code_and_a_saved_scenario_give_the_same_tables(name, data, chain, monkeypatch):
    model = example(name) if data == "example" else own(name, chain)
    state, wanted = TaskState(KINDS[name], model), tables(name, model)
    assert state.has_files == (data == "own")
    packed = saved(state, folder := chain.parent / "saved")
    monkeypatch.chdir(folder)
    assert tables(name, executed(state.python())) == wanted
    sd.ScenarioModel.from_file("scenario.toml").export("out")
    assert {file: (folder / "out" / name / file).read_bytes() for file in wanted} == wanted
    (other := blank(name)).read([packed])()
    assert settings.values(other.model) == settings.values(model)
    if data == "own":
        assert tables(name, other.model) == wanted


@pytest.mark.parametrize("name", KINDS)
def test_a_link_gives_the_same_settings(name):
    assert blank(name).query() == {}
    state, other = TaskState(KINDS[name], example(name)), blank(name)
    assert other.follow(through_a_url(state.query())) == []
    assert other.model.problem is state.model.problem
    assert settings.values(other.model) == settings.values(state.model)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("files=/etc", 'no setting "files"'),
        ("problem=x", 'no setting "problem"'),
        ("example=../toy", 'there is no "../toy"'),
        ("iterations=99999999", "from 1 to 1,000,000"),
        ("sample_percent=NaN", "will not do"),
        ("sample_percent=1e999", "will not do"),
        (f"iterations={'9' * 5000}", "will not do"),
        (f"iterations={'[' * 5000}", "will not do"),
        ("iterations=", "will not do"),
        ("importance=3", "will not do"),
        ("importance.persons.height=2", 'no "persons.height"'),
        ("min_ratio=1", "leave no room"),
        ("data=own", "own files"),
    ],
    ids=lambda text: text[:24],
)
def test_a_bad_part_of_a_link_is_named_and_the_rest_holds(query, message):
    state = blank("fit")
    [fault] = state.follow(parse_qs(f"{query}&seed=5", keep_blank_values=True))
    assert message in fault
    assert state.query() == {"seed": ["5"]}


def test_a_link_says_that_it_lacks_a_users_files(chain):
    assert TaskState(KINDS["fit"], own("fit", chain)).query()["data"] == ["own"]


def test_a_populationsim_project_is_saved_with_its_expressions(tmp_path, monkeypatch):
    model = sd.FittingModel.from_files(Source("mine.zip", zipped(project()[0], "top/")))
    assert model.max_ratio is not None
    model.max_ratio = None
    state, other = TaskState(KINDS["fit"], model), blank("fit")
    other.read([saved(state, tmp_path)])()
    monkeypatch.chdir(tmp_path)
    assert tables("fit", other.model) == tables("fit", model)
    assert tables("fit", executed(state.python())) == tables("fit", model)


def test_a_room_limits_a_scenarios_steps_and_its_tables(chain, monkeypatch):
    monkeypatch.setenv("SYNTHDASH_LIMITS", "room")
    step = '[[steps]]\nid = "s{}"\nkind = "fit"\nexample = "town"\n'
    text = "format_version = 1\n" + "".join(map(step.format, range(17)))
    with pytest.raises(sd.InputError, match="17 are over the limit of 16"):
        sd.ScenarioModel.from_text(text)
    edit(chain, 'problem = "homes.json"', 'problem = "homes.json"\nsize_b = 5000000')
    model = sd.ScenarioModel.from_file(chain)
    model.view()
    with pytest.raises(sd.InputError, match=r'step "homes".*shared server'):
        model.solve()
    monkeypatch.setattr(stores, "ROOM_BYTES", 1000)
    with pytest.raises(sd.InputError, match=r'step "people".*shared server'):
        sd.ScenarioModel.from_file(chain).solve()


def test_a_saved_zip_has_no_path_that_leads_out_of_it(chain):
    text = chain.read_text().replace('"quartiles.csv"', '"../tables/q.csv"')
    files = {f"in/{name}": held for name, held in contents(chain.parent).items()}
    files |= {"in/village.toml": text.encode(), "tables/q.csv": QUARTILES.encode()}
    model = sd.ScenarioModel.from_file(Source("v.zip", as_zip(files).getvalue()))
    again = scenario_files(model.scenario)
    assert {"scenario/scenario.toml", "tables/q.csv"} <= set(again)
    sd.ScenarioModel.from_file(Source("v.zip", as_zip(again).getvalue())).check()


def test_a_page_refuses_another_pages_scenario(tmp_path):
    with pytest.raises(sd.InputError, match="Load it on the Scenario page"):
        blank("fit").read([saved(blank("pair"), tmp_path)])


def test_a_changed_chain_keeps_its_comments_and_travels(chain, tmp_path, monkeypatch):
    state = ScenarioState(sd.ScenarioModel.example())
    files = [
        Source(p.relative_to(chain.parent).as_posix(), p.read_bytes())
        for p in chain.parent.rglob("*.*")
    ]
    state.read(files)()
    model, before = state.model, state.model.result
    model.scenario = model.scenario.with_settings("income", {"column": QUOTED, "floor": None})
    assert model.result.reused == ("people", "friends")
    assert differences.settings(model.result, before).to_numpy().tolist() == [
        ["income", "column", QUOTED, "income"]
    ]
    model.seed = 8
    assert "seed = 8  # a comment" in model.text
    saved(state, tmp_path / "saved")
    monkeypatch.chdir(tmp_path / "saved")
    assert executed(state.python()).result._files == model.result._files


def test_a_link_holds_an_edited_example_but_names_no_file(chain):
    state, other = (ScenarioState(sd.ScenarioModel.example()) for _ in "ab")
    state.model.scenario = state.model.scenario.with_settings("income", {"method": "heuristic"})
    state.model.seed = 2
    assert other.follow(through_a_url(state.query())) == []
    assert other.model.text == state.model.text
    edit(chain, '"sample"', f"'{chain.parent / 'sample'}'")
    assert other.follow({"steps": [links.packed(chain.read_text())]}) == []
    with pytest.raises(sd.InputError, match="among the scenario's files"):
        other.model.check()
    for word in ("%%", links.packed("x" * 10**6), links.packed(chain.read_text())[:-9]):
        assert "cut short, or too long" in other.follow({"steps": [word]})[0]
