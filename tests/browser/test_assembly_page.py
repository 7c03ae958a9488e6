import re
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

import synthdash as sd
from synthdash.assembly.diagnostics.summaries import Summary
from tests.browser.actions import HOSTILE, download, expect_plotted, export, open_tab, upload
from tests.views.villages import known


@pytest.fixture
def assembly(page, server):
    page.goto(f"{server}/assembly")
    expect(page.locator(".bk-Figure")).to_have_count(3)
    return page


def test_the_town_fits_a_laptop_and_follows_a_slider_and_a_zone(assembly):
    model, sliders = sd.AssemblyModel.example(), assembly.get_by_role("slider")
    expect(assembly.get_by_text(model.result.summary)).to_be_visible()
    expect(sliders).to_have_count(1)  # those of the other methods are hidden

    assembly.get_by_role("button", name="Put the tables 10% off").click()
    expect(assembly.locator(".outcome")).to_be_visible()
    expect(assembly.get_by_text("Notes (")).to_be_visible()
    for chart in assembly.locator(".bk-Figure").all():
        expect(chart).to_be_in_viewport(ratio=1)

    sliders.first.press("ArrowRight")
    model.inconsistency = 11
    expect(assembly.get_by_text(model.result.summary)).to_be_visible()
    open_tab(assembly, "Families")
    expect_plotted(assembly, "wanted", Summary(model.result).type_sizes().counts["wanted"])
    assembly.set_viewport_size({"width": 1920, "height": 1080})
    expect(assembly.locator(".bk-Figure").first).to_have_css("height", re.compile(r"^39\d"))

    assembly.get_by_label("Zone shown").select_option("district: Campus")
    campus = Summary(model.result, ("district", "Campus"))
    expect_plotted(assembly, "persons", campus.roles()["head"])


def test_own_files_go_in_stay_text_and_come_out(assembly):
    tables = known({"01001": (4, 3, 2), HOSTILE: (5, 1, 0)}, alone=HOSTILE)
    names = ("households.csv", "persons.csv")
    files = {name: table.to_csv(index=False) for name, table in zip(names, tables, strict=True)}
    summary = assembly.get_by_text("23 persons live in 15 households in 2 zones")
    open_tab(assembly, "Files")
    upload(assembly, files)
    expect(summary).to_be_visible()
    upload(assembly, {"persons.csv": files["persons.csv"].replace("partner", "lodger")})
    expect(assembly.get_by_role("alert")).to_contain_text('"lodger" is not a role')
    expect(summary).to_be_visible()

    with zipfile.ZipFile(export(assembly)) as archive:
        households = pd.read_csv(archive.open("households.csv"), dtype=str)
        assert pd.read_csv(archive.open("leftover_persons.csv")).empty
    assert households["zone"].value_counts().to_dict() == {"01001": 9, HOSTILE: 6}
    with zipfile.ZipFile(download(assembly, "Download the tables in use")) as archive:
        texts = {name: archive.read(name).decode() for name in archive.namelist()}
    texts["heads.csv"] = texts["heads.csv"].replace(",5\n", ",10\n")
    upload(assembly, texts)
    expect(assembly.get_by_text("heads.csv, with 12.5% in the wrong cell")).to_be_visible()

    assembly.get_by_label("Zone shown").select_option(f"zone: {HOSTILE}")
    for tab, line in (
        ("Disagreement", f"83% in {HOSTILE}"),
        ("Households and leftovers", f"Leftovers in zone {HOSTILE}"),
    ):
        open_tab(assembly, tab)
        expect(assembly.get_by_text(line)).to_be_visible()
        assert assembly.locator('img[src="x"]').count() == 0
    assert assembly.evaluate("window.hacked") is None
