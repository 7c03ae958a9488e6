"""The Export tab, which downloads a run's files in a chosen format, and its report."""

from collections.abc import Callable, Sequence
from functools import partial
from io import BytesIO
from typing import Any

import pandas as pd
import panel as pn

from synthdash.core.errors import InputError
from synthdash.core.geometry.layer import Layer
from synthdash.datasets.town import example_zone_layer
from synthdash.io.export import MAP_FORMATS, Layout, convert
from synthdash.io.output.files import Files, as_zip
from synthdash.io.readers.outlines import Outlines
from synthdash.plots.maps import shapes_for
from synthdash.views.hosting import watch_closing
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column
from synthdash.views.widgets.live import paint_soon
from synthdash.views.widgets.transfers import Download, Transfers, check_rows
from synthdash.views.widgets.zone_map import MapTab

_FORMATS = {
    "csv": ("CSV", "Plain tables, for any program"),
    "parquet": ("Parquet", "Compact tables with typed columns, for pandas, R or DuckDB"),
    "xlsx": ("Excel", "A workbook per table, in which 01001 and =1+1 stay text"),
    "activitysim": (
        "ActivitySim",
        "households.csv and persons.csv, as its examples read them",
    ),
    "matsim": ("MATSim", "population.xml.gz and households.xml.gz, with plans for placed persons"),
    "geopackage": ("GeoPackage", "One file for QGIS, with placed homes, commutes or the zones"),
    "geoparquet": ("GeoParquet", "The same layers, each in a compact file of its own"),
}


def zip_download(
    transfers: Transfers, formats: Sequence[str], pack: Callable[[str], BytesIO], about: str
) -> list[Any]:
    """The top of an Export tab: a choice of format, and a button that downloads `pack(format)`."""
    choices = {_FORMATS[name][0]: name for name in formats}
    format = pn.widgets.Select(label="Format", options=choices, width=160)
    button = transfers.download("Download the zip", "synthdash.zip", lambda: pack(format.value))
    button.param.update(align="end")
    heading = text.pane(text.heading("The results, as files") + text.paragraph(about))
    return [heading, pn.Row(format, button), transfers.message]


class ExportTab:
    """`options` go to the model's `files`. `run` gives the result and the files in its place.

    `about` says what the zip holds, and `parts` are the results that can be had without it.
    """

    def __init__(
        self,
        model: Any,
        formats: Sequence[str],
        zone_map: MapTab | None = None,
        run: Callable[[], tuple[Any, Files]] | None = None,
        *,
        about: str,
        parts: Sequence[Download] = (),
        **options: Any,
    ) -> None:
        self._model, self._map, self._run, self._options = model, zone_map, run, options
        self._notes, self._gone = text.pane(), watch_closing()
        transfers = Transfers(model)
        kinds = pd.DataFrame(map(_FORMATS.get, formats), columns=["format", "what the zip holds"])
        alone = [_section("On their own"), pn.Row(*map(transfers.offer, parts))]
        self.layout = column(
            *zip_download(transfers, formats, self._zip, about),
            self._notes,
            text.pane(text.table(kinds, index=False)),
            *(alone if parts else []),
            _section(
                "The report",
                "One web page that opens offline, with the inputs, settings, warnings, "
                f"metrics, charts{', maps' * bool(zone_map)} and the papers to cite.",
            ),
            transfers.download("Download the HTML report", "report.html", self._report),
        )

    def _stop_if_closed(self, _done: float) -> None:
        if self._gone():
            raise InputError("The page was closed.")

    def _zip(self, format: str) -> BytesIO:
        model = self._model
        outlines = self._zone_layers() if format in MAP_FORMATS else ()
        model._check_format(format, bool(outlines))
        files: Any = (
            self._run()[1] if self._run else model._outputs(self._stop_if_closed, **self._options)
        )
        check_rows(files)
        made = convert(files, format, Layout()) if self._run else model._as(format, files, outlines)
        packed = as_zip(made)
        known = files["report.json"]["warnings"]
        notes = (note for note in made["report.json"]["warnings"] if note not in known)
        paint_soon(partial(self._notes.param.update, object="".join(map(text.paragraph, notes))))
        return packed

    def _report(self) -> BytesIO:
        model = self._model
        result, files = self._run() if self._run else (None, model._outputs(self._stop_if_closed))
        findings: Any = files["report.json"]
        return BytesIO(model._html({**findings, "files": []}, self._outlines(), result))

    def _outlines(self) -> Outlines | None:
        return self._map.outlines_for(self._model.problem) if self._map else None

    def _zone_layers(self) -> Sequence[Layer]:
        """What the Map tab shows, which for the example town needs no upload."""
        if outlines := self._outlines():
            return outlines.layers
        is_town = self._map and shapes_for(self._model.problem, None)
        return [example_zone_layer()] if is_town else ()


def _section(title: str, *lines: str) -> pn.pane.HTML:
    markup = text.heading(title) + "".join(map(text.paragraph, lines))
    return text.pane(markup, margin=(14, 10, 2, 10))
