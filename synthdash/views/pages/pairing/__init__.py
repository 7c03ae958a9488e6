"""The pairing dashboard."""

from synthdash.views.pages.pairing.dashboard import PairingView

__all__ = ["PairingView"]
