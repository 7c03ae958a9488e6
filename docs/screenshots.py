"""Take the manual's pictures again: python docs/screenshots.py [PAGE ...]"""

import sys
import tempfile
from pathlib import Path

FOLDER = Path(__file__).parent
sys.path.insert(0, str(FOLDER.parent))

from benchmarks import driver  # noqa: E402

READY = {
    "home": "text=What data do you have",
    "fitting": ".bk-Figure",
    "assembly": ".bk-Figure",
    "enrichment": ".bk-Figure",
    "pairing": ".bk-Figure",
    "placement": ".bk-Figure",
    "compare": ".bk-Figure",
    "scenario": "button[data-step]",
    "learn": "svg.people",
    "study": "text=Their mean distance",
}
"""Each page, with something that shows once it is drawn."""

NEXT_STEPS = ("Add an attribute to the households", "Give homes and workplaces")
"""Those of the study in the getting-started guide."""


def main(pages: list[str]) -> None:
    """Serve on loopback, and save each page as it opens at 1366 × 768."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        driver.serving(log := Path(scratch, "log")) as address,
        driver.chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        while "The examples are solved" not in log.read_text():
            page.wait_for_timeout(500)
        for name in pages:
            page.context.clear_cookies()
            page.goto(f"{address}/{'fitting' if name == 'study' else name}")
            for step in NEXT_STEPS if name == "study" else ():
                page.get_by_text("Next step").click()
                page.get_by_text(step).click()
                page.get_by_text("Use the example town's").click()
                page.locator(".bk-Figure").first.wait_for()
            page.locator(READY[name]).first.wait_for()
            page.wait_for_timeout(2000)
            page.screenshot(path=FOLDER / "images" / f"{name}.png")


if __name__ == "__main__":
    main(sys.argv[1:] or list(READY))
