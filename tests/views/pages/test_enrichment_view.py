import panel as pn
import pytest

import synthdash as sd
from synthdash.core.progress import silent
from synthdash.enrichment import Problem
from synthdash.io.readers.source import Source
from synthdash.plots import enrichment as plots
from synthdash.plots.enrichment.distributions import LEVELS
from synthdash.plots.enrichment.style import row_names
from synthdash.views.pages.enrichment.files import Inputs
from tests.enrichment.cases import brackets, counts, planted, publish, with_cars
from tests.views.repainting import assert_repainted_in_place

HOMES = planted(households=1000).assign(street=[*range(50)] * 20)
TABLES = {
    "categories": counts(with_cars(HOMES)).reset_index(),
    "brackets and a mean": brackets(HOMES),
    "many rows": publish(HOMES, ["street"]),
    "one negative figure": publish(HOMES, ["all"], {"median": 0.5}).assign(median=-4),
}


def test_charts_are_repainted_in_place():
    def charts(**settings):
        model = sd.EnrichmentModel(Problem(HOMES, publish(HOMES)), **settings)
        rows = model.result.residuals
        names = row_names(rows).unique().tolist()
        both = {method: result.residuals for method, result in model.compare().items()}
        table = model.result.distribution("age", LEVELS)
        return [
            plots.qq_plots(both, names, "income", shares=False),
            *plots.error_maps(rows, names, model.problem.figures, "maxent", shares=False),
            plots.lorenz_curves(model.result.lorenz("age", LEVELS), "income"),
            plots.boxes(table, "income", (0, 9e4)),
            plots.cumulative_curves(table, "income", (0, 9e4)),
        ]

    assert_repainted_in_place(charts(held_out=["D1"]), charts(sample_size=300, held_out=["D2"]))


@pytest.mark.parametrize("table", TABLES)
def test_every_tab_shows_any_kind_of_problem(table):
    model = sd.EnrichmentModel(Problem(HOMES, TABLES[table]))
    view = model.view()
    for at in range(len(view.tabs)):
        view.tabs.active = at
    tabs = list(view._tabs.values())
    for tab in tabs:
        tab.prepare(model.result, silent)()
    figures = [len(tab.layout.select(pn.pane.Bokeh)) for tab in tabs]
    scales, lorenz = 1 + (table == "brackets and a mean"), int(table != "categories")
    held_out = 0 if table == "one negative figure" else 2
    assert figures == [1, 1, scales, 2 * scales, 2, lorenz, held_out]


def test_the_box_for_numbers_shows_for_brackets_and_gives_them():
    model = sd.EnrichmentModel(Problem(HOMES, brackets(HOMES).drop(columns="mean")))
    view = model.view()
    boxes = pn.panel(view.controls).select(pn.widgets.Checkbox)
    box = next(box for box in boxes if box.label == "Numbers from brackets")
    assert box.visible and model.result.problem.categorical
    box.value = True
    assert model.result.inequality()["mean"].item() == pytest.approx(HOMES["truth"].mean(), 0.03)


def test_a_column_that_is_taken_gets_a_number_and_persons_are_called_so():
    model = sd.EnrichmentModel.example()
    rows = "".join(f"{id},low\n" for id in range(50))
    persons = Source("population.csv", f"person_id,income\n{rows}".encode())
    deciles = Source("deciles.csv", b"attribute,modality,D1,D5,D9\nall,all,10,35,45\n")
    Inputs(model)._import.receive([persons, deciles])
    assert "added income_2 to 50 persons." in model.result.summary
