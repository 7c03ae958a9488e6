"""The tabs of results. Each names the runs that it needs, and shows those that are finished."""

from synthdash.comparison.design import Design
from synthdash.comparison.methods import Run
from synthdash.comparison.result import Result
from synthdash.core.progress import Progress
from synthdash.core.wording import sentence
from synthdash.plots import comparison as plots
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, row
from synthdash.views.widgets.live import LiveChart, Paint, showing

_CELLS = {
    "persons": "Persons are counted by age class, activity and family status.",
    "households": "Households are counted by type and size.",
}
_MEASURES = {
    "pgp": "PGP is the share that a rival puts in the right class, so higher is better.",
    "aapd": "AAPD is a class's mean miss, as a share of its true count, so lower is better.",
}
_LINES = (
    "A point is a mean over zones and seeds, in which a hamlet counts as much as a town. Dashed "
    "rivals have no sample, and the grey mark is where the slider stands."
)
_TITLES = {"pgp": "PGP", "aapd": "AAPD", "apd": "APD", "passes": "zones passing"}
_TABLE = (
    "All are means over zones and seeds, at the present settings. APD is how far a zone's total "
    "is off, and PGP counts whoever is missing or in excess as wrong. A zone passes if the "
    "Freeman-Tukey test finds no difference from the truth, at the 5% level."
)


class Experiment:
    """A measure of both levels against one setting, over the scores at the present settings."""

    def __init__(self, setting: str, measure: str) -> None:
        self._setting, self._measure = setting, measure
        self._charts = [
            LiveChart(f"{cells} {_MEASURES[measure]} {_LINES}") for cells in _CELLS.values()
        ]
        self._tables = [text.pane() for _ in _CELLS]
        self.layout = column(row(*self._charts), row(*self._tables), text.how_to_read(_TABLE))

    def runs(self, design: Design) -> list[Run]:
        """The runs that the tab shows."""
        return design.sweep(self._setting)

    def prepare(self, result: Result, progress: Progress) -> Paint:
        design, setting = result._design, self._setting
        curve, now = result._curve(setting), getattr(design, setting)
        charts = [
            plots.sweep_curves(curve, design.rivals, setting, now, level, self._measure)
            for level in _CELLS
        ]
        standings = [_standings(result, level) for level in _CELLS]
        paint_charts = showing(self._charts, charts)

        def paint() -> None:
            paint_charts()
            for table, markup in zip(self._tables, standings, strict=True):
                table.object = markup

        return paint


class Spread:
    """How the scores vary between zones and seeds, at the present settings."""

    def __init__(self) -> None:
        box = (
            "Each zone gives one score per seed. The box holds the middle half of them, the black "
            "mark is their median, and the thin line runs from the worst to the best."
        )
        self._charts = [
            *(LiveChart(f"{cells} {box}") for cells in _CELLS.values()),
            LiveChart(
                "A small zone has few sampled households to copy, so a sample needs large zones. "
                "Zones of about the same size share a point. Dashed rivals have no sample."
            ),
        ]
        self.layout = column(row(*self._charts[:2]), self._charts[2])

    def runs(self, design: Design) -> list[Run]:
        """The runs that the tab shows."""
        return design.runs()

    def prepare(self, result: Result, progress: Progress) -> Paint:
        rivals, scores = result._design.rivals, result.scores
        charts = [plots.boxes(scores, rivals, level) for level in _CELLS]
        return showing(self._charts, [*charts, plots.zone_curves(scores, rivals)])


class Times:
    """What each rival costs."""

    def __init__(self) -> None:
        note = (
            "The processor time to rebuild all zones once, for the quickest of the seeds. Counting "
            "the tables, drawing the sample and scoring are left out. A method's very first run "
            "also loads or compiles its code."
        )
        self._charts = [LiveChart(note) for _ in range(3)]
        self.layout = column(self._charts[0], row(*self._charts[1:]))

    def runs(self, design: Design) -> list[Run]:
        """The runs that the tab shows."""
        runs = design.sweep("sample_percent") + design.sweep("trials")
        return sorted(runs, key=lambda run: run.seed)

    def prepare(self, result: Result, progress: Progress) -> Paint:
        design = result._design
        curves = (
            plots.sweep_curves(
                result._curve(name),
                design.rivals,
                name,
                getattr(design, name),
                "persons",
                "seconds",
            )
            for name in ("sample_percent", "trials")
        )
        return showing(self._charts, [plots.run_times(result.means, design.rivals), *curves])


def _standings(result: Result, level: str) -> str:
    design, means = result._design, result.means.reset_index()
    own = means[means["level"] == level].set_index("rival").reindex(design.rivals)
    table = own[list(_TITLES)].map("{:.1%}".format, na_action="ignore").fillna("…")
    heading = text.heading(f"{sentence(level)}, where the sample is {design.sample_percent:g}%")
    return heading + text.table(table.rename(columns=_TITLES).rename_axis(None))
