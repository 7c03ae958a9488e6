"""`panel serve apps/*.py` serves this as /placement."""

from synthdash.server.shared_host import shared_page

shared_page("placement").servable()
