"""How a matching is measured against the limits of a room."""

from collections.abc import Iterator

from synthdash.models.matching import MatchingModel
from synthdash.server.task_limits import RoomLimits, Size


def _matching(model: MatchingModel) -> Iterator[Size]:
    population, survey = model.problem.population, model.problem.survey
    yield "The population", len(population), "households or persons"
    yield "The survey", len(survey), "households or persons"
    columns = population.shape[1] + survey.shape[1]
    yield "The population", len(population) * columns, "cells in the population"


MATCHING = RoomLimits(_matching)
