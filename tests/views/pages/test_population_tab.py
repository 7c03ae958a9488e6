"""Every page's Population tab, against pandas on the files that the task exports."""

import re
from html import unescape

import numpy as np
import pandas as pd
import panel as pn
import pytest
from bokeh.events import Tap

import synthdash as sd
from synthdash.crosstabs.people import OF_HOUSEHOLD
from synthdash.crosstabs.table import cross
from synthdash.enrichment import MatchingProblem
from synthdash.fitting import Problem
from synthdash.views.pages.assembly.population import Assembled
from synthdash.views.pages.enrichment.population import Enriched
from synthdash.views.pages.fitting.misses import Misses
from synthdash.views.pages.fitting.people import people_of
from synthdash.views.pages.matching.dashboard import Matched
from synthdash.views.widgets.page_memory import lend_memory, memory_of
from synthdash.views.widgets.population.clickable import Clickable
from tests.assembly.methods.test_families import village
from tests.comparison.populations import villages
from tests.enrichment.cases import by_zone, counts, planted, with_cars
from tests.enrichment.matching.test_matching import PERSONS, SETTINGS, SURVEY
from tests.views.pages.test_fitting_view import cars, estimated, open_tab, widget, words

PLACES = [None, ("district", "Campus"), ("zone", "Harbour 2")]


def exported(model, folder):
    model.save(folder)
    return {file.stem: pd.read_csv(file, dtype=str) for file in folder.glob("*.csv")}


def inside(rows, place):
    return rows if place is None else rows[rows[place[0]] == place[1]]


def cells(table, counts=None):
    """The cells that are not empty, by their labels."""
    counts = table.counts if counts is None else counts
    found = pd.Series(counts.ravel(), pd.MultiIndex.from_product(table.labels))
    return found[found > 0].to_dict()


def counted(rows, names, weight=None):
    sums = rows.assign(n=rows[weight].astype(float) if weight else 1).groupby(names)["n"].sum()
    return pytest.approx({k if len(names) > 1 else (k,): n for k, n in sums.items() if n}, rel=1e-4)


def shown(view):
    table = view.main.select(Clickable)[0]
    return " ".join(unescape(re.sub("<.*?>", " ", table.shown["markup"], flags=re.S)).split())


@pytest.mark.parametrize(
    ("kind", "make"), [(sd.FittingModel, people_of), (sd.AssemblyModel, Assembled)]
)
def test_counts_and_rows_are_those_of_the_exported_files(kind, make, tmp_path):
    model = kind.example()
    files, people = exported(model, tmp_path), make(model.result)
    homes = files["households"]
    joined = files["persons"].merge(homes, on="household_id")
    for place in PLACES:
        table = cross(people, "households", ["type", "tenure"], place)
        assert cells(table) == counted(inside(homes, place), ["type", "tenure"])
        table = cross(people, "persons", ["activity", "tenure" + OF_HOUSEHOLD], place)
        assert cells(table) == counted(inside(joined, place), ["activity", "tenure"])
        for level, rows, name in (("households", homes, "tenure"), ("persons", joined, "sex")):
            column = people.column(level, name)
            page = people.page(level, place, column.codes == 0, 31, 25)
            rows = inside(rows[rows[name] == column.values[0]], place)
            columns = [*files[level].columns]
            assert page.total == len(rows)
            assert (
                page.rows[columns].astype(str).values.tolist()
                == rows[columns][31:56].values.tolist()
            )
        home, members = people.household(page.homes[3])
        own = joined[joined["household_id"] == rows["household_id"].iloc[34]]
        assert members["person_id"].astype(str).tolist() == own["person_id"].tolist()
        assert home["zone"].tolist() == own["zone"][:1].tolist()
        table = cross(people, "persons", ["sex"], place)  # from a joint table of age and sex
        assert cells(table, table.beside["controls"].counts) == cells(table)
        table = cross(people, "persons", ["zone", "activity"], place)
        assert cells(table) == counted(inside(joined, place), ["zone", "activity"])
    for level, rows in files.items():
        if level in people.levels:
            listed = people.having(["zone"]).levels[level].take(np.arange(len(rows) - 9, len(rows)))
            assert listed[rows.columns].to_csv(index=False) == rows.tail(9).to_csv(index=False)


def test_zones_and_ranges_that_differ_by_sex_stand_beside_their_own_controls():
    sample = pd.DataFrame({"age": [30, 62, 70] * 2, "sex": [*"fffmmm"]})
    wanted = {"f:0-59": [10, 1], "f:60+": [20, 2], "m:0-64": [40, 4], "m:65+": [30, 3]}
    controls = pd.DataFrame({"zone": ["1", "2"]} | {f"sex:age={k}": v for k, v in wanted.items()})
    result = sd.FittingModel(Problem(controls, persons=sample)).result
    people, ages = people_of(result), result.persons["age"].astype(int).value_counts()
    table = cross(people, "persons", ["age"])
    assert cells(table) == {("0-59",): ages[30], ("65+",): ages[70], ("62",): ages[62]}
    table = cross(people, "persons", ["zone", "sex"])
    assert table.beside["controls"].counts.tolist() == [[30, 70], [3, 7]]
    assert cross(people, "persons", ["zone"]).beside["controls"].counts.tolist() == [100, 10]


def test_published_deciles_stand_beside_those_of_the_zone_shown():
    homes = planted(households=600, zones=("A", "B")).replace({"owner": "<b>"})
    figures = by_zone(homes, by=("tenure",))
    model = sd.EnrichmentModel(sd.enrichment.Problem(homes, figures))
    view = model.view()
    assert len(view.main.select(Clickable)) == 1  # no one set of figures is for all zones
    widget(view, "Zone shown").value = "B"
    markup = view.main.select(Clickable)[1].shown["markup"]
    assert "obtained in B" in markup and "&lt;b&gt;</th><th>published" in markup
    cells = re.search(r"D5</th><td>(.*?)</td><td>(.*?)</td>", markup).groups()
    made = model.result.population.query("zone == 'B' and tenure == '<b>'")["income"].median()
    given = figures.query("zone == 'B' and modality == '<b>'")["D5"].item()
    assert float(cells[0].replace(",", "")) == pytest.approx(made, rel=0.01)
    assert cells[1] == f"{given:,.0f}"


def test_weights_the_sample_and_the_controls_are_those_of_the_files(tmp_path):
    model = sd.FittingModel.example("survey", integerizer="none")
    problem, people = model.problem, people_of(model.result)
    weights = exported(model, tmp_path)["weights"]
    members = problem.persons.astype(str)
    for place in PLACES:
        rows = inside(weights, place).merge(members, on="household_id")
        table = cross(people, "persons", ["activity", "sex"], place)
        assert cells(table) == counted(rows, ["activity", "sex"], "weight")
    table = cross(people, "households", ["tenure"], place)
    sample = inside(problem.households, place).assign(weight=lambda rows: rows.get("weight", 1))
    sample["weight"] *= table.counts.sum() / sample["weight"].sum()
    assert cells(table, table.beside["sample"].counts) == counted(sample, ["tenure"], "weight")
    rows = model.result.residuals.query("zone == 'Harbour 2' and attribute == 'tenure'")
    assert cells(table, table.beside["controls"].counts) == counted(rows, ["category"], "wanted")
    assert "controls" not in cross(people, "households", ["dwelling"], place).beside


def test_persons_alone_are_counted_in_the_ranges_of_their_controls(tmp_path):
    sample = pd.DataFrame({"age": np.arange(60), "car": ["no", "yes"] * 30})
    controls = pd.DataFrame({"zone": ["A", "B"], "age=0-17": [30, 5], "age=18+": [10, 50]})
    model = sd.FittingModel(Problem(controls, persons=sample))
    rows = exported(model, tmp_path / "first")["persons"]
    again = model.resynthesize(tmp_path / "first", "A")
    classed = rows.assign(age=np.where(rows["age"].astype(int) < 18, "0-17", "18+"))
    for people in (people_of(model.result), people_of(again.result)):
        table = cross(people, "persons", ["age", "car"], ("zone", "B"))
        assert cells(table) == counted(inside(classed, ("zone", "B")), ["age", "car"])
        assert cross(people, "persons", ["age"]).beside["controls"].counts.tolist() == [35, 60]
    page = people_of(model.result).page("persons", None, np.ones(60, bool), 90, 25)
    assert page.rows.astype(str).values.tolist() == rows[90:].values.tolist()


@pytest.mark.parametrize("left_out", [(), ("households", "types", "relationships")])
def test_persons_who_live_in_no_household_are_counted_and_listed(left_out):
    tables = village(**dict.fromkeys(left_out))
    result = sd.assembly.assemble(sd.assembly.Problem(tables))
    people, rows = Assembled(result), result.persons
    table = cross(people, "persons", ["relationship", "age"])
    assert cells(table) == cells(table, table.beside["controls"].counts)
    assert cells(table) == counted(rows, ["relationship", "age"])
    page = people.page("persons", None, np.ones(len(rows), bool), len(rows) - 10, 25)
    shared = rows.columns.intersection(page.rows.columns)
    assert page.rows[shared].to_csv(index=False) == rows[shared].tail(10).to_csv(index=False)
    assert (page.homes < 0).sum() == (10 if left_out else 7)


def test_published_shares_and_a_survey_stand_beside_the_new_column():
    homes = with_cars(planted(households=1000))
    problem = sd.enrichment.Problem(homes, counts(homes).reset_index())
    result = sd.EnrichmentModel(problem).result
    names = [result.name, problem.attributes[0]]
    table = cross(Enriched(result), "households", names)
    assert cells(table) == counted(result.population.astype(str), names)
    truth = counted(homes.astype(str), ["truth", names[1]])
    assert cells(table, table.beside["controls"].counts) == truth

    result = sd.MatchingModel(MatchingProblem(PERSONS, SURVEY), **SETTINGS).result
    table = cross(Matched(result), "records", ["mode"])
    assert cells(table) == counted(result.population, ["mode"])
    survey = SURVEY.assign(w=SURVEY["w"] * len(PERSONS) / SURVEY["w"].sum())
    assert cells(table, table.beside["sample"].counts) == counted(survey, ["mode"], "w")


def test_a_pin_is_drawn_explained_and_kept_over_a_reload():
    model = sd.FittingModel(cars([(24, 6), (5, 5)]))
    view = model.view()
    assert view.tab_titles[:2] == ["Population", "Map"]
    assert "Every control is met" in words(view)
    widget(view, "Pin").clicks += 1
    model.max_ratio = 1.5
    reloaded = sd.FittingModel(model.problem, max_ratio=1.5)
    lend_memory(reloaded, memory_of(model))
    view = reloaded.view()
    assert "at the default (now 1.5)" in words(view)
    assert "no 20 50.0% 29 13.3 29 missed" in shown(view)  # with the control, sample and pin
    assert len(view.main.select(pn.pane.Bokeh)[0].object.renderers) == 3
    widget(view, "Unpin").clicks += 1
    assert "pinned" not in shown(view) and widget(view, "Pin")


def test_a_pin_names_a_slider_as_the_page_does():
    view = (model := sd.PairingModel.example()).view()
    widget(view, "Pin").clicks += 1
    model.relax_degree_a = 2
    assert "had “Links per dwelling” at 1 (now 2)" in words(view)


def test_browsing_and_the_zone_that_is_shown():
    view = sd.FittingModel(cars([(30, 10), (5, 5)])).view()
    widget(view, "Zone shown").value = "ward: 0"
    assert shown(view).startswith("40 households in ward 0")
    view.main.select(pn.widgets.RadioButtonGroup)[0].value = "Browse"
    for _ in range(2):  # there is no page after the last
        widget(view, "Next").clicks += 1
        assert shown(view).startswith("household_id source_id ward car 26 1 0 no")
    widget(view, "Only").value = "car: yes"
    assert "Page 1 of 1, with 10 rows" in words(view)
    for title in ("Errors", "Methods"):
        open_tab(view, title)
        assert ("This tab shows ward 0 alone" in words(view)) == (title == "Errors")


def test_a_rival_s_population_stands_beside_the_truth():
    model = sd.ComparisonModel(villages(), rivals=["balanced"], seeds=1)
    view = model.view()
    assert "truth" not in shown(view)
    widget(view, "of").value = "balanced"
    kind, count = next(iter(model.problem.population[0]["type"].value_counts().items()))
    assert re.search(rf" {kind} {count} \S+% {count}\b", shown(view))


def test_replicates_give_the_cross_table_its_intervals():
    model = sd.FittingModel(estimated(), replicates=3)
    view = model.view()
    widget(view, "Zone shown").value = "ward: 1"
    found = model.intervals("car", geography="ward", zone="1")
    assert (found["low"] < found["high"]).all()
    for low, high in found[["low", "high"]].to_numpy():
        assert f"% {low:.0f} to {high:.0f} " in shown(view)
    assert "range of 3 replicates" in shown(view)
    model.replicates = 0
    assert "interval" not in shown(view)


def test_a_click_on_a_miss_leads_to_that_control(monkeypatch):
    model = sd.FittingModel(cars([(10, 20), (24, 6)]), max_ratio=1.5)
    view, chosen = model.view(), []
    monkeypatch.setattr(Misses, "choose", lambda self, control: chosen.append(control))

    def click(title, chart, x, y):
        open_tab(view, title)
        figure = view.main.select(pn.pane.Bokeh)[chart].object
        figure._trigger_event(Tap(figure, x=x, y=y))
        return view.tab_titles[view.tabs.active]

    table = view.main.select(Clickable)[0]
    table.clicked = [re.findall(r'data-click="(\d+)"', table.shown["markup"])[1], 0]
    assert click("Population", 0, 0, 0) == "Misses"  # the bar of the attribute
    assert click("Errors", -2, 6**0.5, 15**0.5) == "Misses"  # 15 obtained for 6
    assert click("Zones", 0, 0, 1) == click("Zones", 1, 3, 0) == "Misses"
    assert click("Zones", 0, 1, 1) == "Zones"  # a control that is met
    rows = model.result.residuals.loc[chosen]
    assert set(rows["zone"]) == {"1"}
    assert rows["category"].tolist() == ["yes", "no", "yes", "yes", "no"]


def test_enriched_persons_are_counted_as_persons():
    persons = pd.DataFrame({"person_id": range(20), "sex": ["f", "m"] * 10})
    shares = pd.DataFrame({"attribute": "sex", "modality": ["f", "m"], "yes": [0.2, 0.6]})
    shares["no"] = 1 - shares["yes"]
    model = sd.EnrichmentModel(sd.enrichment.Problem(persons, shares), column="smokes")
    people = Enriched(model.result)
    assert [*people.levels] == ["persons"]
    [published] = people.controls("persons", ["smokes", "sex"], None)
    assert sorted(published.wanted) == pytest.approx([2, 4, 6, 8])
