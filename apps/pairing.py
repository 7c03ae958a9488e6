"""`panel serve apps/*.py` serves this as /pairing."""

from synthdash.server.shared_host import shared_page

shared_page("pairing").servable()
