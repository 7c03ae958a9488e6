"""`panel serve apps/*.py` serves this as /fitting."""

from synthdash.server.shared_host import shared_page

shared_page("fitting").servable()
