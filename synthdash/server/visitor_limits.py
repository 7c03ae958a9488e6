"""Refuse what is too large for a room. Outside a room, only the solvers' own limits hold."""

from collections.abc import Iterable

from synthdash import tasks
from synthdash.core.errors import InputError
from synthdash.io.readers.limits import in_room
from synthdash.models.base import Model
from synthdash.server.task_limits import RoomLimits, Size


def check(model: Model) -> None:
    """Raise `InputError` if a model's data or settings pass the limits. Nothing is solved."""
    if (limits := _limits(model)) is None:
        return
    for name, most in limits.settings.items():
        if name in model.param and (value := getattr(model, name) or 0) > most:
            raise InputError(
                f"{model.param[name].label}: {value:,} is over this shared server's limit of "
                f"{most:,}. Lower it, or run synthdash on your own machine."
            )
    _refuse(limits.of_data(model), limits)
    _refuse(limits.of_settings(model), limits)


def check_data(model: Model) -> None:
    """As `check`, whatever the settings of the method."""
    if (limits := _limits(model)) is not None:
        _refuse(limits.of_data(model), limits)


def check_result(model: Model, result: object) -> None:
    """Refuse a solution that has grown past the limits, before its records are made."""
    if (limits := _limits(model)) is not None:
        _refuse(limits.of_stage(result), limits)


def guard(model: Model) -> None:
    """Check every stage that a model computes from now on, whichever tab or download asks."""
    model._stages.guard = lambda made: check(model) if made is None else check_result(model, made)


def _limits(model: Model) -> RoomLimits | None:
    task = tasks.task_of(model) if in_room() else None
    return None if task is None else tasks.load(task.room_limits)


def _refuse(sizes: Iterable[Size], limits: RoomLimits) -> None:
    for place, count, what in sizes:
        if count > limits.sizes[what]:
            raise InputError(
                f"{place}: {count:,.0f} {what} are over this shared server's limit of "
                f"{limits.sizes[what]:,}. Use fewer, or run synthdash on your own machine."
            )
