"""Time from a slider's key press to the repainted charts, in Chromium, on the toy."""

import statistics
import tempfile
from pathlib import Path

from driver import chromium, serving

TARGET_MS = 300

# Resolves two frames after the error bars get new data, by when the canvases have been painted.
_WATCH = """() => {
    const source = [...Bokeh.documents[0].all_models].find(m => m.data && "nrmse" in m.data)
    window.repainted = new Promise(resolve => {
        let start
        addEventListener("keydown", () => start = performance.now(), {once: true, capture: true})
        const done = () => {
            source.properties.data.change.disconnect(done)
            requestAnimationFrame(() => requestAnimationFrame(
                () => resolve(performance.now() - start)))
        }
        source.properties.data.change.connect(done)
    })
}"""


def measure() -> list[float]:
    """Milliseconds for each of 30 steps of the slider "Links per dwelling"."""
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder, "log")) as address,
        chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{address}/pairing")
        page.get_by_text("links between").wait_for()
        page.get_by_role("slider").nth(2).focus()
        times = []
        for key in ["ArrowLeft"] * 10 + ["ArrowRight"] * 15 + ["ArrowLeft"] * 5:
            page.wait_for_timeout(400)
            page.evaluate(_WATCH)
            page.keyboard.press(key)
            times.append(page.evaluate("window.repainted"))
        return times


if __name__ == "__main__":
    found = measure()
    print(
        f"Slider to repaint, toy: median {statistics.median(found):.0f} ms, "
        f"worst {max(found):.0f} ms (target: median <= {TARGET_MS} ms)"
    )
