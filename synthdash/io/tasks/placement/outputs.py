"""What a placement writes."""

from collections.abc import Mapping
from typing import Any

from synthdash.io.output.files import Files
from synthdash.io.output.json_report import with_report
from synthdash.placement import Problem, Result


def table_names(problem: Problem, column: str, places_homes: bool) -> dict[str, str]:
    """The file of each table that a run writes."""
    names = {key: key for key in ("households", "persons") if getattr(problem, key) is not None}
    if places_homes:
        names["homes"] = "homes_by_zone"
    if problem.destinations is not None:
        names |= {key: f"{column}_{key}" for key in ("flows", "places")}
    return {key: f"{name}.csv" for key, name in names.items()}


def output_files(result: Result, settings: Mapping[str, Any]) -> Files:
    """The population, its homes by zone, its flows and the use of each destination."""
    homes, trips = result._homes, result._assignment
    names = table_names(result.problem, result.column, homes is not None)
    tables = {
        name: homes.zones if homes and key == "homes" else getattr(result, key)
        for key, name in names.items()
    }
    findings: dict[str, Any] = {
        "summary": result.summary,
        "converged": result.converged,
        "errors": result.errors.reset_index().to_dict("records"),
        "zone": result.zone,
        "crs": result.crs,
        "activities": result.activities,
    }
    if homes is not None:
        findings["homes"] = homes.summary
    if trips is not None:
        findings["destinations"] = {
            "taking_part": len(trips.going) + trips.without,
            "assigned": len(trips.going),
            "without_destination": trips.without,
            "capacity": trips.places["capacity"].sum(),
            "mean_distance_km": trips.mean,
            "common_part": trips.common_part,
            "decay": trips.decay if trips.rates else None,
            "decay_rates": trips.rates,
        }
    return with_report(tables, "place", settings, findings, result.warnings)
