import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

import synthdash as sd
from benchmarks import driver
from tests.browser.actions import (
    HOSTILE,
    download,
    expect_chart,
    expect_opacity,
    expect_plotted,
    export,
    open_tab,
    upload,
)

# Holds back the message that tells the server that the page is drawn. A message has three frames.
SLOW_TO_LOAD = """
const send = WebSocket.prototype.send, frames = []
WebSocket.prototype.send = function (frame) {
  if (frames.push(frame) < 3) return
  const message = frames.splice(0), pass = () => message.forEach((one) => send.call(this, one))
  if (frame.includes("document_ready")) window.finish_loading = pass
  else pass()
}
"""


def expect_summary(page, example="toy", **settings):
    expect(
        page.get_by_text(sd.PairingModel.example(example, **settings).result.summary)
    ).to_be_visible()


def expect_plotted_errors(page, **settings):
    wanted = sd.PairingModel.example("toy", **settings).result.errors["nrmse"].tolist()
    expect_plotted(page, "error", wanted)


def edit(page, table, row, field, value):
    cells = (
        page.locator(".tabulator").nth(table).locator(f'.tabulator-cell[tabulator-field="{field}"]')
    )
    cells.nth(row).hover()
    page.wait_for_timeout(500)  # a click in the very instant of a scroll opens no editor
    cells.nth(row).click()
    cells.nth(row).locator("input").fill(value)
    page.keyboard.press("Enter")


def own_problem(entity="car", label="fuel=petrol"):
    side = {"size": 300, "degrees": [1], "degree_probabilities": [[1], [1]]}
    return json.dumps(
        {
            "a": {
                **side,
                "entity": entity,
                "classes": [label, "fuel=none"],
                "frequencies": [0.7, 0.3],
            },
            "b": {
                **side,
                "entity": "driver",
                "classes": ["zone=01001", label],
                "frequencies": [0.5, 0.5],
            },
            "pairing_probabilities": [[0.2, 0.5], [0.3, 0]],
        }
    )


def test_home_leads_to_a_solved_page_that_fits_a_laptop(page, server):
    page.goto(server)
    page.get_by_role("link", name="Pair two populations").last.click()
    expect_summary(page)
    expect(page.get_by_role("slider")).to_have_count(10)
    expect(page.get_by_role("slider").last).to_be_in_viewport()
    expect(page.get_by_text("How to read this").last).to_be_in_viewport()
    expect(page.get_by_role("img", name="dwellings, with their links")).to_be_in_viewport()


def test_panel_serve_gives_the_same_pages(page, tmp_path):
    apps = sorted(map(str, (Path(__file__).parents[2] / "apps").glob("*.py")))
    with driver.serving(
        tmp_path / "log", ["panel", "serve", *apps, "--address", "localhost"]
    ) as at:
        page.goto(f"{at}/home")
        page.get_by_role("link", name="Pair two populations").last.click()
        expect_summary(page)
        page.goto(f"{at}/pairing?seed=41")
        expect_summary(page)
        page.goto(f"{at}/pairing")  # the study is kept under a cookie that the page has set
        expect(page.get_by_label("Seed")).to_have_value("41")


def test_dragging_solves_before_the_release_and_ends_on_the_last_setting(pairing):
    box = pairing.get_by_role("slider").nth(3).bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    pairing.mouse.move(x, y)
    pairing.mouse.down()
    pairing.mouse.move(1, y, steps=25)
    expect_plotted_errors(pairing, relax_pairing=0)
    pairing.mouse.move(x + 300, y, steps=25)
    pairing.mouse.up()
    expect_plotted_errors(pairing, relax_pairing=100)
    expect_summary(pairing, relax_pairing=100)


def test_a_conflict_greys_the_last_charts_until_a_cure_is_pressed(pairing):
    pairing.get_by_label("Preset").select_option("Everything hard")
    expect(pairing.get_by_role("alert")).to_contain_text("mix of household classes")
    expect_opacity(pairing, "0.4")
    expect_plotted_errors(pairing)

    pairing.get_by_role("button", name="“links per dwelling” and “who pairs with whom”").click()
    expect(pairing.get_by_text("between 50,000 dwellings and 40,000 households")).to_be_visible()
    expect(pairing.get_by_role("alert")).to_have_count(0)
    expect_opacity(pairing, "1")

    pairing.get_by_label("Solver").select_option("hypotheses: the paper's search")
    open_tab(pairing, "Solved tables")
    expect(pairing.get_by_text("Hypotheses tried (4)")).to_be_visible()
    expect(pairing.get_by_role("cell", name="6,770")).to_be_visible()  # the paper's Table 12


def test_every_tab_follows_another_example(pairing):
    examples = {"lille_shaped": "Dwellings", "workers_firms": "Workers"}
    for position, (name, entity) in enumerate(examples.items(), 1):
        pairing.get_by_label("Example").select_option(index=position)
        expect_summary(pairing, name)
        first_column = next(iter(sd.PairingModel.example(name).free_variables("a")))
        for tab, title in [
            ("Classes", f"{entity} by class"),
            ("Free variables", f"{entity} by {first_column}"),
            ("Trade-off", "What one relaxation costs the other inputs"),
        ]:
            open_tab(pairing, tab)
            expect_chart(pairing, title)


def test_own_files_go_in_and_the_linked_population_comes_out(pairing):
    open_tab(pairing, "Files")
    upload(pairing, {"broken.json": '{"a": }'})
    expect(pairing.get_by_role("alert")).to_contain_text("broken.json, line 1")
    expect_summary(pairing)

    upload(pairing, {"cars.json": own_problem()})
    expect(pairing.get_by_text("300 links between 300 cars and 300 drivers")).to_be_visible()
    upload(pairing, {"few.csv": "fuel,plate,weight\npetrol,007,1\n"})
    expect(pairing.get_by_role("alert")).to_contain_text('"fuel=none" is wanted')
    open_tab(pairing, "Export")
    pairing.get_by_text("Download the zip").click()
    expect(pairing.get_by_text("No synthdash.zip was made")).to_be_visible()
    with zipfile.ZipFile(export(pairing, "Download the solved tables")) as archive:
        assert pd.read_csv(archive.open("link_counts.csv"))["count"].sum() == 300

    upload(pairing, {"cars.csv": "fuel;plate;weight\npetrol;007;1,5\npetrol;NA;0,5\nnone;1.10;1\n"})
    expect(pairing.get_by_text("In use: cars.csv")).to_be_visible()
    with zipfile.ZipFile(export(pairing)) as archive:
        a, b, links = (
            pd.read_csv(archive.open(f"{name}.csv"), dtype=str, keep_default_na=False)
            for name in ("a", "b", "links")
        )
    assert set(a["plate"]) == {"007", "NA", "1.10"}
    pairs = links.merge(a, left_on="id_a", right_on="id").merge(b, left_on="id_b", right_on="id")
    assert pairs.groupby(["class_x", "class_y"]).size().tolist() == [90, 150, 60]
    assert json.loads(download(pairing, "Download the problem").read_text())["a"]["entity"] == "car"


def test_tables_are_edited_in_place_and_take_a_new_class(pairing):
    open_tab(pairing, "Edit inputs")
    pairing.get_by_role("button", name="Shares").click()
    edit(pairing, 0, 0, "frequency", "-1")
    expect(pairing.get_by_role("alert")).to_contain_text('class "surface=1": -1 is negative')
    pairing.get_by_role("button", name="Back to the last valid tables").click()
    expect(pairing.get_by_role("alert")).to_have_count(0)

    pairing.get_by_placeholder("class label").nth(1).fill("size=5")
    pairing.get_by_role("button", name="Add class").nth(1).click()
    expect(pairing.locator(".tabulator-col-title", has_text="size=5")).to_be_attached()
    edit(pairing, 2, 2, "b4", "0.25")
    expect(pairing.get_by_role("alert")).to_contain_text("sum to 1.25")
    edit(pairing, 1, 4, "frequency", "0.25")
    expect(pairing.get_by_role("alert")).to_contain_text("frequencies")
    pairing.get_by_role("button", name="Rescale").click()
    expect(pairing.get_by_role("alert")).to_have_count(0)

    open_tab(pairing, "Files")
    saved = json.loads(download(pairing, "Download the problem").read_text())
    assert saved["b"]["classes"][-1] == "size=5"
    assert saved["b"]["frequencies"][-1] == pytest.approx(0.2)
    assert [row[-1] for row in saved["pairing_probabilities"]] == pytest.approx([0, 0, 0.2])

    pairing.get_by_label("Example").select_option("Start from nothing")
    pairing.get_by_label("One of side A is called").fill("car")
    pairing.keyboard.press("Enter")
    pairing.get_by_role("button", name="Counts", exact=True).click()
    edit(pairing, 0, 0, "1", "250")
    edit(pairing, 1, 0, "1", "250")
    expect(pairing.get_by_text("250 links between 250 cars and 250 B entities")).to_be_visible()


def test_markup_in_labels_stays_text(pairing):
    open_tab(pairing, "Files")
    upload(pairing, {f"{HOSTILE}.json": own_problem(HOSTILE, HOSTILE)})
    expect(pairing.get_by_text(f"300 links between 300 {HOSTILE}")).to_be_visible()
    for tab, cell in [
        ("Population", ".key span"),
        ("Solved tables", "th"),
        ("Edit inputs", ".tabulator-col-title"),
    ]:
        open_tab(pairing, tab)
        expect(pairing.locator(cell, has_text=HOSTILE).first).to_be_attached()
        assert pairing.locator('img[src="x"]').count() == 0
    assert pairing.evaluate("window.hacked") is None


def test_a_tab_opens_while_the_page_loads_and_closed_ones_come_back_up_to_date(page, server):
    page.add_init_script(SLOW_TO_LOAD)
    page.goto(f"{server}/pairing")
    open_tab(page, "Files")
    page.wait_for_function("window.finish_loading !== undefined")
    page.evaluate("setTimeout(finish_loading, 500)")
    expect(page.get_by_text("In use: toy_sample_a")).to_be_visible()
    open_tab(page, "Solved tables")
    expect(page.get_by_text("Links by pair")).to_be_visible()
    page.get_by_label("Solver").select_option("min-error: least total error")
    open_tab(page, "Population")
    expect_plotted_errors(page, solver="min-error")
    page.get_by_label("Example").select_option(index=1)
    open_tab(page, "Files")
    expect(page.get_by_text("In use: lille_shaped_sample_a")).to_be_visible()


def test_hovering_and_pinning(pairing):
    chart = pairing.locator(".bk-Figure").first
    expect(chart).to_be_visible()
    box = chart.bounding_box()
    for height in range(30, 110, 4):  # down the first bars, until one is under the pointer
        pairing.mouse.move(box["x"] + 220, box["y"] + height)
        pairing.wait_for_timeout(150)
        if pairing.locator(".bk-tooltip-row-label").count():
            break
    expect(pairing.locator(".bk-tooltip-row-label", has_text="NRMSE")).to_be_visible()

    pairing.get_by_role("button", name="Pin this result").click()
    expect(pairing.get_by_role("button", name="Unpin")).to_be_visible()
    pairing.get_by_label("Solver").select_option("min-error: least total error")
    expect(pairing.get_by_text("E = 0.0584 (pinned: 0.080")).to_be_visible()


def test_a_size_beyond_the_slider_and_another_free_variable(pairing):
    pairing.locator(".slider-edit input").first.fill("1234567")
    pairing.keyboard.press("Enter")
    expect_summary(pairing, size_a=1_234_567)

    open_tab(pairing, "Free variables")
    expect_chart(pairing, "Dwellings by built")
    pairing.get_by_label("Column").first.select_option("heating")
    expect_chart(pairing, "Dwellings by heating")
