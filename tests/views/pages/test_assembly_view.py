"""The assembly view with no browser. With no event loop running, updates are immediate."""

import panel as pn
import pytest
from bokeh.events import Tap

import synthdash as sd
from synthdash.assembly import METHODS
from synthdash.views.widgets.live import FAULT
from tests.views.pages.test_fitting_view import open_tab, widget, words
from tests.views.villages import changed, villages

TABS = ("Families", "Zones", "Disagreement", "Metrics", "Households and leftovers", "Population")
SLIDERS = ("Trials", "Repeats", "Penalty", "Tabu")


def test_sliders_and_parameters_move_each_other_and_only_the_methods_own_are_shown():
    model = sd.AssemblyModel(villages({"a": (4, 3, 2)}))
    view = model.view()
    open_tab(view, "Files")
    sliders = trials, repeats, sigma, tabu = [widget(view, label) for label in SLIDERS]
    assert [slider.visible for slider in sliders] == [False] * 4
    widget(view, "Method").value = "gargiulo"
    assert [slider.visible for slider in sliders] == [True, True, False, False]
    model.method = "barthelemy-toint"
    assert [slider.visible for slider in sliders] == [False, False, True, True]

    trials.value, repeats.value, sigma.value, tabu.value = trials.end, 1, -1, tabu.start
    assert (model.trials, model.repeats, model.sigma, model.tabu_iterations) == (2000, 10, 0.1, 0)
    trials.value, sigma.value = trials.start, sigma.end
    assert (model.trials, model.sigma) == (1, None)

    model.param.update(trials=50_000, sigma=2.5, tabu_iterations=30, inconsistency=7)
    assert [10**one.value for one in (trials, sigma, tabu)] == pytest.approx([50_000, 2.5, 30])
    assert (model.trials, widget(view, "Injected").value) == (50_000, 7)


def without(name, zone):
    return changed(
        villages({"a": (4, 3, 2), "b": (5, 1, 0)}),
        name,
        lambda table: table.assign(count=table["count"] * (table["zone"] != zone)),
    )


@pytest.mark.parametrize(
    ("problem", "line"),
    [
        (villages({"b": (3, 0, 0)}), "No household here has a couple"),
        (without("households_by_type_size.csv", "b"), "Persons most often left over"),
        (without("persons_by_age_sex.csv", "b"), "Nobody lives here"),
    ],
    ids=["one zone", "no households", "no persons"],
)
def test_every_tab_copes(problem, line, caplog):
    model = sd.AssemblyModel(problem)
    view, seen = model.view(), ""
    zone = widget(view, "Zone shown")
    zone.value = zone.options[-1]
    for title in TABS:
        open_tab(view, title)
        assert model.result.summary in words(view), caplog.text
        seen += words(view)
    assert line in seen


def test_every_method_is_shown_in_its_own_colour(caplog):
    model = sd.AssemblyModel(villages({"a": (4, 3, 2), "b": (5, 1, 0)}), inconsistency=20)
    view, colours = model.view(), set()
    open_tab(view, "Zones")
    for model.method in METHODS:
        assert FAULT not in words(view), caplog.text
        colours.add(view.main.select(pn.pane.Bokeh)[0].object.renderers[1].glyph.fill_color)
    assert len(colours) == len(METHODS)


def test_the_disagreement_is_shown_for_the_chosen_zone():
    def doubled(table):
        return table.assign(count=table["count"] * (1 + (table["zone"] == "b")))

    model = sd.AssemblyModel(
        changed(villages({"a": (4, 3, 2), "b": (5, 1, 0)}), "heads.csv", doubled)
    )
    view = model.view()
    open_tab(view, "Disagreement")
    assert "In all zones, 1 of 5 tables gave way" in words(view)
    for cell in ("21", "1.40", "frequencies", "100% in b"):  # 9 + 2 × 6 heads, for 15 households
        assert f"<td>{cell}</td>" in words(view)
    widget(view, "Zone shown").value = "zone: a"
    assert "gave way" not in words(view)

    open_tab(view, "Zones")
    widget(view, "Score against").value = "heads.csv"
    by_zone = view.main.select(pn.pane.Bokeh)[0].object
    by_zone._trigger_event(Tap(by_zone, x=0.9, y=95))
    assert "In zone b, PGP is 75.0% and AAPD 50.0%" in words(view)
    model.problem = villages({"c": (1, 1, 1), "d": (1, 0, 0)})
    assert widget(view, "Zone shown").value == "All zones"
    assert "over 2 zones, PGP is 100.0%" in words(view)


def test_households_can_be_drawn_again_and_by_type():
    view = sd.AssemblyModel(villages({"a": (20, 20, 2)})).view()
    open_tab(view, "Households and leftovers")
    first = words(view)
    widget(view, "Draw others").clicks += 1
    assert words(view) != first
    (kind,) = view.main.select(pn.widgets.Select)
    kind.value = "Type: family"
    assert words(view).count(": family</h3>") == words(view).count("<h3>Household ") == 2
