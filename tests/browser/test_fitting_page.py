import re
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

import synthdash as sd
from synthdash.io.readers.source import Source
from tests.browser.actions import (
    HOSTILE,
    download,
    expect_chart,
    expect_plotted,
    open_tab,
    upload,
)


def own_files(column="car", zone="01002"):
    """Persons alone, in two zones. Nobody in the sample cycles, so the second zone misses."""
    counts = {"01001": {"yes": 30, "no": 10, "bike": 0}, zone: {"yes": 5, "no": 10, "bike": 5}}
    rows = [
        f"ward,{ward},persons,{column},{category},{count}"
        for ward, wanted in counts.items()
        for category, count in wanted.items()
    ]
    rows += [
        f"ward,{ward},persons,total,,{sum(wanted.values())}" for ward, wanted in counts.items()
    ]
    return {
        "controls.csv": "\n".join(["geography,zone,level,attribute,category,count", *rows]),
        "persons.csv": f"{column},code\nyes,007\nyes,008\nno,009\n",
    }


def load(page, files):
    open_tab(page, "Files")
    upload(page, files)
    model = sd.FittingModel.from_files([Source(n, text.encode()) for n, text in files.items()])
    expect(page.get_by_text(model.result.summary)).to_be_visible()
    return model


def expect_errors(page, model, held_out=False):
    errors = model.result.errors_by("level", "attribute", held_out=held_out)
    expect_plotted(page, "error", 100 * errors["sae"])


def test_the_town_fits_a_laptop_and_follows_the_sliders_and_a_click(page, server):
    page.goto(server)
    page.get_by_role("heading").get_by_role("link").first.click()
    model = sd.FittingModel.example()
    expect(page.get_by_text(model.result.summary)).to_be_visible()
    sliders = page.get_by_role("slider")
    expect(sliders).to_have_count(4 + len(model.problem.attributes))
    expect(sliders.last).to_be_in_viewport()
    expect(page.locator(".bk-Figure").nth(1)).to_be_in_viewport(ratio=1)
    expect_errors(page, model, held_out=True)

    sliders.first.press("ArrowLeft")
    model.sample_percent = 99
    expect_errors(page, model, held_out=True)

    sliders.nth(4).press("Home")
    model.importance = {model.problem.attributes[0]: 0}
    expect(page.locator("#sidebar").get_by_text("held out")).to_be_visible()
    expect(page.get_by_text("Every control is met,")).to_be_visible()
    expect_errors(page, model, held_out=True)

    page.get_by_role("button", name="Pin this result").click()
    expect(page.locator(".key")).to_contain_text("pinned")
    page.get_by_role("button", name="Browse").click()
    page.locator("tr[data-click]").nth(2).click()
    expect(page.get_by_text("Household 3", exact=True)).to_be_visible()

    open_tab(page, "Zones")
    expect(page.get_by_text("met exactly in every zone")).to_be_visible()
    page.get_by_role("button", name="Held out").click()
    expect_chart(page, "Miss on each control (%)")
    x, y = page.wait_for_function(
        """() => {
            const view = [...Bokeh.index.all_views()].find(
                view => view.model.title?.text === "Miss on each control (%)")
            if (!view?.is_idle) return null
            const box = view.el.getBoundingClientRect()
            return [box.x + view.frame.x_scale.compute(2), box.y + view.frame.y_scale.compute(1)]
        }"""
    ).json_value()
    page.mouse.click(x, y)
    expect(chosen := page.get_by_label("Zone shown")).to_have_value(re.compile("^zone: "))
    expect_chart(page, chosen.input_value().replace(":", ""))

    page.get_by_role("button", name="Borrow from other zones").click()
    expect(page.locator(".outcome")).to_contain_text("The error on what was held out goes from")
    expect(page).to_have_url(re.compile("example=survey&borrow=auto"))
    expect(sliders).to_have_count(7 + len(model.problem.attributes))
    expect(page.locator("#sidebar").get_by_role("slider").last).to_be_in_viewport()
    sliders.nth(4).press("End")
    expect(page.get_by_role("checkbox").first).not_to_be_checked()
    expect(page).to_have_url(re.compile("borrow=1"))


def test_own_files_go_in_and_the_results_come_out(fitting):
    model = load(fitting, own_files())
    expect(fitting.get_by_role("slider")).to_have_count(5)
    broken = {name: text.replace(",30", ",-30") for name, text in own_files().items()}
    upload(fitting, broken)
    expect(fitting.get_by_role("alert")).to_contain_text("controls.csv, row 2")
    expect(fitting.get_by_text(model.result.summary)).to_be_visible()

    fitting.locator(".bk-tab", has_text="Files").press("ArrowLeft")
    expect(fitting.get_by_role("tab", name="Export", selected=True)).to_be_focused()
    button = fitting.get_by_role("button", name="Download the zip")
    expect(button).to_be_visible()
    for _ in ("Files", "Format", "Download the zip"):
        fitting.keyboard.press("Tab")
        while fitting.locator(".term:focus").count():  # a term of the glossary
            fitting.keyboard.press("Tab")
    expect(button).to_have_css("outline-style", "solid")
    with fitting.expect_download() as started:
        fitting.keyboard.press("Enter")
    with zipfile.ZipFile(started.value.path()) as archive:
        persons = pd.read_csv(archive.open("persons.csv"), dtype=str)
    assert persons["ward"].value_counts().to_dict() == {"01001": 40, "01002": 20}
    assert set(persons["code"]) == {"007", "008", "009"}
    with zipfile.ZipFile(download(fitting, "Download the weights")) as archive:
        assert pd.read_csv(archive.open("weights.csv"))["weight"].sum() == pytest.approx(60)
    residuals = pd.read_csv(download(fitting, "Download the residuals"))
    assert residuals["residual"][residuals["category"] == "bike"].tolist() == [0, -5]

    open_tab(fitting, "Errors")
    expect(fitting.get_by_text("Nothing is held out here")).to_be_visible()
    expect_errors(fitting, model)

    open_tab(fitting, "Methods")
    fitting.get_by_role("button", name="Compare all methods").click()
    expect(fitting.get_by_role("row")).to_have_count(1 + len(model.compare()))
    fitting.get_by_role("slider").first.press("ArrowLeft")
    expect(fitting.get_by_text("The settings have changed")).to_be_visible()

    wide = "zone,total,size_1,size_1_moe,size_2,size_2_moe\na,200,20,10,80,12\n"
    load(fitting, {"controls.csv": wide, "households.csv": "household_id,size\n1,1\n2,2\n"})
    expect(fitting.get_by_text("Trust in estimates")).to_be_visible()


def test_markup_in_labels_stays_text(fitting):
    load(fitting, own_files(HOSTILE, HOSTILE))
    expect(fitting.get_by_text(f"{HOSTILE} (persons)")).to_be_visible()
    open_tab(fitting, "Misses")
    fitting.locator(".tabulator-row", has_text=f"{HOSTILE} = bike").click()
    expect(fitting.get_by_text(f'5 persons of {HOSTILE} "bike", and the sample')).to_be_visible()
    fitting.locator(".tabulator-row").last.click()
    expect(fitting.get_by_text("is missed too")).to_be_visible()
    assert fitting.locator('img[src="x"]').count() == 0
    for tab in ("Population", "Metrics", "Convergence and weights"):
        open_tab(fitting, tab)
        expect(fitting.locator("td, th", has_text=HOSTILE).first).to_be_attached()
        assert fitting.locator('img[src="x"]').count() == 0
    assert fitting.evaluate("window.hacked") is None
