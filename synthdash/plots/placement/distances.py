"""The distances that were obtained, against those that were wanted."""

from itertools import pairwise

import holoviews as hv
import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.wording import figure
from synthdash.placement import Result
from synthdash.placement.destinations.assignment import Assignment
from synthdash.plots.axes import linear_axis
from synthdash.plots.chart import (
    BOX,
    OBTAINED,
    PINNED,
    SEGMENT,
    WANTED,
    Chart,
    layer,
    overlay,
    steady_limit,
)
from synthdash.plots.errors import labelled_bars

NOTE = (
    "A blue bar is the share of trips of that length, in a straight line, and the last one holds "
    "all longer trips. The black line is their mean. What was wanted is grey: a line for a mean, "
    "and bars for flows between zones. With distance bands, a mark is each band's wanted share. "
    "Red is the pinned result."
)

_BINS = 16


def distances(result: Result, pinned: Result | None = None, height: int = 300) -> Chart | str:
    """The chart, or the reason why there is none."""
    if (trips := result._assignment) is None:
        return "There are no trips yet. Give workplaces or schools on the Files tab."
    if trips.mean is None:
        return "Distances cannot be measured. Give the zones' outlines on the Files tab."
    if any(target.bands for target in trips.targets):
        return _by_band(trips)
    return _histogram(trips, pinned._assignment if pinned else None, height)


def _histogram(trips: Assignment, pinned: Assignment | None, height: int) -> Chart:
    end = _longest(trips)
    starts, width = np.arange(_BINS) * end / _BINS, end / _BINS

    def shares(km: FloatArray, weights: FloatArray | None = None) -> FloatArray:
        counts = np.bincount(np.minimum(km / width, _BINS - 1).astype(int), weights, _BINS)
        return 100 * counts / max(counts.sum(), 1e-9)

    obtained, wanted = shares(trips.lengths), shares(*_wanted_lengths(trips))
    before = shares(pinned.lengths) if pinned and pinned.mean else np.full(_BINS, np.nan)
    top = min(steady_limit(30, np.nanmax([obtained, wanted, before])), 100)
    names = [f"{figure(start)} to {figure(start + width)} km" for start in starts]
    names[-1] = f"{figure(starts[-1])} km and over"

    def bars(heights: FloatArray, gap: float) -> pd.DataFrame:
        sides = {"left": starts + gap * width, "right": starts + (1 - gap) * width}
        return pd.DataFrame(
            {**sides, "bottom": 0.0, "top": heights, "label": names, "share": heights}
        )

    def lines(means: list[float]) -> pd.DataFrame:
        at = np.minimum(means, end)
        return pd.DataFrame({"x0": at, "y0": 0.0, "x1": at, "y1": float(top), "mean": means})

    groups = [
        at for at, target in enumerate(trips.targets) if target.mean and trips.of_target(at).size
    ]
    means = [float(trips.of_target(at).mean()) for at in groups] or [trips.lengths.mean()]
    frames = [
        bars(wanted, 0.03),
        bars(obtained, 0.18 if wanted.any() else 0.06),
        lines([float(trips.targets[at].wanted[0]) for at in groups] or [np.nan]),
        lines(means),
        pd.DataFrame({"x0": starts, "y0": before, "x1": starts + width, "y1": before}),
    ]

    has_legend = bool(groups or wanted.any())

    def draw() -> hv.Overlay:
        def boxes(frame: pd.DataFrame, label: str, colour: str) -> hv.Element:
            tooltips = [("distance", "@label"), (label, "@share{0.0}%")]
            element = hv.Rectangles(frame, BOX, ["label", "share"], label=label)
            return layer(
                element, color=colour, line_alpha=0, hover_tooltips=tooltips, show_legend=True
            )

        def mean(frame: pd.DataFrame, label: str, colour: str, thickness: int) -> hv.Element:
            tooltips = [(label, "@mean{0.00} km")]
            element = hv.Segments(frame, SEGMENT, ["mean"])
            return layer(element, color=colour, line_width=thickness, hover_tooltips=tooltips)

        parts = [
            boxes(frames[0], "wanted", WANTED),
            boxes(frames[1], "obtained", OBTAINED),
            mean(frames[2], "wanted mean", WANTED, 8),
            mean(frames[3], "obtained mean", "black", 2),
            layer(hv.Segments(frames[4], SEGMENT), color=PINNED, line_width=2),
        ]
        return overlay(
            parts,
            "Distances, and their mean",
            height,
            xlabel="distance from home (km)",
            ylabel="share of trips (%)",
            xlim=(0, end),
            ylim=(0, top),
            legend_position="top_right",
            show_legend=has_legend,
        )

    return Chart((end, top, height, has_legend), frames, draw)


def _longest(trips: Assignment) -> float:
    """The axis's end, a power of two. It is the area's, unless the trips are much shorter."""
    chance = [
        table.km_by_chance / table.counts.sum() for table in trips.who.tables if not trips.who.flows
    ]
    mean = max(trips.lengths.mean(), 1e-3)
    usual = 2 * max(chance) if chance and max(chance) < 5 * mean else 2.8 * mean
    return float(2 ** np.ceil(np.log2(max(usual, 1e-3))))


def _wanted_lengths(trips: Assignment) -> tuple[FloatArray, FloatArray]:
    """The length and the count of each wanted flow, where a flow has one length."""
    flows, between = trips.who.flows, trips.who.locations.distances
    if not (flows and between) or between.within is None or trips.who.sites.points is not None:
        return np.zeros(0), np.zeros(0)
    site = np.unique(flows.areas.of_site, return_index=True)[1][flows.cells.columns]
    km = between.between(flows.cells.rows % len(trips.who.origins.zones), site)
    return km[~np.isnan(km)], flows.cells.trips[~np.isnan(km)]


def _by_band(trips: Assignment) -> Chart:
    names, obtained, wanted = [], [], []
    for at, target in enumerate(trips.targets):
        if target.bands and (km := trips.of_target(at)).size:
            starts = [*map(figure, target.bands.starts)]
            own = [f"{low} to {high}" for low, high in pairwise(starts)]
            names += [
                f"{target.group}: " * bool(target.group) + one
                for one in (*own, f"{starts[-1]} and over")
            ]
            obtained += (100 * target.obtained(km)).tolist()
            wanted += (100 * target.wanted).tolist()
    axis = linear_axis("share of trips (%)", 50, [*obtained, *wanted])
    shares = pd.Series(obtained, pd.Index(names, name="distance (km)"), name=axis.label)
    words = [f"{own:.1f}, wanted {given:.1f}" for own, given in zip(obtained, wanted, strict=True)]
    return labelled_bars(shares, words, axis, np.array(wanted), title="Trips by distance", room=0.7)
