"""`panel serve apps/*.py` serves this as /scenario."""

from synthdash.server.shared_host import shared_page

shared_page("scenario").servable()
