"""The zone that the tabs look at. It changes what is shown, never what is assembled."""

from synthdash.assembly import Result
from synthdash.assembly.diagnostics.summaries import Summary, places
from synthdash.core.labels import Place
from synthdash.views.widgets.zone_selector import ZoneSelector


class Focus(ZoneSelector):
    """A selector of the zones of every geography."""

    def places(self, result: Result) -> list[Place]:
        return places(result)

    def narrow(self, result: Result) -> Summary:
        """The chosen part of `result`."""
        return Summary(result, self.place)

    def _source(self, result: Result) -> object:
        return result.problem._coded.coder.geography
