"""`panel serve apps/*.py` serves this as /assembly."""

from synthdash.server.shared_host import shared_page

shared_page("assembly").servable()
