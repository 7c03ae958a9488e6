"""The page /scenario, and the state that every page saves, links to and copies."""

import re
import zipfile

from playwright.sync_api import expect

from tests.browser.actions import HOSTILE, download, expect_chart, open_tab, upload
from tests.scenario.cases import village


def step(page, id):
    return page.locator(f"button[data-step={id}]")


def test_a_step_opens_and_its_change_is_compared(page, server):
    page.goto(f"{server}/scenario")
    expect(page.get_by_text("9 steps done")).to_be_visible()
    expect(step(page, "homes")).to_contain_text(re.compile(r"total error E\d\.\d\d%"))
    step(page, "cars").press("Enter")
    expect(page.get_by_text("maxent added cars")).to_be_visible()
    page.get_by_text("Open this step in its own page").click()
    expect(page.locator(".bk-Figure").first).to_be_visible()
    page.get_by_label("Method").select_option(index=1)
    expect(page.get_by_text("heuristic added cars to 12,000")).to_be_visible()
    page.get_by_text("Keep these settings").click()
    open_tab(page, "Compare")
    expect(page.get_by_role("row", name="cars method heuristic maxent")).to_be_visible()
    expect(page).to_have_url(re.compile(r"steps=.*&step=cars&tab=Compare"))

    page.reload()
    open_tab(page, "Edit")
    box = page.get_by_label("The scenario, as TOML")
    expect(box).to_have_value(re.compile('method = "heuristic"'))
    box.fill(box.input_value().replace('"friends.json"', f'"/{HOSTILE}"'))
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_role("alert")).to_contain_text(f'there is no "/{HOSTILE}" among')
    open_tab(page, "Steps")
    expect(step(page, "friends")).to_be_visible()


def test_a_users_scenario_is_loaded_and_its_results_downloaded(page, server, tmp_path):
    folder = village(tmp_path / "in").parent
    with zipfile.ZipFile(tmp_path / "v.zip", "w") as archive:
        for path in folder.rglob("*.*"):
            archive.write(path, path.relative_to(tmp_path))
    page.goto(f"{server}/scenario")
    page.get_by_text("Load scenario").click()
    upload(page, {"v.zip": (tmp_path / "v.zip").read_bytes()})
    expect(page.get_by_text("Village: 5 steps done")).to_be_visible()
    expect(page).to_have_url(re.compile("data=own"))
    open_tab(page, "Export")
    assert "friends/links.csv" in zipfile.ZipFile(download(page, "Download the zip")).namelist()
    assert "sample/controls.csv" in zipfile.ZipFile(download(page, "Save scenario")).namelist()


def test_a_page_follows_its_link_saves_loads_and_copies(page, server):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(f"{server}/pairing?size_a=1000&size_b=800&solver={HOSTILE}&tab=Populations")
    expect(page.get_by_role("alert")).to_contain_text(f'solver: there is no "{HOSTILE}"')
    expect(page.locator(".bk-tab.bk-active")).to_have_text("Classes")  # its name today
    page.get_by_label("Solver").select_option("min-error: least total error")
    expect(page).to_have_url(re.compile(r"\?size_a=1000&size_b=800&solver=min-error&tab=Cla"))
    page.get_by_text("Copy as Python").click()
    expect(page.get_by_text("Copied.")).to_be_visible()
    scope = {}
    exec(page.evaluate("navigator.clipboard.readText()"), scope)
    expect(page.get_by_text(scope["result"].summary)).to_be_visible()

    saved = download(page, "Save scenario").read_bytes()
    page.goto(f"{server}/pairing")
    page.get_by_text("Load scenario").click()
    upload(page, {"scenario.toml": saved})
    expect(page.get_by_text(scope["result"].summary)).to_be_visible()
    assert page.evaluate("window.hacked") is None

    page.goto(f"{server}/fitting?zone=zone: Harbour 2&tab=Zones")
    expect(page.get_by_label("Zone shown")).to_have_value("zone: Harbour 2")
    expect_chart(page, "zone Harbour 2")
