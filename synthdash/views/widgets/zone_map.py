"""The tab that maps any error or attribute by zone, on outlines that the user gives."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from synthdash.core.errors import InputError
from synthdash.core.progress import Progress
from synthdash.core.wording import counted
from synthdash.datasets.town import example_outlines
from synthdash.io.output.files import as_file
from synthdash.io.readers.layers import ENDINGS
from synthdash.io.readers.outlines import Outlines, ZoneShapes, read_outlines
from synthdash.io.readers.source import Source
from synthdash.plots import maps
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, kept, offer, row
from synthdash.views.widgets.live import Paint
from synthdash.views.widgets.page_memory import PageMemory
from synthdash.views.widgets.transfers import Transfers

_ASK = (
    "To see a map, choose a file of polygons, one of whose properties names the zones. It can be "
    "GeoJSON, a GeoPackage, GeoParquet or a Shapefile, in any coordinate system. Choose a "
    "Shapefile's files together, or a zip of them."
)
_NO_ZONES = (
    "This population has no zones. To map one, name its column of zones when you upload it, and "
    "then choose their outlines here."
)
_HOW = (
    "The darker a zone, the higher its figure; a grey zone has none. Misses run from red, too few, "
    "to blue, too many. Hover for a zone's figure. Drag to move, and switch the wheel on to zoom."
)


class MapTab:
    """The map is drawn once per set of outlines, and new figures are pushed into it."""

    def __init__(self, refresh: Callable[..., None], memory: PageMemory) -> None:
        self._refresh = refresh
        self._memory = memory
        self._drawn: ZoneShapes | None = None
        self._problem: Any = None
        self._topic = pn.widgets.Select(label="Topic", width=190, margin=(0, 10))
        self._measure = pn.widgets.Select(label="Figure mapped", width=320, margin=(0, 10))
        self._about, self._map = text.pane(), pn.pane.Bokeh(sizing_mode="stretch_width")
        transfers = Transfers()
        upload = transfers.upload(ENDINGS, self._read, multiple=True)
        example = transfers.download(
            "Download the example town's outlines",
            "zones.geojson",
            lambda: as_file(example_outlines()),
        )
        self._chart = column(row(self._topic, self._measure), self._map, text.how_to_read(_HOW))
        files = pn.Column(
            text.pane(text.heading("Zone outlines")),
            upload,
            transfers.message,
            self._about,
            example,
            width=340,
        )
        self.layout = column(row(files, self._chart))
        for select in (self._topic, self._measure):
            select.param.watch(refresh, "value")

    def outlines_for(self, problem: Any) -> Outlines | None:
        """The uploaded outlines, unless they were for an earlier problem and miss this one."""
        outlines = self._memory.kept.get("outlines")
        try:
            maps.shapes_for(problem, outlines)
        except InputError:
            return None
        return outlines

    def prepare(self, result: Any, progress: Progress) -> Paint:
        self._problem = problem = result.problem
        shapes = maps.shapes_for(problem, self.outlines_for(problem))
        if shapes is None:
            why = _ASK if len(maps.crosswalk(problem).columns) else _NO_ZONES
            return partial(self._say, text.paragraph(why), mapped=False)
        topics = maps.topics(result, shapes.geography)
        titles = sorted(topics, key=lambda title: title != "Totals")  # the people come first
        table = topics[kept(self._topic, titles)]()
        measures = list(table.columns) or [f"Nothing is known by {shapes.geography}"]
        before = self._measure.value
        measure = kept(self._measure, [*maps.telling(table), *measures])
        values = table.reindex(columns=measures)[measure]
        drawn = self._map.object if shapes is self._drawn else maps.draw_zones(shapes)
        about = text.paragraph(
            f'The property "{shapes.key}" names {counted(len(shapes.polygons), "zone")} of the '
            f'geography "{shapes.geography}".'
        )

        def paint() -> None:
            offer(self._topic, titles)
            if self._measure.value == before:  # or else a newer choice is about to be drawn
                self._measure.param.update(options=measures, value=measure)
            maps.colour_zones(drawn, values)
            if drawn is not self._map.object:
                self._map.object = drawn
            self._drawn = shapes
            self._say(about + text.notes(shapes.notes), mapped=True)
            pn.io.push_notebook(self._map)

        return paint

    def _say(self, markup: str, mapped: bool) -> None:
        self._about.object, self._chart.visible = markup, mapped

    def _read(self, *sources: Source) -> Paint:
        """Outlines that name none of the zones are refused, and the map stays."""
        outlines = read_outlines(sources)
        self._memory.check_space(sources)
        if self._problem is not None:
            maps.shapes_for(self._problem, outlines)

        def apply() -> None:
            self._memory.kept["outlines"] = outlines
            self._refresh()

        return apply
