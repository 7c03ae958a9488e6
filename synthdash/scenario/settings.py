"""A model's parameters as the plain values of a scenario, a link or a line of Python."""

import math
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

import param

from synthdash.core.checks import LARGEST, number
from synthdash.core.errors import InputError
from synthdash.core.wording import quoted
from synthdash.io.readers.source import compose

NONE = "none"
"""Stands for None in place of a number, since TOML has no such value."""

_PLAIN = (param.Number, param.String, param.Boolean, param.Selector, param.Dict, param.List)


def parameters(model: Any) -> dict[str, Any]:
    """The parameters of a model, or of its class, that plain values can set."""
    found = {name: model.param[name] for name in model.param if name != "name"}
    return {name: one for name, one in found.items() if isinstance(one, _PLAIN)}


def values(model: Any) -> dict[str, Any]:
    """What a model's settings are now."""
    return {name: plain(getattr(model, name)) for name in parameters(model)}


def changed(model: Any, fresh: Any) -> dict[str, Any]:
    """The settings in which `model` differs from a `fresh` one."""
    usual = values(fresh)
    return {name: value for name, value in values(model).items() if value != usual[name]}


def checked(name: str, value: Any, parameter: Any) -> Any:
    """`value` as the parameter takes it, or an error that says what it does take."""
    if isinstance(parameter, param.Number):
        return _number(name, value, parameter)
    if isinstance(parameter, param.Boolean):
        return expected(name, value, bool, "true or false")
    if isinstance(parameter, param.String):
        return expected(name, value, str, "text in quotation marks")
    if isinstance(parameter, param.Dict):
        factors = expected(name, value, dict, 'numbers by name, as in { "persons.age" = 10 }')
        return {key: number(factor, f'{name} of "{key}"') for key, factor in _flat(factors)}
    several = isinstance(parameter, param.List | param.ListSelector)
    words = texts(name, value) if several else [expected(name, value, str, "one name")]
    if isinstance(parameter, param.Selector):
        for word in words:
            known(word, parameter.objects, name)
    return words if several else value


def expected(place: str, value: Any, kind: Any, wording: str) -> Any:
    """`value`, if it is of that `kind`."""
    if not isinstance(value, kind):
        raise InputError(f"{place}: {shown(value)} will not do. Write {wording}.")
    return value


def texts(place: str, value: Any) -> list[str]:
    """A list of text, of which one item may stand alone."""
    items = value if isinstance(value, list) else [value]
    return [expected(place, item, str, "text in quotation marks") for item in items]


def known(word: str, choices: Iterable[str], place: str, what: str = "") -> str:
    """`word`, if it is among `choices`. The error offers the nearest."""
    options = list(choices)
    if word not in options:
        near = get_close_matches(compose(word[:100]).casefold(), options, 1)
        guess = f' Did you mean "{near[0]}"?' if near else ""
        cure = f"Choose among {quoted(options, most=40)}." if options else "Remove it."
        raise InputError(f"{place}: there is no {what}{shown(word)}.{guess} {cure}")
    return word


def shown(value: Any) -> str:
    """A value as its writer would know it, cut short.

    >>> print(shown("ipu"), shown(True), shown([1]))
    "ipu" true [1]
    """
    text = str(value).lower() if isinstance(value, bool) else str(value)
    text = text if len(text) <= 60 else f"{text[:59]}…"
    return f'"{text}"' if isinstance(value, str) else text


def _number(name: str, value: Any, parameter: Any) -> float | str | None:
    """A parameter that takes a word in place of a number names it as its `WORD`."""
    if parameter.allow_None and value in (None, NONE):
        return None
    word = getattr(parameter, "WORD", "")
    if word and value == word:
        return word
    whole = isinstance(parameter, param.Integer)
    low, high = parameter.bounds or (None, None)
    high = LARGEST if high is None and whole else high
    try:
        usable = type(value) in (int, float) and math.isfinite(value)
    except OverflowError:
        usable = False
    usable = usable and (low is None or value >= low) and (high is None or value <= high)
    if not usable or (whole and value % 1):
        span = "" if low is None else f" from {low:,}" + (f" to {high:,}" if high else " up")
        otherwise = f', or "{NONE}"' * parameter.allow_None + f', or "{word}"' * bool(word)
        raise InputError(
            f"{name}: {shown(value)} will not do. Write a {'whole ' * whole}number{span}"
            f"{otherwise}."
        )
    return int(value) if whole else value


def _flat(table: Mapping[str, Any]) -> Iterable[tuple[str, Any]]:
    """Without quotation marks, TOML reads persons.age = 10 as a table within a table."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{inner}", factor) for inner, factor in value.items())
        else:
            yield key, value


def plain(value: Any) -> Any:
    """`value` in Python's own dicts, lists and numbers."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [*map(plain, value)]
    return value.item() if hasattr(value, "item") else value
