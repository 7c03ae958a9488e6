"""`panel serve apps/*.py` serves this as /enrichment."""

from synthdash.server.shared_host import shared_page

shared_page("enrichment").servable()
