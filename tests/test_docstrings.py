"""Every public object has a numpydoc docstring. pytest runs the examples in them as doctests."""

import inspect
import re
from importlib import import_module

import pytest

PACKAGES = ("", ".assembly", ".enrichment", ".fitting", ".pairing")
SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)


def public_objects():
    """The classes and functions in each `__all__`, and the methods that synthdash gives them."""
    found = {}
    for package in (import_module(f"synthdash{name}") for name in PACKAGES):
        for value in filter(callable, (getattr(package, name) for name in package.__all__)):
            methods = inspect.getmembers(value, inspect.isroutine) if inspect.isclass(value) else []
            for one in [value, *(method for name, method in methods if not name.startswith("_"))]:
                if str(getattr(one, "__module__", "")).startswith("synthdash."):
                    found[f"{one.__module__}.{one.__qualname__}"] = one
    return found


def sections(value):
    _, *parts = SECTION.split(inspect.cleandoc(value.__doc__ or ""))
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(text):
    heads = (line.partition(" : ")[0] for line in text.splitlines() if line[:1].strip())
    return {name.lstrip("*") for head in heads for name in head.split(", ")}


def arguments(value):
    is_plain_error = inspect.isclass(value) and issubclass(value, Exception)
    if is_plain_error and not inspect.isfunction(value.__init__):
        return {"message"}
    names = inspect.signature(value).parameters
    inherited = {"self", "name"} if hasattr(value, "param") else {"self"}
    return {name for name in names if not name.startswith("_")} - inherited


PUBLIC = public_objects()


def test_methods_and_functions_are_found():
    assert {"synthdash.models.base.Model.save", "synthdash.fitting.solve.fit"} <= set(PUBLIC)


@pytest.mark.parametrize("name", PUBLIC)
def test_parameters_returns_and_an_example(name):
    value, found = PUBLIC[name], sections(PUBLIC[name])
    # Users make no results, so the fields of those are attributes.
    titles = ("Parameters", "Other Parameters", "Attributes")
    assert arguments(value) <= entries("".join(found.get(title, "") for title in titles))
    if not inspect.isclass(value):
        assert entries(found.get("Parameters", "")) == arguments(value)
        assert "Returns" in found or inspect.signature(value).return_annotation is None
    assert ">>>" in found.get("Examples", "") and "+SKIP" not in found["Examples"]
