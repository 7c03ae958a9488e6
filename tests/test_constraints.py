"""The constraints files pin every dependency, and name nothing of the machine that made them."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

ROOT = Path(__file__).parents[1]
DECLARED = tomllib.loads((ROOT / "pyproject.toml").read_text())
PLAIN, EXTRAS = DECLARED["project"]["dependencies"], DECLARED["project"]["optional-dependencies"]


def read_pins(name):
    lines = (ROOT / name).read_text().splitlines()
    pins = {}
    for pin in (Requirement(line) for line in lines if not line.startswith("#")):
        (exact,) = pin.specifier
        assert (exact.operator, pin.url) == ("==", None)
        pins.setdefault(canonicalize_name(pin.name), []).append(Version(exact.version))
    return pins


def test_every_declared_dependency_is_pinned_within_its_range():
    pins = read_pins("constraints.txt")
    for group in (DECLARED["build-system"]["requires"], PLAIN, *EXTRAS.values()):
        for wanted in map(Requirement, group):
            if wanted.name != "synthdash":
                versions = pins[canonicalize_name(wanted.name)]
                assert all(version in wanted.specifier for version in versions), wanted


def test_the_oldest_pins_are_the_lower_bounds():
    pins = read_pins("constraints-oldest.txt")
    for wanted in map(Requirement, [*PLAIN, *EXTRAS["parquet"], *EXTRAS["spss"]]):
        if wanted.name not in ("panel", "holoviews", "bokeh"):
            (bound,) = wanted.specifier
            assert pins[canonicalize_name(wanted.name)] == [Version(bound.version)], wanted
