"""Every browser test also checks for outside requests, script errors and server tracebacks."""

import os
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks import driver

expect.set_options(timeout=30_000)

FLAGS = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost",  # no request leaves the machine
    "--disable-gpu",
]


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """The browser's folder, in which Bokeh's and Panel's scripts stay, fetched and compiled."""
    return tmp_path_factory.mktemp("chromium")


@pytest.fixture(scope="module")
def context(profile):
    """Per module, as Playwright keeps an event loop running that other tests must not inherit."""
    if (program := driver.find_chromium()) is None:
        message = "Chromium is missing: install it, or set CHROMIUM to a Chrome-like browser"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch_persistent_context(
            profile, executable_path=program, args=FLAGS, viewport={"width": 1366, "height": 768}
        ) as context,
    ):
        yield context


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """One server for all, as in a class: it starts, and solves the examples, only once."""
    log = tmp_path_factory.mktemp("server") / "log"
    with driver.serving(log) as address, log.open() as lines:
        driver.await_examples(log)  # in a new checkout, the first page would wait for the compiler
        yield address, lines
        assert "Traceback" not in (rest := lines.read()), rest


@pytest.fixture(scope="module")
def server(served):
    address, lines = served
    yield address
    assert "Traceback" not in (logged := lines.read()), logged


@pytest.fixture
def page(context):
    """The page of a new visitor."""
    context.clear_cookies()
    context.clear_permissions()
    earlier, page, faults = context.pages, context.new_page(), []

    def check(request):
        url = urlsplit(request.url)
        if url.netloc and url.hostname != "localhost":
            faults.append(f"outside request: {request.url}")

    context.on("request", check)
    page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
    yield page
    for opened in {*context.pages} - {*earlier}:
        opened.close()
    context.remove_listener("request", check)
    assert faults == []


@pytest.fixture
def pairing(page, server):
    page.goto(f"{server}/pairing")
    expect(page.get_by_text("links between")).to_be_visible()
    return page


@pytest.fixture
def fitting(page, server):
    page.goto(f"{server}/fitting")
    expect(page.locator(".bk-Figure").first).to_be_visible()
    return page
