"""`panel serve apps/*.py` serves this as /compare."""

from synthdash.server.shared_host import shared_page

shared_page("compare").servable()
