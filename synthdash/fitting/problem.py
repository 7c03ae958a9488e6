"""A sample and the controls to fit it to."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.columns import Input
from synthdash.core.display import html_card
from synthdash.core.errors import InputError
from synthdash.core.microdata import with_id
from synthdash.core.streams import stream
from synthdash.fitting import limits
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.inputs.control_tables import is_long, long_controls
from synthdash.fitting.inputs.controls import LEVELS, Controls, check_controls
from synthdash.fitting.inputs.geography import Geography, nest_zones
from synthdash.fitting.inputs.incidence import count_incidence, merge
from synthdash.fitting.inputs.output_columns import lay_out
from synthdash.fitting.inputs.project_options import ProjectOptions
from synthdash.fitting.inputs.published_counts import plain_controls
from synthdash.fitting.inputs.resynthesis import keep
from synthdash.fitting.inputs.sample import Sample, check_sample
from synthdash.fitting.inputs.unmatched import refuse_unmatched

TABLES = ("controls", "households", "persons", "zones")

FILE_NAMES = {table: f"{table}.csv" for table in TABLES}
"""The `names` of a problem whose tables stand for files."""


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A sample and the controls to fit it to. It is checked when it is built.

    docs/formats.md gives the columns of the tables. Messages call a row by its index.

    Parameters
    ----------
    controls : DataFrame, or a list or dict of them
        The wanted counts. A long table has the columns geography, zone, level, attribute, category
        and count. A wide one has a row per zone and a column per category; its zones may be in the
        index, and its columns may be a MultiIndex of attributes and categories. The attribute
        `controls` is always one long table.
    households, persons : DataFrame, optional
        The sample. Give either one, or both with a column `household_id`.
    zones : DataFrame, optional
        The crosswalk of nested zones, with a column per geography, finest first.
    names : dict, optional
        What messages call each table, if not by its argument.
    notes : tuple of str, optional
        What was assumed in reading the input. They are passed on among the warnings.

    Examples
    --------
    >>> import pandas as pd
    >>> import synthdash as sd
    >>> sample = pd.DataFrame({"household_id": [1, 2, 3], "car": ["no", "yes", "yes"]})
    >>> controls = pd.DataFrame({"zone": ["A"], "car=no": [30], "car=yes": [10]})
    >>> sd.fitting.Problem(controls, sample)
    <Problem: 3 households, 2 controls>
    """

    controls: pd.DataFrame
    households: pd.DataFrame | None = None
    persons: pd.DataFrame | None = None
    zones: pd.DataFrame | None = None
    names: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    _options: ProjectOptions = field(default=ProjectOptions(), kw_only=True)
    _coded: Coded = field(init=False)

    def __post_init__(self) -> None:
        names = {table: self.names.get(table, table) for table in TABLES}
        households, persons, zones = (
            None if getattr(self, table) is None else Input.of(names[table], getattr(self, table))
            for table in TABLES[1:]
        )
        notes = list(self.notes)
        households = households and with_id(households, notes)
        persons = persons and (with_id(persons, notes) if households else persons)
        levels = {name: one for name, one in zip(LEVELS, (households, persons), strict=True) if one}
        controls = long_controls(self.controls, names["controls"], levels, zones, notes)
        limits.CONTROLS.check(len(controls.cells), controls.name)
        if not (isinstance(self.controls, pd.DataFrame) and is_long(self.controls)):
            vars(self).update(controls=controls.cells, notes=tuple(notes))
        if not self._options.tallies:
            controls = plain_controls(controls, levels, zones, notes)
        geography = nest_zones(controls, zones, names["zones"], notes)
        sample = check_sample(households, persons, geography, notes)
        read = check_controls(controls, geography, sample.unit, names["zones"])
        incidence, memberships, amounts = count_incidence(
            sample,
            read,
            lambda rows: controls.row(rows.min()) if rows.size else controls.name,
            self._options,
            notes,
        )
        importance = read.table["importance"].to_numpy()
        sampled = _sampled_shares(sample, read, incidence)
        refuse_unmatched(read, sampled > 0, levels, controls.name)
        sampled[list(amounts)] = np.nan
        coded = Coded(
            controls.name,
            geography,
            read,
            sample,
            lay_out(sample, geography, notes),
            incidence,
            memberships,
            amounts,
            sampled,
            merge(incidence[np.unique(read.category[importance > 0])]),
            _slots(read, geography),
            tuple(dict.fromkeys(notes)),
            members_carry_zones=self._options.members_carry_zones,
        )
        object.__setattr__(self, "_coded", coded)

    def __repr__(self) -> str:
        records = len(self._coded.sample.prior)
        return f"<Problem: {records:,} {self.unit}, {len(self.controls):,} controls>"

    def _repr_html_(self) -> str:
        facts = {
            "sample": f"{len(self._coded.sample.prior):,} {self.unit}",
            "controls": f"{len(self.controls):,}",
            "geographies": ", ".join(self.geographies),
            "attributes": ", ".join(self.attributes),
        }
        return html_card("Fitting problem", facts)

    @property
    def unit(self) -> str:
        """What gets a weight: "households", or "persons" in a sample of persons alone."""
        return self._coded.sample.unit

    @property
    def geographies(self) -> tuple[str, ...]:
        """The geographies' names, finest first."""
        return self._coded.geography.names

    @property
    def attributes(self) -> tuple[str, ...]:
        """The attributes whose importance can be changed, such as "persons.sex:age"."""
        controls = self._coded.controls
        fitted = np.unique(controls.category[controls.table["importance"] > 0])
        categories = (controls.categories[at] for at in fitted)
        keys = (c.key for c in categories if not (c.is_total and c.level == self.unit))
        return tuple(sorted(set(keys)))

    def subsample(self, share: float, seed: int = 0) -> Self:
        """Use only a share of the sample's records in each of its regions.

        Parameters
        ----------
        share : float
            Above 0, and up to 1.
        seed : int, default 0
            With one seed, a smaller share is a subset of a larger one.

        Returns
        -------
        Problem
            A problem in which the other records get no weight.

        Examples
        --------
        >>> import synthdash as sd
        >>> half = sd.LearnModel().problem.subsample(0.5)
        >>> len(next(sd.fitting.fit(half).weights()))
        4
        """
        if not 0 < share <= 1:
            raise InputError(f"share: {share} will not do. Give a share above 0, up to 1.")
        sample = self._coded.sample
        order = stream(seed, "subsample").permutation(np.flatnonzero(sample.prior))
        regions = pd.Series(order).groupby(sample.region[order])
        kept = order[regions.cumcount() < share * regions.transform("size") - 1e-9]
        prior = np.zeros_like(sample.prior)
        prior[kept] = sample.prior[kept]
        return self._with(self._coded._replace(sample=sample._replace(prior=prior)))

    def _around(
        self, population: Mapping[str, Input], zones: Iterable[object], geography: str | None
    ) -> Self:
        """The problem of making some zones anew, while the rest of a population stays."""
        notes = list(self._coded.warnings)
        kept = keep(self._coded, self._options, population, zones, geography, notes)
        return self._with(self._coded._replace(kept=kept, warnings=tuple(dict.fromkeys(notes))))

    def _with(self, coded: Coded) -> Self:
        changed = copy.copy(self)
        object.__setattr__(changed, "_coded", coded)
        return changed


def _sampled_shares(sample: Sample, controls: Controls, incidence: np.ndarray) -> FloatArray:
    used = sample.prior > 0
    records = {"persons": used[sample.owner].sum(), sample.unit: used.sum()}
    sizes = np.array([max(records[category.level], 1) for category in controls.categories])
    return incidence.sum(axis=1, where=used) / sizes


def _slots(controls: Controls, geography: Geography) -> IntArray:
    tier = [category.tier for category in controls.categories]
    by_zone = np.full((geography.within.shape[1], len(tier)), -1)
    by_zone[controls.zone, controls.category] = np.arange(len(controls.zone))
    return np.take_along_axis(by_zone, geography.within[tier].T, axis=0)
