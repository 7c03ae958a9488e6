"""The pairing dashboard."""

from synthdash.views.pairing.dashboard import PairingView

__all__ = ["PairingView"]
