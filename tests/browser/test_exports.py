"""The report opens offline, and the pages hand over files, reports and maps."""

import gzip
import io
import zipfile

import pandas as pd
import pytest
from lxml import etree
from playwright.sync_api import expect

from synthdash import FittingModel
from synthdash.cli import main
from synthdash.io.readers.layers import layer_paths
from tests.browser.actions import download, expect_chart, expect_plotted, open_tab, upload
from tests.io.export.cases import LABELS, ZONES, geojson, write_inputs
from tests.io.readers.test_layers import SHAPES, write

SECTIONS = ["Warnings", "Metrics", "Charts", "Inputs", "Settings", "Papers to cite"]


def open_report(page, path):
    """Open it with no network, and wait until every chart is drawn."""
    report, requests, faults = page.context.browser.new_page(offline=True), [], []
    report.on("request", lambda request: requests.append(request.url))
    report.on("pageerror", lambda error: faults.append(error))
    report.on("console", lambda line: line.type == "error" and faults.append(line.text))
    report.goto(path.as_uri())
    figures = report.locator("figure").count()
    assert figures > 1
    expect(report.locator(".bk-Figure")).to_have_count(figures)
    assert set(SECTIONS) <= set(report.locator("h2").all_inner_texts())
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    assert faults == []
    return report


def test_the_command_s_report_keeps_labels_as_text(page, tmp_path):
    outlines, out = tmp_path / "zones.geojson", tmp_path / "out"
    outlines.write_text(geojson([{LABELS[-1]: zone} for zone in ZONES[:0:-1]]))
    words = [write_inputs(tmp_path / "in"), "--out", out, "--report", "--outlines", outlines]
    assert main(["fit", *map(str, words), "--fitter", "ipu"]) == 0
    with open_report(page, out / "report.html") as report:
        shown = report.locator("body").inner_text()
        for words in ("controls.csv", "Ye, X.", '"=1+1"', LABELS[-1], '1 zone of 3: "01001"'):
            assert words in shown
        assert "no outline" in (out / "report.json").read_text()
        last = report.locator(".bk-Figure").last
        last.hover(position={"x": 170, "y": 190})
        expect(report.locator(".bk-tooltip-row-value").first).to_have_text("<b>x</b>")
        assert report.locator("b, img").count() == 0
        assert report.evaluate("window.hacked") is None


def test_a_map_and_a_zip_from_the_fitting_page(fitting, tmp_path):
    homes = FittingModel.example().result.households
    open_tab(fitting, "Map")
    expect_chart(fitting, "Households")
    fitting.get_by_label("Topic").select_option("Errors")
    expect_chart(fitting, "Held-out SAE of households (%)")
    fitting.get_by_label("Topic").select_option("Totals")
    expect_chart(fitting, "Households")
    upload(fitting, {"bad.geojson": geojson([{"name": "Paris"}])})
    expect(fitting.get_by_text("no property holds the names of zones")).to_be_visible()
    shapefile = write(tmp_path / "two.shp", SHAPES[:2], {"name": ["Harbour", "Campus"]})
    upload(fitting, {part.name: part.read_bytes() for part in layer_paths(shapefile)})
    expect(fitting.get_by_text("no outline for 4 zones of 6")).to_be_visible()
    expect_plotted(
        fitting, "value", homes["district"].value_counts()[["Harbour", "Campus"]].tolist()
    )

    open_tab(fitting, "Export")
    fitting.get_by_label("Format").select_option(label="MATSim")
    with zipfile.ZipFile(download(fitting, "Download the zip")) as packed:
        root = etree.fromstring(gzip.decompress(packed.read("households.xml.gz")))
    assert [int(home.get("id")) for home in root] == homes["household_id"].tolist()
    fitting.get_by_label("Format").select_option(label="ActivitySim")
    with zipfile.ZipFile(download(fitting, "Download the zip")) as packed:
        zones = pd.read_csv(packed.open("households.csv"))["home_zone_id"]
    assert zones.tolist() == homes["zone"].tolist()
    expect(fitting.get_by_text("ActivitySim numbers its zones")).to_be_visible()
    fitting.get_by_label("Format").select_option(label="GeoParquet")
    with zipfile.ZipFile(download(fitting, "Download the zip")) as packed:
        mapped = pd.read_parquet(packed.open("zones.parquet")).set_index("district")["households"]
    assert mapped.to_dict() == homes["district"].value_counts()[["Campus", "Harbour"]].to_dict()
    assert b"no outline for 4 zones" in download(fitting, "Download the HTML report").read_bytes()


@pytest.mark.parametrize(
    ("task", "format", "table", "column", "author"),
    [
        ("pairing", "Parquet", "links.parquet", "id_a", "Thiriot"),
        ("assembly", "Parquet", "persons.parquet", "role", "Barthelemy"),
        ("enrichment", "Excel", "population.xlsx", "income", "Yaméogo"),
        ("compare", "Excel", "scores.xlsx", "pgp", "Lenormand"),
    ],
)
def test_each_page_exports(page, server, tmp_path, task, format, table, column, author):
    page.goto(f"{server}/{task}")
    expect(page.locator(".bk-Figure").first).to_be_visible()
    open_tab(page, "Export")
    page.get_by_label("Format").select_option(label=format)
    with zipfile.ZipFile(download(page, "Download the zip")) as packed:
        content = io.BytesIO(packed.read(table))
    excel = format == "Excel"
    found = pd.read_excel(content, engine="calamine") if excel else pd.read_parquet(content)
    assert found[column].notna().sum() == len(found) > 10
    path = download(page, "Download the HTML report").rename(tmp_path / "report.html")
    with open_report(page, path) as report:
        expect(report.locator("li", has_text=author)).to_be_visible()
