"""The tab that hands a run over: its files in a chosen format, and its report."""

from collections.abc import Callable, Sequence
from functools import partial
from io import BytesIO
from typing import Any

import pandas as pd
import panel as pn

from synthdash.core.errors import InputError
from synthdash.io.export import Layout, convert
from synthdash.io.output.files import Files, as_zip
from synthdash.views.visits import departure
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column
from synthdash.views.widgets.live import paint_soon
from synthdash.views.widgets.transfers import Download, Transfers, check_rows
from synthdash.views.widgets.zone_map import MapTab

_FORMATS = {
    "csv": ("CSV", "Plain tables, for any program"),
    "parquet": ("Parquet", "Compact tables with typed columns, for pandas, R or DuckDB"),
    "xlsx": ("Excel", "A workbook per table, in which 01001 and =1+1 stay text"),
    "activitysim": ("ActivitySim", "households.csv and persons.csv, with home_zone_id and PNUM"),
    "matsim": ("MATSim", "population.xml.gz and households.xml.gz, with attributes and no plans"),
}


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
        choices = {_FORMATS[name][0]: name for name in formats}
        self._format = pn.widgets.Select(label="Format", options=choices, width=160)
        self._notes, self._gone = text.pane(), departure()
        transfers = Transfers(model)
        packed = transfers.download("Download the zip", "synthdash.zip", self._zip)
        packed.param.update(align="end")
        kinds = pd.DataFrame(map(_FORMATS.get, formats), columns=["format", "what the zip holds"])
        alone = [_section("On their own"), pn.Row(*map(transfers.offer, parts))]
        self.layout = column(
            text.pane(text.heading("The results, as files") + text.paragraph(about)),
            pn.Row(self._format, packed),
            transfers.message,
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

    def _go_on(self, _done: float) -> None:
        if self._gone():
            raise InputError("The page was closed.")

    def _zip(self) -> BytesIO:
        model = self._model
        files: Any = self._run()[1] if self._run else model._outputs(self._go_on, **self._options)
        check_rows(files)
        made = convert(files, self._format.value, Layout() if self._run else model._layout(files))
        packed = as_zip(made)
        known = files["report.json"]["warnings"]
        notes = text.notes([note for note in made["report.json"]["warnings"] if note not in known])
        paint_soon(partial(self._notes.param.update, object=notes))
        return packed

    def _report(self) -> BytesIO:
        model = self._model
        result, files = self._run() if self._run else (None, model._outputs(self._go_on))
        outlines = self._map.outlines_for(model.problem) if self._map else None
        findings: Any = files["report.json"]
        return BytesIO(model._html({**findings, "files": []}, outlines, result))


def _section(title: str, *lines: str) -> pn.pane.HTML:
    markup = text.heading(title) + "".join(map(text.paragraph, lines))
    return text.pane(markup, margin=(14, 10, 2, 10))
