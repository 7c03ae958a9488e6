"""Pin a result, to compare the next ones with. The pin is kept over a reload of the page."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import panel as pn

from synthdash.core.display import shortened
from synthdash.core.wording import listing
from synthdash.views.widgets.page_memory import memory_of

_PIN, _UNPIN = "Pin this result", "Unpin"
_PLAIN = (str, int, float, list, tuple, Mapping, type(None))


class Pin(NamedTuple):
    """A result, and the model's parameters that gave it. They are None if they are not known."""

    result: Any
    settings: dict[str, Any] | None


def pin_of(model: Any) -> Pin | None:
    """A model's pin. Where the model has a parameter `pinned`, a user's code may have set that."""
    pin: Pin | None = memory_of(model).kept.get("pin")
    if "pinned" not in model.param or (pin is not None and pin.result is model.pinned):
        return pin
    return None if model.pinned is None else Pin(model.pinned, None)


def pinned_result(model: Any) -> Any:
    """The result that is pinned on a model, or None."""
    pin = pin_of(model)
    return pin and pin.result


class Pinning:
    """The `button` that pins what the page shows, and the sentence on how the two differ."""

    def __init__(self, model: Any, refresh: Callable[..., None]) -> None:
        self._model, self._refresh = model, refresh
        self._shown: Pin | None = None
        if "pinned" in model.param and model.pinned is None:
            model.pinned = (pin := memory_of(model).kept.get("pin")) and pin.result
        self.button = pn.widgets.Button(label=_PIN, on_click=self._toggle, width=116, margin=5)

    def follow(self, result: Any, settings: dict[str, Any]) -> None:
        """Note the result that the page now shows, and its settings."""
        self._shown = Pin(result, settings)

    def label_button(self) -> None:
        """Offer to pin, or to unpin."""
        pin = memory_of(self._model).kept["pin"] = pin_of(self._model)
        self.button.label = _PIN if pin is None else _UNPIN

    def describe(self, labels: Mapping[str, str]) -> str:
        """Say how the pinned result differs from the one that is shown, if one is pinned.

        `labels` name the parameters whose widgets do not have the parameter's own label.
        """
        pin, now = pin_of(self._model), self._shown
        if pin is None:
            return ""
        if pin.settings is None or now is None or now.settings is None:
            return "The red marks are the pinned result."
        labels = {name: self._model.param[name].label for name in now.settings} | dict(labels)
        differences = [
            words
            for name, value in now.settings.items()
            for words in _differences(labels[name], pin.settings[name], value)
        ]
        if not differences:
            return "This result is pinned, in red. Change a setting to compare with it."
        return f"The pinned result, in red, had {listing(dict.fromkeys(differences), most=3)}."

    def _toggle(self, _event: object) -> None:
        model = self._model
        memory_of(model).kept["pin"] = pin = self._shown if pin_of(model) is None else None
        if "pinned" in model.param:
            model.pinned = pin and pin.result
        self._refresh()


def _differences(label: str, then: Any, now: Any) -> list[str]:
    """How one parameter was, and how it is.

    >>> _differences("Importance", {"age": 10, "sex": 2}, {"sex": 2})
    ['“Importance of age” at 10 (now the default)']
    """
    if then is now:
        return []
    if not (isinstance(then, _PLAIN) and isinstance(now, _PLAIN)):
        return ["other input data"]
    if isinstance(then, Mapping) and isinstance(now, Mapping):
        parts = ((f"{label} of {key}", then.get(key), now.get(key)) for key in {**then, **now})
        return [words for part in parts for words in _differences(*part)]
    return [] if then == now else [f"“{label}” at {_worded(then)} (now {_worded(now)})"]


def _worded(value: Any) -> str:
    if value is None:
        return "the default"
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, list | tuple):
        return shortened(", ".join(map(str, value)), 60) or "none"
    return f"{value:,.6g}" if isinstance(value, float) else shortened(str(value), 60)
