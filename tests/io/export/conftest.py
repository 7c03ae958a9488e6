from pathlib import Path

import pytest

from synthdash.cli import main
from tests.io.export.cases import write_inputs


@pytest.fixture
def fit(tmp_path, monkeypatch):
    """Run `synthdash fit in --out out` with more words, on the inputs that the options describe."""
    monkeypatch.chdir(tmp_path)

    def run(words="", **options):
        if not Path("in").exists():
            write_inputs(Path("in"), **options)
        return main(["fit", "in", "--out", "out", *words.split()])

    return run
