"""Keep the import paths that a release documented, for modules that now live elsewhere."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "synthdash.fitting.block": "synthdash.fitting.fitters.block",
    "synthdash.integerize": "synthdash.numerics.integerize",
    "synthdash.io.assembly": "synthdash.io.tasks.assembly",
    "synthdash.io.enrichment": "synthdash.io.tasks.enrichment",
    "synthdash.io.fitting": "synthdash.io.tasks.fitting",
    "synthdash.io.pairing": "synthdash.io.tasks.pairing",
    "synthdash.metrics": "synthdash.numerics.measures",
    "synthdash.pairing.classes": "synthdash.pairing.inputs.classes",
    "synthdash.town": "synthdash.datasets.town",
}
"""Each old path with its new one. The modules inside a package move with it."""


class _Importer:
    """Gives the very module of the new path, so that classes are the same under both."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return None if _new_path(name) is None else ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(_new_path(module.__name__)))


def _new_path(name: str) -> str | None:
    for old, new in MOVED.items():
        if name == old or name.startswith(f"{old}."):
            return new + name.removeprefix(old)
    return None


def install() -> None:
    """Make the old paths importable. Nothing is loaded until one is used."""
    sys.meta_path.insert(0, _Importer())
