"""constraints.txt pins every dependency, and names nothing of the machine that made it."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]


def test_every_declared_dependency_is_pinned_within_its_range():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = {}
    for pin in (Requirement(line) for line in lines if not line.startswith("#")):
        (exact,) = pin.specifier
        assert (exact.operator, pin.url) == ("==", None)
        pins.setdefault(canonicalize_name(pin.name), []).append(exact.version)
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())
    project = declared["project"]
    groups = [declared["build-system"]["requires"], project["dependencies"]]
    for group in (*groups, *project["optional-dependencies"].values()):
        for wanted in map(Requirement, group):
            if wanted.name != "synthdash":
                versions = pins[canonicalize_name(wanted.name)]
                assert all(version in wanted.specifier for version in versions), wanted
