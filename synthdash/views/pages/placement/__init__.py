"""The placement dashboard."""

from synthdash.views.pages.placement.dashboard import PlacementView

__all__ = ["PlacementView"]
