"""The home page, /learn and "Try this", as a teacher uses them."""

import re

from playwright.sync_api import expect


def expect_whole(page):
    """The table ends on the screen, and no cell is too narrow for what it holds."""
    expect(page.locator(".scene tr").last).to_be_in_viewport(ratio=1)
    cells = page.locator(".scene td")
    assert cells.evaluate_all("all => all.filter(c => c.scrollWidth > c.clientWidth + 1)") == []


def test_a_lesson_by_keyboard_from_the_home_page(page, server):
    page.goto(server)
    expect(page.get_by_role("link", name="Chain steps")).to_have_attribute("href", "scenario")
    cards = page.locator("main li")
    expect(cards.filter(has=page.locator("svg > *"))).to_have_count(cards.count())
    expect(cards.last).to_be_in_viewport(ratio=1)
    page.get_by_role("link", name="Learn how it works").press("Enter")
    caption = page.locator(".caption")
    expect(caption).to_contain_text("8 sampled households")
    entries = page.evaluate("history.length")

    page.get_by_role("button", name="HIPF").press("Enter")
    expect(page.get_by_text("Step 0 of 330")).to_be_visible()
    for key in ("ArrowDown", "ArrowUp", *["ArrowRight"] * 4, "ArrowLeft"):
        page.keyboard.press(key)
    expect(page.locator(".weight.changed")).to_have_text(["6.78", "6.78", "3.65", "6.78"])
    expect(page).to_have_url(f"{server}/learn?lesson=hipf&step=3")
    assert page.evaluate("history.length") == entries
    expect_whole(page)

    page.get_by_role("button", name="fast").press("Enter")
    page.keyboard.press("End")
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("ArrowLeft")
    expect(page.get_by_text("Step 328 of 330")).to_be_visible()
    page.get_by_role("button", name="Play").press("Space")
    expect(caption).to_contain_text("HIPF stops after 33 passes")
    expect(page.get_by_role("button", name="Play")).to_be_visible()

    for lesson, ending in (("Assembly", "every limit holds"), ("Enrichment", "has an income")):
        page.get_by_role("button", name=lesson).press("Enter")
        expect(page.get_by_text("Step 0 of 8")).to_be_visible()
        page.keyboard.press("End")
        expect(caption).to_contain_text(ending)
        expect_whole(page)

    page.get_by_role("button", name="Rounding").press("Enter")
    page.get_by_role("button", name="Draw again").press("Enter")
    expect(caption).to_contain_text("Draw 2:")
    expect_whole(page)
    page.set_viewport_size({"width": 1920, "height": 1080})
    expect(caption).to_have_css("font-size", re.compile(r"^2[6-9]"))
    expect_whole(page)


def test_a_link_opens_a_pairing_and_a_bad_value_stays_text(page, server):
    page.goto(f"{server}/learn?lesson=pairing&relaxed=size_b&draw=<b>x</b>")
    expect(page.get_by_role("alert")).to_contain_text('draw: "<b>x</b>" ')
    expect(page.locator(".street .link")).to_have_count(8)
    page.get_by_role("checkbox", name="Number of households").press("Space")
    expect(page.get_by_text("These figures cannot all hold")).to_be_visible()
    page.get_by_role("checkbox", name="Number of homes").press("Space")
    expect(page.locator(".street .home")).to_have_count(18)
    expect(page).to_have_url(f"{server}/learn?lesson=pairing&relaxed=size_a")
    expect_whole(page)


def test_a_trial_moves_the_sliders_and_leaves_the_charts_in_view(pairing):
    pairing.get_by_role("button", name="Trust the first population").press("Enter")
    expect(pairing.locator(".outcome")).to_contain_text("They make 47,337.")
    expect(pairing.get_by_text("47,337 links between")).to_be_visible()
    expect(pairing.locator(".bk-Figure").last).to_be_in_viewport(ratio=0.9)
    pairing.get_by_role("slider").nth(3).press("ArrowRight")
    expect(pairing.locator(".outcome")).to_have_count(0)
