import pandas as pd
import pytest
from playwright.sync_api import expect

import synthdash as sd
from synthdash.io.readers.source import Source
from tests.browser.actions import (
    HOSTILE,
    expect_chart,
    expect_opacity,
    expect_plotted,
    export,
    open_tab,
    upload,
)


@pytest.fixture
def enrichment(page, server):
    page.goto(f"{server}/enrichment")
    expect(page.locator(".bk-Figure").first).to_be_visible()
    return page


def test_the_charts_follow_the_settings_and_outlast_a_failure(enrichment):
    page, model = enrichment, sd.EnrichmentModel.example()
    expect(page.get_by_text("all,all (row 2) conflicts")).to_be_visible()
    for part in (page.locator(".bk-Figure").first, *page.get_by_role("slider").all()):
        expect(part).to_be_in_viewport(ratio=1)

    open_tab(page, "Q-Q plots")
    for _ in range(6):
        page.get_by_role("slider").first.press("ArrowLeft")
    model.sample_size = 10_000
    for result in model.compare().values():
        expect_plotted(page, "obtained", result.residuals["obtained"])
    page.get_by_label("Count households").select_option(label="by persons")
    page.get_by_label("D2").uncheck()
    model.param.update(weight="persons", held_out=["D2"])
    expect(page.get_by_text(model.result.summary)).to_be_visible()

    open_tab(page, "Errors")
    expect_chart(page, "Relative error of maxent (%)")
    open_tab(page, "Held out")
    expect_plotted(page, "error", 100 * model.validate().xs("maxent", level="method")["mean"])
    open_tab(page, "Distributions")
    expect_chart(page, "Deciles and quartiles by group")
    page.get_by_label("tenure").last.check()
    expect_plotted(page, "median", model.result.distribution(["size", "tenure"])[0.5])

    page.get_by_label("New column").fill("age")
    page.keyboard.press("Enter")
    expect(page.get_by_text('there is already a column "age"')).to_be_visible()
    expect_opacity(page, "0.4")
    expect(page.locator(".bk-Figure").first).to_be_visible()


def test_own_files_go_in_and_come_back_and_their_text_stays_text(enrichment):
    page = enrichment
    homes = f"place,{HOSTILE}\n" + f"01001,{HOSTILE}\n01002,b\n01002,c\n" * 100
    table = f"zone,attribute,modality,D1,D9\n01001,{HOSTILE},{HOSTILE},1,5\n01002,{HOSTILE},b,9,8\n"
    open_tab(page, "Files")
    upload(page, {"homes.csv": homes})
    expect(page.get_by_text("Now choose the published table")).to_be_visible()
    upload(page, {"deciles.csv": table})
    expect(page.get_by_text("deciles.csv, row 3")).to_be_visible()
    expect(page.get_by_text("added income to 20,000 households")).to_be_visible()

    table = table.replace("9,8", "8,9")
    upload(page, {"deciles.csv": table})
    files = Source("homes.csv", homes.encode()), Source("deciles.csv", table.encode())
    result = sd.EnrichmentModel.from_files(*files).result
    expect(page.get_by_text(result.summary)).to_be_visible()
    written = pd.read_csv(export(page, "Download the population"), dtype={"place": str})
    assert written.to_numpy().tolist() == result.population.to_numpy().tolist()
    page.get_by_label("Columns of zones").fill("ward")
    page.keyboard.press("Enter")
    expect(page.get_by_text('there is no column "ward"')).to_be_visible()

    open_tab(page, "Q-Q plots")
    page.get_by_label("Zone shown").select_option("01002")
    expect_plotted(page, "published", [8, 9])
    open_tab(page, "Distributions")
    expect_chart(page, "Distribution")
    assert page.evaluate("window.hacked") is None
