"""The pages. `routes` builds them, and each task has a folder with its view.

A user's script may call `fitting().servable()`, and the same for the other names in `__all__`.
Most of these functions share their name with a folder here, and the function is what the name
gives. Import from a folder by its whole path: `from synthdash.views.pages.fitting import ...`.
"""

import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

__all__ = ["assembly", "compare", "enrichment", "fitting", "home", "learn", "pairing", "scenario"]


class _Package(ModuleType):
    """Python binds each module that it imports to its package, which would hide a function."""

    def __setattr__(self, name: str, value: object) -> None:
        if not (name in __all__ and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


def _page_function(route: str) -> Callable[[], Any]:
    def build() -> Any:
        from synthdash.views.pages.routes import page  # one view need not load all the pages

        return page(route)

    build.__name__ = build.__qualname__ = route
    build.__doc__ = f"A new copy of the page /{route}."
    return build


sys.modules[__name__].__class__ = _Package
globals().update({route: _page_function(route) for route in __all__})
