"""Each person's destination, and the errors and tables that follow from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.wording import counted
from synthdash.placement.destinations.participants import Participants
from synthdash.placement.destinations.targets import TOLERANCE, Target

WITHOUT, FLOWS, MEAN, BANDS = "without a destination", "flows", "mean distance", "distance bands"
"""The measures of error."""

_MOST_ERROR = {WITHOUT: 0, FLOWS: 0.001, MEAN: TOLERANCE, BANDS: TOLERANCE}


class Error(NamedTuple):
    """A mean in km, or a number of persons who are amiss, and the `error` as a share."""

    measure: str
    group: str
    wanted: float
    obtained: float
    error: float


@dataclass(frozen=True, eq=False)
class Assignment:
    """Each record's `site` or -1, and the `km` to it or NaN. `rates` are the decay's, by group."""

    who: Participants
    targets: tuple[Target, ...]
    site: IntArray
    km: FloatArray
    decay: str
    rates: Mapping[str, float]
    notes: tuple[str, ...]

    @cached_property
    def going(self) -> IntArray:
        """The records that have a destination."""
        return np.flatnonzero(self.site >= 0)

    @property
    def without(self) -> int:
        """How many take part and have none."""
        return int(self.who.taking.sum()) - len(self.going)

    @cached_property
    def lengths(self) -> FloatArray:
        """The distances that are known."""
        return self.km[~np.isnan(self.km)]

    @property
    def mean(self) -> float | None:
        """Their mean."""
        return float(self.lengths.mean()) if len(self.lengths) else None

    @cached_property
    def places(self) -> pd.DataFrame:
        """Each site's capacity, and how many it is given."""
        who = self.who
        groups = {"group": who.site_groups} if any(who.site_groups) else {}
        assigned = np.bincount(self.site[self.going], minlength=len(who.site_groups))
        counts = {"capacity": who.sites.capacity, "assigned": assigned}
        return pd.DataFrame({"destination": who.sites.labels, **groups, **counts})

    @cached_property
    def flows(self) -> pd.DataFrame:
        """The `count` from each zone to each destination, beside any that was `wanted`."""
        who, given, zones = self.who, self.who.flows, self.who.origins.zones
        if given is None:
            of_site, labels = who.sites.table.coded("destination")
            row = who.zone[self.going]
        else:
            labels, of_site = given.areas
            row = given.row[self.going]
            row = np.where(row < 0, len(given.groups) * len(zones) + who.zone[self.going], row)
        keys, counts = np.unique(
            row * len(labels) + of_site[self.site[self.going]], return_counts=True
        )
        figures = pd.DataFrame({"count": counts}, keys)
        if given is not None:
            cells = given.cells
            wanted = pd.Series(cells.trips.round(6), cells.rows * len(labels) + cells.columns)
            figures = figures.join(wanted.rename("wanted"), how="outer").fillna({"count": 0})
            has_flows = np.isin(figures.index // len(labels), cells.rows)
            figures["wanted"] = figures["wanted"].mask(has_flows, figures["wanted"].fillna(0))
        rows, columns = np.divmod(figures.index.to_numpy(), len(labels))
        ends = {
            "origin": pd.Categorical.from_codes(rows % len(zones), pd.Index(zones)),
            "destination": pd.Categorical.from_codes(columns, pd.Index(labels)),
        }
        if given is not None and any(given.groups):
            ends["group"] = pd.Categorical(np.array([*given.groups, ""])[rows // len(zones)])
        return pd.DataFrame(ends).join(figures.astype({"count": int}).reset_index(drop=True))

    @cached_property
    def common_part(self) -> float | None:
        """The share of the wanted flows that is obtained."""
        if self.who.flows is None or not (total := self.flows["wanted"].sum()):
            return None
        return float(np.minimum(self.flows["count"], self.flows["wanted"]).sum() / total)

    @cached_property
    def errors(self) -> list[Error]:
        """Those that apply."""
        taking = len(self.going) + self.without
        rows = [(WITHOUT, "", 0.0, float(self.without), self.without / taking)]
        if self.who.flows is not None:  # rounding up is no error
            over = (self.flows["count"] - np.ceil(self.flows["wanted"])).clip(lower=0).sum()
            rows.append((FLOWS, "", 0.0, float(over), over / len(self.going)))
        for at, target in enumerate(self.targets):
            if len(target.wanted) and (km := self.of_target(at)).size:
                error = target.error(target.obtained(km))
                if target.mean is None:
                    rows.append((BANDS, target.group, 0.0, round(error * len(km)), error))
                else:
                    rows.append((MEAN, target.group, target.mean, float(km.mean()), error))
        return [Error(*row) for row in rows]

    @property
    def converged(self) -> bool:
        """Whether everyone has a destination, and the flows or the distances are met."""
        return all(one.error <= _MOST_ERROR[one.measure] for one in self.errors)

    def of_target(self, at: int) -> FloatArray:
        """The distances of one target's group."""
        if len(self.targets) == 1:
            return self.lengths
        return self.km[(self.who.target == at) & ~np.isnan(self.km)]

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What was assumed or missed."""
        noun = self.who.problem._people.noun
        missed = [
            f"The flows are missed by {counted(one.obtained, noun)}, since the destinations that "
            "they should go to are full or are for another group."
            for one in self.errors
            if one.measure == FLOWS and one.error > _MOST_ERROR[FLOWS]
        ]
        return (*self.who.notes, *self.notes, *missed)

    def summary(self, column: str) -> str:
        """What happened, in two or three sentences."""
        noun, places = self.who.problem._people.noun, self.places
        used = places["destination"][places["assigned"] > 0].nunique()
        going = f"{counted(len(self.going), noun)} {'goes' if len(self.going) == 1 else 'go'}"
        text = f'{going} to {counted(used, "destination")} for "{column}"'
        left = f"{self.without:,} {'is' if self.without == 1 else 'are'} left without one"
        text += f", and {left}." if self.without else "."
        if self.mean is not None:
            wanted = [target.mean for target in self.targets]
            against = f", against {wanted[0]:g} wanted" if wanted[1:] == [] and wanted[0] else ""
            text += f" Their mean distance is {self.mean:.2f} km{against}."
        if self.common_part is not None:
            text += f" {self.common_part:.1%} of the wanted flows are reproduced."
        if counts := [one.obtained for one in self.errors if one.measure == BANDS]:
            amiss = sum(counts) / len(self.going)
            text += f" {amiss:.1%} are in another band than wanted."
        return text
