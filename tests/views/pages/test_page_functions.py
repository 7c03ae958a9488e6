"""`from synthdash.views.pages import fitting` gives a function, although a folder has that name."""

import sys
from importlib import import_module
from inspect import isfunction

import pytest

from synthdash.views import pages


@pytest.mark.parametrize("route", pages.__all__)
def test_importing_a_folder_later_does_not_hide_the_function(route, monkeypatch):
    name = f"{pages.__name__}.{'comparison' if route == 'compare' else route}"
    import_module(name)
    monkeypatch.delitem(sys.modules, name)
    import_module(name)  # Python now binds it to the package, as at a first import
    function = getattr(pages, route)
    assert isfunction(function)
    monkeypatch.setattr(import_module(f"{pages.__name__}.routes"), "page", lambda asked: [asked])
    assert function() == [route]


def test_a_page_function_gives_a_page_that_can_be_served():
    from synthdash.views.pages import pairing

    assert pairing().servable().title == "synthdash: pairing"
