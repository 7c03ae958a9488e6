"""The tab that scores each zone."""

import math
from collections.abc import Callable

import pandas as pd
import panel as pn

from synthdash.assembly import Result
from synthdash.assembly.diagnostics.summaries import references
from synthdash.core.labels import Place
from synthdash.core.progress import Progress
from synthdash.core.wording import counted
from synthdash.plots import assembly as plots
from synthdash.plots.methods import method_colour
from synthdash.views.pages.assembly.focus import Focus
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, kept, offer, row
from synthdash.views.widgets.live import LiveChart, Paint, showing

_CLICK = " Click a zone to choose it; the others turn grey."


class Zones:
    """PGP and AAPD against an input table, or against what the method settled on."""

    def __init__(self, focus: Focus, refresh: Callable[..., None]) -> None:
        self._focus = focus
        self._drawn: list[Place] = []
        self._reference = pn.widgets.Select(label="Score against", width=260, margin=(0, 10))
        self._reference.param.watch(refresh, "value")
        self._verdict = text.pane(align="end")
        self._charts = [
            LiveChart(
                "PGP, the proportion of good predictions, is the share of a zone's count that is "
                "in the right cell. A table is scored in its own geography, as given. The settled "
                "households and persons are what the method made of all the tables, and set out "
                "to build." + _CLICK,
                on_click=self._drill,
            ),
            LiveChart("Small zones tend to score lower: one household weighs more there."),
            LiveChart(
                "AAPD is the mean, over the cells where something is wanted, of the miss in % of "
                "what is wanted." + _CLICK,
                on_click=self._drill,
            ),
            LiveChart("A rare cell counts as much in AAPD as a common one, and one off is a lot."),
        ]
        self.layout = column(
            row(self._reference, self._verdict), row(*self._charts[:2]), row(*self._charts[2:])
        )

    def prepare(self, result: Result, progress: Progress) -> Paint:
        choices, colour = references(result), method_colour(result.method)
        errors = self._focus.narrow(result).zone_errors(kept(self._reference, choices))
        charts = [
            plot(errors, measure, colour)
            for measure in ("pgp", "aapd")
            for plot in (plots.by_zone, plots.against_size)
        ]
        paint_charts = showing(self._charts, charts)

        def paint() -> None:
            offer(self._reference, choices)
            self._drawn = [(str(errors.index.name), zone) for zone in errors.index]
            self._verdict.object = text.paragraph(_verdict(errors[errors["here"]]))
            paint_charts()

        return paint

    def _drill(self, x: float, _y: float) -> None:
        if 0 <= (at := math.floor(x + 0.5)) < len(self._drawn):
            self._focus.choose(self._drawn[at])


def _verdict(errors: pd.DataFrame) -> str:
    noun, passes = str(errors.index.name), int(errors["passes"].sum())
    scores = f"PGP is {errors['pgp'].mean():.1%} and AAPD {errors['aapd'].mean():.1%}"
    if len(errors) == 1:
        outcome = "passes" if passes else "fails"
        return f"In {noun} {errors.index[0]}, {scores}. It {outcome} the Freeman-Tukey test."
    return (
        f"On average over {counted(len(errors), noun)}, {scores}. "
        f"Freeman-Tukey passes in {passes:,}."
    )
