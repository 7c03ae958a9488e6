"""`panel serve apps/*.py` serves this as /matching."""

from synthdash.server.shared_host import shared_page

shared_page("matching").servable()
