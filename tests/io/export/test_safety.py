"""A run that fails or is stopped changes nothing, and nothing is written over an input."""

import signal
from pathlib import Path

import pytest

from synthdash.cli.outputs import tidy_on_termination
from synthdash.core.errors import InputError
from synthdash.io.output.files import Encoded, write_folder
from tests.io.export.cases import ZONES, geojson


def state(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--out in --format xlsx", "this is an input"),
        ("--report in/controls.csv", "this is an input"),
        ("--report zones.html --outlines zones.html", "this is an input"),
        ("--report out/households.csv", "ends in .html"),
        ("--report in", "a folder is in the way"),
        ("--report zones.html/report.html", "cannot write there"),
        ("--outlines zones.html", "Add --report"),
        ("--report --outlines in/controls.csv", "controls.csv, line 1: this is not valid JSON"),
        ("--report --outlines other.json --format xlsx", "no property holds the names of zones"),
        ("--report --outlines other.json --out new/deep", "no property holds the names of zones"),
        (f"--out {'x' * 300}", "cannot write there"),
    ],
)
def test_a_refusal_changes_nothing(fit, tmp_path, capsys, words, message):
    assert fit("--seed 1") == 0
    Path("zones.html").write_text(geojson([{"name": zone} for zone in ZONES]))
    Path("other.json").write_text(geojson([{"name": "elsewhere"}]))
    before = state(tmp_path)
    assert fit(words) == 2
    assert message in capsys.readouterr().err
    assert state(tmp_path) == before


@pytest.mark.parametrize("folder", [".", "new/deep"])
def test_termination_while_writing_leaves_nothing(tmp_path, folder):
    def write(stream, _written):
        stream.write(b"half")
        signal.raise_signal(signal.SIGTERM)

    (tmp_path / "a").write_text("earlier")
    before = state(tmp_path)
    with pytest.raises(KeyboardInterrupt), tidy_on_termination():
        write_folder({"a": b"new", "b": Encoded(write, 0)}, tmp_path / folder)
    assert state(tmp_path) == before


def test_a_file_that_cannot_be_replaced_brings_the_others_back(tmp_path, monkeypatch):
    """On Windows, a workbook that is open in Excel."""
    replace = Path.replace

    def locked(source, target):
        if Path(target).name == "c":
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    for name in "ac":
        (tmp_path / name).write_text("earlier")
    before = state(tmp_path)
    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="Permission denied"):
        write_folder(dict.fromkeys("abc", b"new"), tmp_path)
    assert state(tmp_path) == before
