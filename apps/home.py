"""`panel serve apps/*.py` serves this as /home."""

from synthdash.views.pages import home

home().servable()
