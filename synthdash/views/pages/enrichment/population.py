"""The tab that /enrichment opens on: the new attribute by any other, and the main errors."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from synthdash.core.labels import Place
from synthdash.core.wording import sentence
from synthdash.crosstabs.people import Controls, People, Published, homes
from synthdash.crosstabs.records import Column, Records
from synthdash.enrichment import Result
from synthdash.enrichment.inputs.published import ALL
from synthdash.models.enrichment import EnrichmentModel
from synthdash.plots.axes import log_axis
from synthdash.plots.chart import Chart
from synthdash.plots.population.errors import error_bars
from synthdash.views.pages.enrichment.focus import Focus, geographies, residuals_inside
from synthdash.views.widgets.population import PopulationTab

_NOTE = (
    "A bar is the mean error over the figures that are published by one attribute, including any "
    "that were held out of the fit. The error of an amount is its miss in % of the published one, "
    "and that of a share is its miss in points. With a zone chosen, they are the figures of the "
    "published zones that hold it. The tabs Q-Q plots and Errors show each figure."
)


def population_tab(
    model: EnrichmentModel, focus: Focus, refresh: Callable[..., None]
) -> PopulationTab:
    """The people of the zone shown, above the errors by attribute."""
    return PopulationTab(model, refresh, Enriched, partial(_errors, focus), [_NOTE], focus)


class Enriched(People):
    """The households or persons that got a value, and any members who can be traced to them."""

    def __init__(self, result: Result) -> None:
        self._result, problem = result, result.problem
        self._level, home = f"{problem._unit}s", None
        levels = {self._level: Records.of(result.population)}
        if problem.persons is not None:
            both = {**levels, "persons": Records.of(problem.persons)}
            levels = levels if (home := homes(both)) is None else both
        super().__init__(levels, home, ["", *geographies(problem)])
        self.share = len(result._rows) / len(problem.population)
        fewest = sorted(problem.attributes, key=lambda n: len(problem._coded.attributes[n][0]))
        self.opening = (result.name, *map(problem._coded.population.column, fewest[:1]))

    def counts(self, level: str, place: Place | None) -> np.ndarray:
        """A person counts where their household does, and not at all if it was not drawn."""
        if level == "persons" and self.home is not None:
            return np.append(self.counts("households", place), 0)[self.home]
        if level != self._level or place is None or place[0]:
            return super().counts(level, place)
        areas = self._result.problem._coded.areas
        chosen = np.array(areas.names, dtype=object) == place[1]
        return chosen[areas.zone[self._result._rows]].astype(float)

    def controls(self, level: str, names: Sequence[str], place: Place | None) -> Iterator[Controls]:
        """Published shares of a category, as counts of the households that are shown."""
        result, coded = self._result, self._result.problem._coded
        if not self._has_counts() or (attribute := self._published_by(level, names)) is None:
            return
        modalities, codes = coded.attributes[attribute]
        rows = result.residuals[result.residuals["attribute"] == attribute]
        groups = pd.MultiIndex.from_arrays([coded.areas.zone[result._rows], codes[result._rows]])
        sizes = pd.Series(self.counts(level, place), groups).groupby(level=[0, 1]).sum()
        keys = [
            pd.Index(coded.areas.names).get_indexer(rows["zone"]),
            pd.Index(modalities).get_indexer(rows["modality"]),
        ]
        size = sizes.reindex(pd.MultiIndex.from_arrays(keys), fill_value=0).to_numpy()
        columns = [rows["figure" if name == result.name else "modality"] for name in names]
        wanted, obtained = (size * rows[name].to_numpy() for name in ("published", "obtained"))
        yield Controls("published", [*map(Column.of, columns)], wanted, obtained)

    def published(self, level: str, names: Sequence[str], place: Place | None) -> Published | None:
        """Quantiles, means and weighted shares, where the place lies in one published zone."""
        result, problem = self._result, self._result.problem
        if self._has_counts() or (attribute := self._published_by(level, names)) is None:
            return None
        rows = residuals_inside(result, place)
        own = rows["attribute"].to_numpy() == attribute
        zones, figures, groups, obtained, wanted = (
            rows[name].to_numpy()[own]
            for name in ("zone", "figure", "modality", "obtained", "published")
        )
        if len(set(zones)) != 1:
            return None
        is_share = dict(zip(problem.figures, problem._coded.published.is_share, strict=True))
        amount = ",.0f" if np.abs(wanted).max() >= 1000 else ".4g"
        cells = {}
        for figure, group, *pair in zip(figures, groups, obtained, wanted, strict=True):
            made, given = (format(number, ".1%" if is_share[figure] else amount) for number in pair)
            cells[figure, "population" if attribute == ALL else group] = made, given
        where = f" in {zones[0]}" if zones[0] else " in all zones" * (place is not None)
        weighted = ", weighted" * (not self._counts_alike())
        return Published(f"{sentence(result.name)} obtained{where}{weighted}", cells)

    def _published_by(self, level: str, names: Sequence[str]) -> str | None:
        """The published attribute that the new column is crossed with, or `ALL` if it is alone."""
        result, coded = self._result, self._result.problem._coded
        if level != self._level or result.name not in names:
            return None
        by = {coded.population.column(name): name for name in result.problem.attributes}
        attribute = next((by.get(name) for name in names if name != result.name), ALL)
        return attribute if attribute in coded.attributes else None

    def _counts_alike(self) -> bool:
        return bool((self._result._weights == self._result._weights[0]).all())

    def _has_counts(self) -> bool:
        """Whether the published figures can be turned into counts of households."""
        return self._result.problem.categorical and self._counts_alike()


def _errors(focus: Focus, result: Result, pinned: Result | None) -> list[Chart | str]:
    place = focus.located(result)
    rows = residuals_inside(result, place)
    if rows.empty:
        return ["No figure is published for this zone, so there is no error to show."]
    errors = _by_attribute(rows)
    marks = None if pinned is None else _by_attribute(residuals_inside(pinned, place))["mean"]
    unit = " points" if result.problem.categorical else "%"
    axis = log_axis(f"mean error ({unit.strip()}, log scale)", 0.01, 100, errors["mean"])
    words = [f"{mean:.2f}{unit}, at worst {worst:.1f}{unit}" for mean, worst in errors.to_numpy()]
    means, title = errors["mean"].rename("mean error"), "Error on the published figures"
    title += ", in all zones" * (place is not None and not result.problem.zones)
    return [error_bars(means, words, axis, marks, title=title, room=0.3)]


def _by_attribute(rows: pd.DataFrame) -> pd.DataFrame:
    codes, names = pd.factorize(rows["attribute"].to_numpy())
    errors, worst = 100 * rows["error"].to_numpy(float), np.zeros(len(names))
    np.maximum.at(worst, codes, errors)
    labels = ["whole population" if name == ALL else name for name in names]
    means = np.bincount(codes, errors) / np.bincount(codes)
    return pd.DataFrame({"mean": means, "max": worst}, pd.Index(labels, name="attribute"))
