"""A built wheel works away from the checkout, examples and pages included."""

import os
import subprocess
import sys
import zipfile
from importlib.metadata import distributions
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

from benchmarks import driver
from synthdash.cli import main
from synthdash.parallel.identity import versions

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The folder that holds the unpacked wheel."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, cwd=folder)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"


def outside(site):
    return {"cwd": site.parent, "env": {**os.environ, "PYTHONPATH": str(site)}}


def test_the_wheel_declares_the_command(site):
    (installed,) = distributions(path=[str(site)])
    assert installed.entry_points["synthdash"].load() is main


def test_the_examples_ship_and_solve(site):
    code = (
        "import synthdash\n"
        "from synthdash.io.tasks.examples import PAIRING_EXAMPLES, data_folder\n"
        "from synthdash.parallel.identity import versions\n"
        "print(versions(()))\n"
        "print(synthdash.__file__, data_folder(), sep='\\n')\n"
        "print([synthdash.PairingModel.example(n).result.converged for n in PAIRING_EXAMPLES])"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], text=True, **outside(site))
    identity, package, data, converged = printed.splitlines()
    assert identity == str(versions(()))  # or a cluster of wheels would refuse a checkout
    assert Path(package).is_relative_to(site)
    assert Path(data).is_relative_to(site)
    assert converged == "[True, True, True]"


def test_the_pages_are_served(site, tmp_path):
    with driver.serving(tmp_path / "log", **outside(site)) as address:
        # The rest of a page comes over a websocket. Its title shows that it was built.
        assert "<title>synthdash</title>" in fetch(f"{address}/")
        assert "<title>synthdash: pairing</title>" in fetch(f"{address}/pairing")


def fetch(url):
    with build_opener(ProxyHandler({})).open(url, timeout=90) as response:
        return response.read().decode()
