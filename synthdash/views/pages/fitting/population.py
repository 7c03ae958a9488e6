"""The tab that /fitting opens on."""

from collections.abc import Callable

from synthdash.core.progress import Progress
from synthdash.fitting import Result
from synthdash.models.fitting import FittingModel
from synthdash.views.pages.fitting.focus import Focus
from synthdash.views.pages.fitting.people import Weighted, people_of
from synthdash.views.pages.fitting.results import NOTES, ErrorCharts
from synthdash.views.widgets.live import Paint
from synthdash.views.widgets.pinning import pinned_result
from synthdash.views.widgets.population import PopulationTab


class FittedPopulation(PopulationTab):
    """Its cross-table has intervals where the model has replicates. `explain` is told of a miss."""

    def __init__(
        self,
        model: FittingModel,
        focus: Focus,
        refresh: Callable[..., None],
        explain: Callable[[int], None],
    ) -> None:
        errors = ErrorCharts(focus, explain)
        super().__init__(
            model,
            refresh,
            people_of,
            errors.main,
            NOTES[:3],
            focus,
            on_click=errors.click,
            on_miss=explain,
        )

    def prepare(self, result: Result, progress: Progress) -> Paint:
        model = self._model
        people = self._people_of(result, pinned_result(model))[0]
        if isinstance(people, Weighted):
            wanted = model.replicates and result.problem.controls is model.problem.controls
            people.replicates = model._replicated(progress) if wanted else None
        return super().prepare(result, progress)
