"""The matching dashboard."""

from synthdash.views.pages.matching.dashboard import MatchingView

__all__ = ["MatchingView"]
