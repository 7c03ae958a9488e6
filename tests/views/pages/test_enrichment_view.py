import panel as pn
import pytest

import synthdash as sd
from synthdash.core.progress import silent
from synthdash.enrichment import Problem
from synthdash.plots import enrichment as plots
from synthdash.plots.enrichment.distributions import LEVELS
from synthdash.plots.enrichment.style import row_names
from tests.enrichment.cases import counts, planted, publish, with_cars
from tests.views.repainting import assert_repainted_in_place

HOMES = planted(households=1000).assign(street=[*range(50)] * 20)
TABLES = {
    "categories": counts(with_cars(HOMES)).reset_index(),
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
    assert figures == [1, 2, 2, 0 if table == "one negative figure" else 2, 1]
