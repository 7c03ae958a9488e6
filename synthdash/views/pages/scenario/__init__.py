"""The dashboard of a `ScenarioModel`."""

from synthdash.views.pages.scenario.dashboard import ScenarioView

__all__ = ["ScenarioView"]
