"""List synthdash's public names, arguments, flags and routes.

`interface.json` is what this prints in a checkout of commit ed1a6ee, which has all that commit
390d4f3 released. To hold a later release too, run it there and replace the file.
"""

import argparse
import inspect
import json
from importlib import import_module

import param

PACKAGES = [
    "synthdash",
    *(f"synthdash.{n}" for n in ("assembly", "enrichment", "fitting", "pairing")),
]
DOCUMENTED = {
    "synthdash.fitting.block": ["Block", "Step"],
    "synthdash.io.pairing": ["check_problem", "read_problem"],
    "synthdash.pairing.classes": ["class_columns"],
    "synthdash.town": ["example_tables", "example_town", "generate_town"],
    "synthdash.views.pages": [
        *("assembly", "compare", "enrichment", "fitting", "home", "learn", "pairing", "scenario")
    ],
}
COMMANDS = ["serve", "check", "fit", "tabulate", "assemble", "pair", "enrich", "match", "run"]


def arguments(function):
    """Those that are public, in order. A star marks keywords, and a question mark defaults."""
    return [
        "*" * (one.kind is one.KEYWORD_ONLY) + name + "?" * (one.default is not one.empty)
        for name, one in inspect.signature(function).parameters.items()
        if not name.startswith("_") and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
    ]


def described(name, value, with_members=True):
    if isinstance(value, dict):
        return {name: [], **{f"{name}[{key}]": [] for key in value}}
    if not inspect.isclass(value):
        return {name: arguments(value) if callable(value) else []}
    found = {name: [] if issubclass(value, Exception) or not with_members else arguments(value)}
    inherited = {*dir(param.Parameterized), *dir(Exception), *dir(tuple)}
    members = {*dir(value), *getattr(value, "__dataclass_fields__", ())} - inherited
    for member in sorted(members) if with_members else ():
        if not member.startswith("_"):
            own = getattr(value, member, None)
            found[f"{name}.{member}"] = arguments(own) if callable(own) else []
    return found


def names():
    found = {}
    for module in PACKAGES:
        for name in import_module(module).__all__:
            found |= described(f"{module}.{name}", getattr(import_module(module), name))
    for module, listed in DOCUMENTED.items():
        for name in listed:
            found |= described(f"{module}.{name}", getattr(import_module(module), name), False)
    return found


def flags():
    """Each command's flags, with the choices of those that have any."""
    found = {}
    for command in COMMANDS:
        import_module(f"synthdash.cli.{command}").configure(parser := argparse.ArgumentParser())
        for action in parser._actions:
            for flag in action.option_strings:
                found[f"{command} {flag}"] = [*(action.choices or ())]
    return found


if __name__ == "__main__":
    entries = (f"{json.dumps(k)}: {json.dumps(v)}" for k, v in (names() | flags()).items())
    print("{\n" + ",\n".join(entries) + "\n}")
