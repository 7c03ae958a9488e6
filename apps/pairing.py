"""`panel serve apps/*.py` serves this as /pairing."""

from synthdash.views.pages import pairing

pairing().servable()
