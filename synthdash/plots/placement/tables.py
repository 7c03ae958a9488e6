"""A placement's figures, as the page and the report show them."""

import pandas as pd

from synthdash.core.wording import figure
from synthdash.placement import Result


def error_table(result: Result) -> pd.DataFrame:
    """Each measure in words. All but the mean count households or persons."""
    errors = result.errors.reset_index()
    errors = errors.iloc[(errors["wanted"] == 0).to_numpy().argsort(kind="stable")]  # means first
    names = {"mean distance": "mean distance (km)", "flows": "outside the wanted flows"}
    names["distance bands"] = "in another band of distance"
    names["over a building's capacity"] = "in a full building"
    measure = [
        ", ".join(filter(None, (names.get(name, name), group)))
        for name, group in zip(errors["measure"], errors["group"], strict=True)
    ]
    figures = {name: errors[name].map(figure) for name in ("wanted", "obtained")}
    return pd.DataFrame(
        {"measure": measure, **figures, "miss": errors["error"].map("{:.1%}".format)}
    )


def largest(result: Result, rows: int) -> dict[str, pd.DataFrame]:
    """The largest flows, destinations and zones, by the title of each table."""
    tables = {}
    if (trips := result._assignment) is not None:
        flows = trips.flows.nlargest(rows, "count")
        tables["The largest flows"] = flows if result.zone else flows.drop(columns="origin")
        tables["The largest destinations"] = trips.places.nlargest(rows, "capacity")
    if result._homes is not None:
        zones = result._homes.zones.nlargest(rows, "placed").dropna(axis=1, how="all")
        tables["Homes by zone"] = zones if zones["buildings"].any() else zones[["zone", "placed"]]
    return tables
