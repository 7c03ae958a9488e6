"""What the report of a placement shows."""

from typing import Any

from synthdash.placement import Result
from synthdash.placement.problem import TABLES
from synthdash.plots.placement import distances, home_map
from synthdash.plots.placement.colouring import attributes
from synthdash.plots.placement.tables import error_table, largest
from synthdash.plots.report.contents import Contents


def contents(model: Any, result: Result) -> Contents:
    """Its inputs, its errors, its distances and its map."""
    problem = result.problem
    given = {key: table for key in TABLES if (table := getattr(problem, key)) is not None}
    inputs = {problem.names.get(key, key): table for key, table in given.items()}
    inputs |= {one.name: one.attributes for one in (*problem.outlines, problem.buildings) if one}
    tables = {"Wanted and obtained": error_table(result), **largest(result, 20)}
    metrics = {title: table.set_index(table.columns[0]) for title, table in tables.items()}
    chart, maps = distances.distances(result), []
    if plane := home_map.plane_of(result):
        homes, title = home_map.home_layer(result, plane, attributes(result)[0])
        layers = home_map.outline_layer(result, plane) | homes | home_map.trip_layers(result, plane)
        home_map.show_layers(drawn := home_map.draw_map(560), layers, title)
        maps.append((drawn, home_map.NOTE))
    charts = [] if isinstance(chart, str) else [(chart, distances.NOTE)]
    return Contents("Homes and destinations", inputs, metrics, charts, zoned=False, maps=maps)
