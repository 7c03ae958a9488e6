"""The report.json that every run writes."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from synthdash.core.version import __version__
from synthdash.io.output.files import Files

FORMAT_VERSION = 1


def with_report(
    tables: Files,
    task: str,
    settings: Mapping[str, Any],
    findings: Mapping[str, Any],
    warnings: Iterable[str],
) -> Files:
    """A run's tables, and the report on them."""
    report = {
        "format_version": FORMAT_VERSION,
        "task": task,
        "version": __version__,
        "seed": settings["seed"],
        "settings": dict(sorted(settings.items())),
        **findings,
        "warnings": list(dict.fromkeys(warnings)),
        "files": list(tables),
    }
    return {**tables, "report.json": _strict(report)}


def _strict(value: Any) -> Any:
    """JSON has neither NaN nor infinity: both become null."""
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
