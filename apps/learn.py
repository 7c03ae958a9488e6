"""`panel serve apps/*.py` serves this as /learn."""

from synthdash.server.shared_host import shared_page

shared_page("learn").servable()
