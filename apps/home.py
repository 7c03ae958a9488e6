"""`panel serve apps/*.py` serves this as /home."""

from synthdash.server.shared_host import shared_page

shared_page("home").servable()
