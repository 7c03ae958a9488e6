"""An enriched population. Its errors are measured on the values that were drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.checks import number
from synthdash.core.display import result_card
from synthdash.core.errors import InputError
from synthdash.core.frames import independent_copy
from synthdash.core.labels import natural
from synthdash.core.wording import counted, listing
from synthdash.enrichment.preparation.zone_notes import ROLES, Targets
from synthdash.enrichment.problem import Problem
from synthdash.enrichment.synthesis.inequality import Ranked, gini, lorenz
from synthdash.enrichment.synthesis.measures import group_brackets, group_quantiles, group_shares

TOLERANCE = 0.02
"""The error up to which a figure counts as met."""

POVERTY_LINE = 0.6
"""The default poverty line, as a share of everyone's median."""


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `enrich` gives: the households, or a sample of them, with the new attribute.

    Attributes
    ----------
    problem : Problem
        What was solved.
    name : str
        The column of the drawn values.
    method : str
        The method that was used.
    warnings : tuple of str
        Which rows conflict, what was skipped, and which zones fell back on a wider area.

    Examples
    --------
    >>> import synthdash as sd
    >>> model = sd.EnrichmentModel.example(sample_size=2000)
    >>> model.result.population.columns[-1]
    'income'
    """

    problem: Problem
    name: str
    method: str
    warnings: tuple[str, ...]
    _rows: IntArray
    _values: FloatArray
    _weights: FloatArray
    _targets: Targets
    _converted: Mapping[str, FloatArray] = field(default_factory=dict)

    @cached_property
    def population(self) -> pd.DataFrame:
        """The input's rows and columns, unchanged and in order, and then the new columns."""
        values: np.ndarray = self._values
        if self.problem.categorical:
            values = np.array(self.problem.figures, dtype=object)[values.astype(int)]
        else:
            values = _whole_if_possible(values)
        population = independent_copy(self.problem.population.iloc[self._rows])
        population[self.name] = values
        for name, column in self._converted.items():
            population[name] = _whole_if_possible(column)
        return population

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """One row per figure, with its `role`, what was `published` and what was `obtained`.

        `error` is the miss over the published quantile or mean, or else the miss in a share.
        An amount published as 0 has its miss taken over the largest of its row.
        """
        coded, (rows, wanted, roles) = self.problem._coded, self._targets
        obtained, zone = np.empty(wanted.shape), coded.areas.zone[self._rows]
        for name, at in rows.groupby("attribute").indices.items():
            modalities, codes = coded.attributes[name]
            own, codes = rows.iloc[at], codes[self._rows]
            keys = own["zone"] * len(modalities) + pd.Index(modalities).get_indexer(own["modality"])
            group = pd.Index(keys).get_indexer(zone * len(modalities) + codes)
            obtained[at] = self._measure(np.where(codes < 0, -1, group), len(at))
        scale = np.ones(wanted.shape)
        if not self.problem.categorical:
            largest = np.nan_to_num(np.abs(wanted)).max(axis=1, keepdims=True)
            scale = np.where(wanted == 0, np.where(largest > 0, largest, 1), np.abs(wanted))
            scale[:, coded.published.is_share] = 1
        listed = coded.published.rows[["attribute", "modality"]].drop_duplicates()
        rank = pd.MultiIndex.from_frame(listed).get_indexer(
            pd.MultiIndex.from_frame(rows[["attribute", "modality"]])
        )
        order = np.lexsort([rank, rows["zone"]])
        row, column = np.nonzero(~np.isnan(wanted + obtained)[order])
        at = (row := order[row], column)
        table = rows.iloc[row].reset_index(drop=True)
        return table.assign(
            zone=np.array(coded.areas.names, dtype=object)[table["zone"]],
            figure=np.array(self.problem.figures, dtype=object)[column],
            role=np.array(ROLES, dtype=object)[roles[at]],
            published=wanted[at],
            obtained=obtained[at],
            residual=(obtained - wanted)[at],
            error=(np.abs(obtained - wanted) / scale)[at],
        )

    @cached_property
    def errors(self) -> pd.DataFrame:
        """The number of figures in each role, with their mean and worst error."""
        errors = self.residuals.groupby("role")["error"].agg(
            figures="size", mean="mean", worst="max"
        )
        return errors.loc[[role for role in ROLES if role in errors.index]]

    @cached_property
    def conflicts(self) -> pd.DataFrame:
        """The rows that gave way because not all could hold, with their worst error."""
        rows = self.residuals[self.residuals["role"] == "conflicting"]
        worst = rows.groupby(["zone", "attribute", "modality"], sort=False)["error"].max()
        return worst.rename("worst").reset_index()

    @property
    def converged(self) -> bool:
        """Whether every figure that a zone publishes and that was fitted is met within 2%."""
        own = self.errors["worst"].filter(["fitted", "conflicting"])
        return bool((own <= TOLERANCE).all())

    @property
    def summary(self) -> str:
        """What happened, in two sentences."""
        drawn, everyone = len(self._rows), len(self.problem.population)
        who = counted(everyone, self.problem._unit)
        who = who if drawn == everyone else f"a sample of {drawn:,} of the {who}"
        noun, unit = ("share", " points") if self.problem.categorical else ("quantile", "%")
        noun = noun if self.problem._coded.published.brackets is None else "figure"
        errors = listing(
            f"{100 * mean:.2f}{unit} on {counted(figures, f'{role} {noun}')} "
            f"(worst {100 * worst:.2f}{unit})"
            for role, figures, mean, worst in self.errors.itertuples()
        )
        added = listing([self.name, *self._converted])
        return f"{self.method} added {added} to {who}. The mean error is {errors}."

    def distribution(
        self, by: str | Sequence[str] = (), levels: Sequence[float] = (0.1, 0.25, 0.5, 0.75, 0.9)
    ) -> pd.DataFrame:
        """Describe the new attribute in groups of households.

        Parameters
        ----------
        by : str or list of str, optional
            The population's columns to cross. By default everyone is in one group.
        levels : list of float, optional
            The quantiles to give, each from 0 to 1.

        Returns
        -------
        DataFrame
            A row per group, with its number of households and then its quantiles or its shares.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.EnrichmentModel.example(sample_size=2000)
        >>> model.result.distribution("tenure", [0.5]).columns.tolist()
        ['households', 0.5]
        """
        _check_levels(levels)
        group, index = self._groups(by)
        if self.problem.categorical:
            return _by_group(self._measure(group, len(index)), self.problem.figures, group, index)
        return _by_group(self._quantiles(group, len(index), np.array(levels)), levels, group, index)

    def inequality(
        self, by: str | Sequence[str] = (), poverty_line: float | None = None
    ) -> pd.DataFrame:
        """Give the mean, the median, the Gini index and the poverty rate of groups of households.

        Parameters
        ----------
        by : str or list of str, optional
            The population's columns to cross. By default everyone is in one group.
        poverty_line : float, optional
            The value below which a household is poor. By default it is 60% of everyone's median.

        Returns
        -------
        DataFrame
            A row per group, with `households`, `mean`, `median`, `gini` and `poverty_rate`.
            Households count by their weight, as in the published figures.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.EnrichmentModel.example(sample_size=2000)
        >>> model.result.inequality("tenure")["poverty_rate"].idxmax()
        'tenant'
        """
        group, index = self._groups(by)
        ranked, half = self._ranked(group, len(index)), np.array([0.5])
        line = self._poverty_line if poverty_line is None else number(poverty_line, "poverty line")
        found = {
            "mean": ranked.mean(ranked.values),
            "median": group_quantiles(*ranked, half)[:, 0],
            "gini": gini(ranked),
            "poverty_rate": ranked.mean(ranked.values < line),
        }
        return _by_group(np.column_stack([*found.values()]), list(found), group, index)

    def lorenz(
        self, by: str | Sequence[str] = (), levels: Sequence[float] = (0.2, 0.4, 0.6, 0.8)
    ) -> pd.DataFrame:
        """Give points of the Lorenz curve of groups of households.

        Parameters
        ----------
        by : str or list of str, optional
            The population's columns to cross. By default everyone is in one group.
        levels : list of float, optional
            Shares of a group's households, from the lowest value up, each from 0 to 1.

        Returns
        -------
        DataFrame
            A row per group, with its number of households, and then the share of the group's total
            that each level of them has.

        Examples
        --------
        >>> import synthdash as sd
        >>> model = sd.EnrichmentModel.example(sample_size=2000)
        >>> bool(model.result.lorenz(levels=[0.5]).loc["all", 0.5] < 0.5)
        True
        """
        _check_levels(levels)
        group, index = self._groups(by)
        shares = lorenz(self._ranked(group, len(index)), np.array(levels))
        return _by_group(shares, levels, group, index)

    @cached_property
    def _order(self) -> IntArray:
        return np.argsort(self._values)

    @cached_property
    def _poverty_line(self) -> float:
        median = self._quantiles(np.zeros(len(self._rows), np.int64), 1, np.array([0.5]))
        return POVERTY_LINE * float(median[0, 0])

    def _groups(self, by: str | Sequence[str]) -> tuple[IntArray, pd.Index]:
        """Each household's group in a cross of columns, and the groups' labels."""
        population, by = self.problem._coded.population, [by] if isinstance(by, str) else list(by)
        keys, group = list[tuple[str, ...]]([()]), np.zeros(len(self._rows), np.int64)
        for column in by:
            codes, labels = population.coded(column)
            group, pairs = pd.factorize(group * len(labels) + codes[self._rows])
            keys = [(*keys[at // len(labels)], labels[at % len(labels)]) for at in pairs]
        return group, pd.MultiIndex.from_tuples(keys, names=by) if by else pd.Index(["all"])

    def _ranked(self, group: IntArray, groups: int) -> Ranked:
        if self.problem.categorical:
            raise InputError(
                f"{self.name} is a category, which has no mean and no inequality. For brackets to "
                "give numbers, add --numbers (numbers=True in Python)."
            )
        ranks = group[self._order].astype(np.min_scalar_type(groups))
        order = self._order[np.argsort(ranks, kind="stable")]
        return Ranked(self._values[order], self._weights[order], group[order], groups)

    def _quantiles(self, group: IntArray, groups: int, levels: FloatArray) -> FloatArray:
        if not len(levels):
            return np.empty((groups, 0))
        order = self._order
        ranked = (self._values[order], self._weights[order], group[order])
        return group_quantiles(*ranked, groups, levels)

    def _measure(self, group: IntArray, groups: int) -> FloatArray:
        """Each group's published figures, as the drawn values have them."""
        published, values, weights = self.problem._coded.published, self._values, self._weights
        if published.levels is None:
            categories = values.astype(np.int64)
            return group_shares(categories, weights, group, groups, len(published.columns))
        quantiles = self._quantiles(group, groups, published.levels)
        if published.brackets is None:
            return quantiles
        shares = group_brackets(values, weights, group, groups, published.brackets)
        sums, sizes = (
            np.bincount(group + 1, of, groups + 1)[1:] for of in (weights * values, weights)
        )
        means = sums / np.where(sizes > 0, sizes, np.nan)
        return np.column_stack([quantiles, shares, means])[:, : len(published.columns)]

    def __repr__(self) -> str:
        return f"<Result: {self.summary}>"

    def _repr_html_(self) -> str:
        return result_card("Enrichment result", self.summary, self.warnings, self.errors)


def _check_levels(levels: Sequence[float]) -> None:
    if not all(0 <= level <= 1 for level in levels):
        raise InputError("levels: a quantile's level is from 0 to 1. Write 0.5 for the median.")


def _by_group(
    figures: FloatArray, names: Sequence[object], group: IntArray, index: pd.Index
) -> pd.DataFrame:
    """A row per group in the order of their labels, which starts with its number of households."""
    table = pd.DataFrame(figures, index, list(names))
    table.insert(0, "households", np.bincount(group), allow_duplicates=True)
    if not isinstance(index, pd.MultiIndex):
        return table
    keys = [[*map(natural, key)] for key in index]
    table = table.iloc[sorted(range(len(keys)), key=keys.__getitem__)]
    return table.set_axis(table.index.get_level_values(0)) if index.nlevels == 1 else table


def _whole_if_possible(values: FloatArray) -> np.ndarray:
    is_whole = (values == values.round()).all() and np.abs(values).max() < 2**53
    return values.astype(np.int64) if is_whole else values
