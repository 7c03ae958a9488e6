"""The fitting dashboard."""

from synthdash.views.pages.fitting.dashboard import FittingView

__all__ = ["FittingView"]
