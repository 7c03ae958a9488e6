"""Buttons that set a page's sliders, and explain what happened."""

from collections.abc import Callable
from typing import Any

from synthdash.models.base import Model
from synthdash.views.pages.assembly import try_this as assembly
from synthdash.views.pages.comparison import try_this as comparison
from synthdash.views.pages.enrichment import try_this as enrichment
from synthdash.views.pages.fitting import try_this as fitting
from synthdash.views.pages.pairing import try_this as pairing
from synthdash.views.widgets.trial import Trial
from synthdash.views.widgets.try_this import TrialBar

TRIALS: dict[str, Callable[[Any], list[Trial]]] = {
    "fitting": fitting.trials,
    "assembly": assembly.trials,
    "enrichment": enrichment.trials,
    "pairing": pairing.trials,
    "compare": comparison.trials,
}


def try_this(route: str, model: Model) -> list[object]:
    """What goes above the page's results."""
    return [TrialBar(model, TRIALS[route])]
