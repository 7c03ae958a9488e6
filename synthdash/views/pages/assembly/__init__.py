"""The assembly dashboard."""

from synthdash.views.pages.assembly.dashboard import AssemblyView

__all__ = ["AssemblyView"]
