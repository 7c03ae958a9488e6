"""Time from a slider's key press to the repainted charts, in Chromium, on each task's page."""

import statistics
import tempfile
from pathlib import Path
from typing import NamedTuple

from destinations import LEEDS
from driver import chromium, serving
from playwright.sync_api import Browser


class Case(NamedTuple):
    """A page, which of its sliders to move, and the median to stay under.

    The repaint is that of the charts whose data has `column`. Any `files` are uploaded first, and
    the page has solved them when it `says` so.
    """

    title: str
    route: str
    slider: int
    keys: list[str]
    target_ms: int
    column: str = "error"
    files: tuple[Path, ...] = ()
    says: str = ""


_LEFT, _RIGHT = ["ArrowLeft"], ["ArrowRight"]
_THERE_AND_BACK = _RIGHT * 10 + _LEFT * 20
_LEEDS = (LEEDS / "population/persons.csv.gz", LEEDS / "zones.geojson", LEEDS / "jobs.csv")
CASES = [
    Case("Links per dwelling, toy", "pairing", 2, _LEFT * 10 + _RIGHT * 15 + _LEFT * 5, 300),
    Case("Sample size, town", "fitting", 0, ["PageDown"] * 9 + _LEFT * 6 + _RIGHT * 15, 700),
    Case("Inconsistency, town", "assembly", 0, _RIGHT * 20 + _LEFT * 10, 300, "left"),
    Case(
        "Sample near 2,000", "enrichment", 0, ["PageDown"] * 3 + (_RIGHT * 4 + _LEFT * 4) * 3, 500
    ),
    Case("Mean distance, town", "placement", 0, _THERE_AND_BACK, 300, "share"),
    Case("Mean distance, Leeds", "placement", 0, _THERE_AND_BACK, 300, "share", _LEEDS, "236,326"),
]

# Resolves two frames after a case's charts get new data or new axes, by when they are painted.
# It gives the milliseconds until that data came, and until the end.
_WATCH = """column => {
    const page = Bokeh.documents[0]
    const sources = () => [...page.all_models].filter(m => m.data && column in m.data)
    const known = sources(), signals = known.map(m => m.properties.data.change)
    window.repainted = new Promise((resolve, reject) => {
        setTimeout(() => reject(new Error("No chart got new data.")), 15000)
        let start
        addEventListener("keydown", () => start = performance.now(), {once: true, capture: true})
        const done = () => {
            const answered = performance.now() - start
            signals.forEach(signal => signal.disconnect(done))
            clearInterval(redrawn)
            requestAnimationFrame(() => requestAnimationFrame(
                () => resolve([answered, performance.now() - start])))
        }
        signals.forEach(signal => signal.connect(done))
        const redrawn = setInterval(() => sources().some(m => !known.includes(m)) && done(), 20)
    })
}"""
_HAS_COLUMN = "column => [...Bokeh.documents[0].all_models].some(m => m.data && column in m.data)"


def measure(browser: Browser, address: str, case: Case) -> list[list[float]]:
    """For each step of the slider, the milliseconds to the server's answer and to the repaint."""
    with browser.new_page(viewport={"width": 1366, "height": 768}) as page:
        page.goto(f"{address}/{case.route}")
        page.locator(".bk-Figure").first.wait_for()
        if case.files:
            page.locator(".bk-tab").last.click()
            page.locator("input[type=file]").first.set_input_files(case.files)
            page.locator(".headline", has_text=case.says).first.wait_for()
            page.locator(".bk-tab").first.click()
            page.wait_for_timeout(3000)
        page.get_by_role("slider").nth(case.slider).focus()
        page.wait_for_function(_HAS_COLUMN, arg=case.column)
        times = []
        for key in case.keys:
            page.wait_for_timeout(400)
            page.evaluate(_WATCH, case.column)
            page.keyboard.press(key)
            times.append(page.evaluate("window.repainted"))
        return times


def main() -> None:
    """Print each case's times beside its target."""
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder, "log")) as address,
        chromium() as browser,
    ):
        for case in CASES:
            if not all(file.exists() for file in case.files):
                print(f"{case.title}: skipped, since its files are absent")
                continue
            answered, painted = zip(*measure(browser, address, case), strict=True)
            print(
                f"{case.title}: slider to repaint, median {statistics.median(painted):.0f} ms "
                f"({statistics.median(answered):.0f} ms until the server's answer), "
                f"worst {max(painted):.0f} ms (target: median <= {case.target_ms} ms)"
            )


if __name__ == "__main__":
    main()
