"""The enrichment dashboard."""

from synthdash.views.pages.enrichment.dashboard import EnrichmentView

__all__ = ["EnrichmentView"]
