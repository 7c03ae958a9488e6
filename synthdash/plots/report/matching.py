"""What the report of a matching shows."""

from typing import Any

from synthdash.plots.matching import NOTES, charts
from synthdash.plots.report.contents import Contents


def contents(model: Any, result: Any) -> Contents:
    """Its inputs, its tables of metrics and its charts."""
    inputs = {
        table.name: table.cells for table in (result.problem._population, result.problem._survey)
    }
    metrics = {
        "Records by the attributes that matched": result.levels.reset_index(drop=True).set_index(
            "matched_on"
        ),
        "The donors that served most": result.donors.nlargest(10, "uses"),
    }
    drawn = list(zip(charts(result, next(iter(result.copied))), NOTES, strict=True))
    return Contents("Copying from a survey", inputs, metrics, drawn, zoned=False)
