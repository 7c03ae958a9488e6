"""The settings of /learn as a query, so that a link reproduces the view."""

from collections.abc import Mapping

from synthdash.core.wording import quoted
from synthdash.lessons.steps import METHODS, frames
from synthdash.models.learn import LearnModel

_SETTINGS = ("lesson", "step", "draw", "relaxed", "speed")


def query(model: LearnModel) -> list[list[str]]:
    """The lesson, and the settings that are not as they start.

    >>> query(LearnModel(lesson="pairing", relaxed=["size_a", "size_b"]))
    [['lesson', 'pairing'], ['relaxed', 'size_a,size_b']]
    """
    values = {name: getattr(model, name) for name in _SETTINGS}
    return [
        [name, ",".join(value) if isinstance(value, list) else str(value)]
        for name, value in values.items()
        if name == "lesson" or value != model.param[name].default
    ]


def restore(model: LearnModel, given: Mapping[str, str]) -> list[str]:
    """Take on the settings of a link. Gives a note for each that had to be ignored."""
    notes = []
    for name in (name for name in _SETTINGS if name in given):
        try:
            setattr(model, name, _read(model, name, given[name]))
        except ValueError:
            shown = quoted([given[name][:40]])
            notes.append(f"The link's {name} {shown} was ignored. {_allowed(model, name)}.")
    return notes


def _read(model: LearnModel, name: str, text: str) -> object:
    if name == "relaxed":
        return list(dict.fromkeys(filter(None, text.split(","))))
    if name == "step" and int(text) > _last_step(model):
        raise ValueError(text)
    return int(text) if name in ("step", "draw") else text


def _allowed(model: LearnModel, name: str) -> str:
    if name == "step" and model.lesson not in METHODS:
        return "This lesson has no steps"
    if name in ("step", "draw"):
        low, high = model.param[name].bounds
        return f"It takes a whole number from {low} to {high or _last_step(model)}"
    choices = quoted(model.param[name].objects, most=7)
    return f"It takes {'any' if name == 'relaxed' else 'one'} of {choices}"


def _last_step(model: LearnModel) -> int:
    return len(frames(model.lesson)) - 1 if model.lesson in METHODS else 0
