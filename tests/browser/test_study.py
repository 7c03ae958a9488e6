"""The walk of the getting-started guide, on a visitor's own files."""

import json
import zipfile

from playwright.sync_api import expect

from synthdash.cli import main
from tests.browser.actions import choose, download, open_tab, upload
from tests.scenario.cases import QUARTILES, contents, table, village

WORKPLACES = "destination,capacity,x,y\nmill,200,2.305,48.805\nshop,200,2.33,48.81\n"
TRUE_TO_SCALE = """() => [...Bokeh.documents[0].all_models].some(m => m.match_aspect && m.x_range
    && m.inner_width < 700 && Math.abs(m.inner_width / m.inner_height
        * (m.y_range.end - m.y_range.start) / (m.x_range.end - m.x_range.start) - 1) < 0.02)"""


def outlines():
    def square(zone, west):
        corners = [(0, 0), (0.01, 0), (0.01, 0.01), (0, 0.01), (0, 0)]
        ring = [[west + x, 48.8 + y] for x, y in corners]
        shape = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": {"zone": zone}, "geometry": shape}

    return json.dumps(
        {"type": "FeatureCollection", "features": [square("001", 2.3), square("002", 2.31)]}
    )


def test_from_a_sample_to_a_placed_population_that_the_command_repeats(page, server, tmp_path):
    def see(words):
        expect(page.get_by_text(words).first).to_be_visible()

    sample = contents(village(tmp_path / "in").parent / "sample")
    page.goto(f"{server}/fitting?tab=Files")
    see("Use your own files")
    upload(page, sample)
    see("200 households and")
    open_tab(page, "Population")
    page.get_by_label("Zone shown").select_option("zone: 002")
    see("zone 002 alone")

    choose(page, "Next step", "Add an attribute to the households")
    see("It still needs published figures")
    upload(page, {"quartiles.csv": QUARTILES})
    see("added income to 200 households")
    choose(page, "Next step", "Give homes and workplaces")
    see("It still needs the outlines")
    upload(page, {"zones.geojson": outlines()})
    see("The homes are on the map")
    page.get_by_role("button", name="Add files").click()
    see("Use your own files")
    upload(page, {"workplaces.csv": WORKPLACES})
    see("to 2 destinations")
    open_tab(page, "Population")
    see("without a destination")
    page.wait_for_function(TRUE_TO_SCALE)
    page.get_by_role("slider").first.press("ArrowLeft")  # until it is set, each result moves it
    page.wait_for_url("**/*mean_distance=*")
    page.get_by_label("Seed").fill("3")
    page.keyboard.press("Enter")
    page.wait_for_url("**/*seed=3*")
    expect(page.get_by_role("cell", name="mean distance (km)")).to_be_visible()

    page.reload()
    see("to 2 destinations")
    open_tab(page, "Export")
    shown = zipfile.ZipFile(download(page, "Download the zip"))
    page.get_by_role("link", name="fit", exact=True).click()
    expect(page.get_by_label("Zone shown")).to_have_value("zone: 002")
    choose(page, "Study", "Export the whole study")
    see("3 steps done")
    zipfile.ZipFile(download(page, "Download the zip")).extractall(lot := tmp_path / "lot")

    assert main(["run", str(lot / "scenario/scenario.toml"), "--out", str(tmp_path / "out")]) == 0
    exported = {name: held for name, held in contents(lot).items() if "scenario/" not in name}
    assert contents(tmp_path / "out") == exported
    for name in ("households.csv", "persons.csv"):
        assert shown.read(name) == exported[f"place/{name}"]
    homes, persons = (table(lot / f"place/{name}.csv") for name in ("households", "persons"))
    assert homes["income"].astype(float).gt(0).all()
    assert homes["x"].astype(float).gt(2.31).eq(homes["zone"] == "002").all()
    assert set(persons["work"]) - {""} == {"mill", "shop"}
