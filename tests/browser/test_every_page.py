"""What the frame gives every page: a layout for narrow screens, and the glossary."""

from playwright.sync_api import expect

from synthdash.views.pages.routes import routes
from synthdash.views.widgets.glossary import TERMS
from tests.browser.actions import HOSTILE, open_tab

DRAWN = {"home": "main li", "learn": ".scene table", "scenario": ".bk-tab"}
FITS = """() => [document.documentElement, ...document.querySelectorAll("#header, #main, #sidebar")]
    .every(area => area.scrollWidth <= area.clientWidth + 1)"""
MEANINGS = {term.name: term.definition for term in TERMS}


def test_every_route_fits_a_tablet_and_a_phone(page, server):
    links, menu = page.locator("#header nav a"), page.get_by_role("button", name="Menu")
    for route in routes():
        page.set_viewport_size({"width": 820, "height": 1100})
        page.goto(f"{server}/{route}")
        expect(page.locator(DRAWN.get(route, ".bk-Figure")).first).to_be_visible()
        page.wait_for_function(FITS)
        page.set_viewport_size({"width": 390, "height": 844})
        page.wait_for_function(FITS)
        if (sliders := page.locator("#sidebar").get_by_role("slider")).count():
            chart = page.locator(".bk-Figure").first
            for part in (chart, sliders.last):
                part.scroll_into_view_if_needed()
            expect(chart).to_be_in_viewport(ratio=0.4)  # a row of small plots scrolls
            expect(sliders.last).to_be_in_viewport()
            assert chart.bounding_box()["width"] > 340, route
        if route == "scenario":
            expect(page.locator("button[data-step] .term", has_text="NRMSE").first).to_be_visible()
        if route == "fitting":  # a tab with widgets of fixed widths
            open_tab(page, "Map")
            expect(page.get_by_label("Figure mapped")).to_be_visible()
            page.wait_for_function(FITS)
        expect(links.last).to_be_hidden()
        menu.click()
        expect(links).to_have_count(len(routes()))
        expect(links.last).to_be_in_viewport(ratio=1)


def test_terms_are_defined_on_hover_focus_and_touch_and_text_stays_text(fitting):
    assert fitting.locator("#header").bounding_box()["height"] < 50  # one line on a laptop
    tip = fitting.get_by_role("tooltip")
    fitting.locator("label .term", has_text="Integerizer").hover()
    expect(tip).to_contain_text(MEANINGS["integerizer"])
    fitting.keyboard.press("Escape")
    expect(tip).to_have_count(0)

    fitting.get_by_role("slider").first.focus()
    fitting.keyboard.press("Tab")
    expect(tip).to_contain_text(MEANINGS["prior"])

    headline = fitting.locator(".headline")
    words = f"SAE {HOSTILE} priors &amp; prior.csv SAE"
    headline.evaluate("(line, words) => line.textContent = words", words)
    expect(headline.locator(".term")).to_have_text(["SAE", "priors"])
    expect(headline).to_have_text(words)
    assert headline.locator("img").count() == 0
    headline.locator(".term").first.dispatch_event("click", {"pointerType": "touch"})
    expect(tip).to_contain_text(MEANINGS["SAE"])
