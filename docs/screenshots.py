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
}
"""Each page, with something that shows once it is drawn."""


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
            page.goto(f"{address}/{name}")
            page.locator(READY[name]).first.wait_for()
            page.wait_for_timeout(2000)
            page.screenshot(path=FOLDER / "images" / f"{name}.png")


if __name__ == "__main__":
    main(sys.argv[1:] or list(READY))
