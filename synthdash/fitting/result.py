"""A fit's weights or population, with its errors."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.core.checks import choice
from synthdash.core.display import result_card
from synthdash.core.wording import counted, listing
from synthdash.fitting.diagnostics import convergence
from synthdash.fitting.diagnostics.misses import copies_out_of_bounds, miss_notes, scored
from synthdash.fitting.inputs.controls import KEYS
from synthdash.fitting.problem import Problem
from synthdash.fitting.synthesis import population
from synthdash.fitting.synthesis.expansion import Copies
from synthdash.fitting.weighting.weights import Weighting
from synthdash.numerics.measures import agreement


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `fit` and `populate` give. With the integerizer "none" there are weights alone.

    Errors and `converged` are counted from the copied records, or else from the weights.

    Attributes
    ----------
    problem : Problem
        What was solved.
    fitter, integerizer : str
        The methods that were used.

    Examples
    --------
    >>> import synthdash as sd
    >>> result = sd.fitting.fit(sd.LearnModel().problem)  # a sample of eight households
    >>> result.converged, result.totals
    (True, {'households': 40, 'persons': 78})
    """

    problem: Problem
    fitter: str
    integerizer: str
    _notes: tuple[str, ...]
    _weighting: Weighting
    _fitted: FloatArray
    _copies: Copies | None

    def __repr__(self) -> str:
        return f"<Result: {self.summary}>"

    def _repr_html_(self) -> str:
        return result_card("Fitting result", self.summary, self.warnings, self.errors)

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """Each control's count: `wanted`, `fitted` by the weights, and `obtained` in the end.

        If any table was scaled, `published` has the counts as they were given.
        """
        table = self._weighting.coded.controls.table
        fitted = self._fitted.round(6) + 0.0
        obtained = fitted if self._copies is None else self._copies.obtained.round(6)
        if self._copies is not None and not (obtained % 1).any():
            obtained = obtained.astype(np.int64)
        extra = [name for name in ("published", "margin_of_error") if name in table]
        return table.drop(columns=extra).assign(
            importance=self._weighting.importance,
            fitted=fitted,
            obtained=obtained,
            residual=(obtained - table["wanted"]).round(6) + 0.0,
            **table[extra],
        )

    @cached_property
    def misses(self) -> pd.DataFrame:
        """The rows of `residuals` that are missed, the worst first.

        A population misses a fitted control by one unit or more, and weights by more than 0.01%
        and 0.02 units. An estimate must also lie outside its margin of error.
        """
        margins = np.nan_to_num(self._weighting.coded.controls.margins)
        excess = (self.residuals["residual"].abs() - margins)[self._missed]
        return self.residuals.loc[excess.sort_values(ascending=False, kind="stable").index]

    @cached_property
    def within_margins(self) -> float | None:
        """The share of the fitted estimates that are met within their margins of error, if any."""
        estimated = (self._weighting.coded.controls.margins > 0) & (self._weighting.importance > 0)
        return 1 - float(self._missed[estimated].mean()) if estimated.any() else None

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What disagrees in the input, what was left out, and which controls are missed."""
        population = None if self._copies is None else self._copies.obtained
        misses = miss_notes(self._weighting, self._fitted, population)
        if self._copies is not None:
            bounds = self.problem._options.absolute_bounds
            misses += copies_out_of_bounds(self._weighting, self._copies, bounds)
        return (*self._notes, *misses)

    @cached_property
    def converged(self) -> bool:
        """Whether every fitted control is met: to less than one unit, or within its margin."""
        return not self._missed.any()

    @cached_property
    def errors(self) -> pd.DataFrame:
        """The errors of each level."""
        return self.errors_by("level")

    def errors_by(self, *columns: str, held_out: bool = False) -> pd.DataFrame:
        """Measure the errors in groups of controls. Totals are left out.

        Parameters
        ----------
        *columns : str
            Any of "geography", "zone", "level", "attribute" and "category". By default, "level".
        held_out : bool, default False
            Whether to score the controls of importance 0 in place of the others.

        Returns
        -------
        DataFrame
            A row per group, with R², TAE, SAE, SRMSE and Bland-Altman's bias and limits.

        Examples
        --------
        >>> import synthdash as sd
        >>> result = sd.fitting.fit(sd.LearnModel().problem)  # a sample of eight households
        >>> result.errors_by("attribute")["tae"].round().to_dict()
        {'car': 0.0, 'tenure': 0.0, 'age': 0.0}
        """
        rows = scored(self.residuals, held_out=held_out)
        keys = {key: rows[key] for key in KEYS}
        by = [choice(keys, column, "errors_by") for column in columns or ["level"]]
        return agreement(rows["wanted"], rows["obtained"], by)

    def worst_zones(self, count: int = 10) -> pd.DataFrame:
        """Find the zones with the highest SAE.

        Parameters
        ----------
        count : int, default 10
            How many zones to give.

        Returns
        -------
        DataFrame
            Their errors as in `errors_by`, the worst first.

        Examples
        --------
        >>> import synthdash as sd
        >>> result = sd.fitting.fit(sd.LearnModel().problem)  # a sample of eight households
        >>> result.worst_zones(1).index.tolist()
        [('village', 'village')]
        """
        zones = self.errors_by("geography", "zone")
        return zones.sort_values("sae", ascending=False, kind="stable").head(count)

    @cached_property
    def history(self) -> pd.DataFrame:
        """The weights' SAE and worst relative miss after each iteration; 0 is the prior."""
        return convergence.history(self._weighting)

    @cached_property
    def stops(self) -> pd.DataFrame:
        """For each zone that was fitted on its own, how many iterations ran and why they ended."""
        return convergence.stops(self._weighting, self._fitted)

    @cached_property
    def weight_spread(self) -> pd.DataFrame:
        """For each finest zone that is not empty, its effective sample size and weight ratios."""
        return convergence.spread(self._weighting)

    def weight_ratios(self, geography: str | None = None, zone: str | None = None) -> pd.DataFrame:
        """Give the ratio of each weight to its scaled prior.

        Parameters
        ----------
        geography : str, optional
            The geography of `zone`. By default it is the finest.
        zone : str, optional
            One zone, in place of all.

        Returns
        -------
        DataFrame
            Each `ratio`, with its number of `records`.

        Examples
        --------
        >>> import synthdash as sd
        >>> result = sd.fitting.fit(sd.LearnModel().problem)  # a sample of eight households
        >>> int(result.weight_ratios()["records"].sum())
        8
        """
        areas = self._weighting.coded.geography
        inside = np.ones(areas.within.shape[1], dtype=bool)
        if zone is not None:
            tiers = {name: tier for tier, name in enumerate(areas.names)}
            tier = choice(tiers, geography or areas.names[0], "geography")
            labels = {label: at for at, label in enumerate(areas.labels[tier])}
            inside = areas.within[tier] == choice(labels, zone, areas.names[tier])
        found = [
            (ratios[inside[zones]].ravel(), np.tile(records, inside[zones].sum()))
            for zones, ratios, records in convergence.ratios(self._weighting)
        ]
        ratio, records = map(
            np.concatenate, zip((np.empty(0), np.empty(0, int)), *found, strict=True)
        )
        return pd.DataFrame({"ratio": ratio, "records": records})

    @cached_property
    def totals(self) -> dict[str, int]:
        """How many households and persons there are, or the weights add up to."""
        coded, pool = self._weighting.coded, self._weighting.pool
        sizes = population.household_sizes(coded)
        if self._copies is None:
            weights = self._weighting.by_cell
            units = weights.sum()
            members = float(weights.repeat(pool.sizes) * pool.shares @ sizes[pool.records])
        else:
            units = self._copies.sizes.sum()
            members = sum(sizes[records].sum() for records in self._copies.records)
        if coded.kept:
            units += len(coded.kept.units)
            members += 0 if coded.kept.members is None else len(coded.kept.members)
        totals = {self.problem.unit: round(units)}
        return (
            totals if coded.sample.members is None else totals | {"persons": round(float(members))}
        )

    @cached_property
    def summary(self) -> str:
        """What happened, in a sentence or two."""
        made = listing(counted(count, level[:-1]) for level, count in self.totals.items())
        made = made if self._copies else f"Weights for {made}"
        zones, kept = counted(len(self._weighting.sizes.size), "zone"), self._weighting.coded.kept
        if kept and self.problem._options.repop:  # its zones are only those that it makes anew
            made += f", with new ones in {zones},"
        else:
            made += f" in {zones}" + (f", {kept.chosen.sum():,} of them made anew," if kept else "")
        within = self.within_margins
        margins = (
            "" if within is None else f" {within:.1%} of the estimates are within their margins."
        )
        if self.converged:
            return f"{made} meet every control.{margins}"
        controls = counted(int(np.count_nonzero(self._weighting.importance)), "control")
        rows = scored(self.residuals)
        if within is not None:  # an estimate is not meant to be met exactly
            rows = rows[~(rows["margin_of_error"] > 0)]
        sums = rows.assign(residual=rows["residual"].abs()).groupby("level")[["residual", "wanted"]]
        saes = (sums.sum()["residual"] / sums.sum()["wanted"]).fillna(0)
        saes = saes[np.isfinite(saes)]  # a miss is no share of controls that want nobody
        errors = listing(f"{sae:.3%} for {level}" for level, sae in saes.items())
        errors += ", estimates apart" * bool(errors and within is not None)
        off_by = f", and are off by {errors}" * bool(errors)
        return f"{made} miss {self._missed.sum():,} of {controls}{off_by}.{margins}"

    @cached_property
    def households(self) -> pd.DataFrame | None:
        """The synthetic households, if there is a population and it has households."""
        if self._copies is None or self.problem.unit != "households":
            return None
        return self._table("households", population.whole(self._copies))

    @cached_property
    def persons(self) -> pd.DataFrame | None:
        """The synthetic persons, if there is a population and it has persons."""
        if self._copies is None or self.problem.persons is None:
            return None
        return self._table("persons", population.whole(self._copies))

    def weights(self) -> Iterator[pd.DataFrame]:
        """Give the fractional weights, zone by zone.

        Returns
        -------
        iterator of DataFrame
            One table per zone. `pd.concat` joins them.

        Examples
        --------
        >>> import synthdash as sd
        >>> result = sd.fitting.fit(sd.LearnModel().problem)  # a sample of eight households
        >>> round(next(result.weights())["weight"].sum())
        40
        """
        return population.weights(self._weighting)

    @property
    def weight_rows(self) -> int:
        """How many rows `weights` gives in all."""
        sizes = self._weighting.pool.sizes
        return sum(
            len(zones) * int(sizes[cells].sum()) for zones, cells, _ in self._weighting.regions()
        )

    def _pieces(self, level: str) -> Iterator[pd.DataFrame]:
        """`households` or `persons`, zone after zone. Each piece has the same homes in both."""
        coded = self._weighting.coded
        if self._copies is None or not population.divisible(coded):
            return iter([getattr(self, level)])
        return (self._table(level, piece) for piece in population.pieces(coded, self._copies))

    def _table(self, level: str, piece: population.Piece) -> pd.DataFrame:
        build = population.units if level == self.problem.unit else population.members
        return build(self._weighting.coded, piece)

    @property
    def _obtained(self) -> FloatArray:
        return self._fitted if self._copies is None else self._copies.obtained

    @cached_property
    def _missed(self) -> BoolArray:
        return self._weighting.missed(self._obtained, whole=self._copies is not None)
