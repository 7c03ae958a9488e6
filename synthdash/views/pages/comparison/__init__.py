"""The comparison dashboard."""

from synthdash.views.pages.comparison.dashboard import ComparisonView

__all__ = ["ComparisonView"]
