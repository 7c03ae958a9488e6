"""`synthdash fit`, from a folder of files to a folder of files."""

import json
import os
import subprocess
import sys

import pandas as pd
import pytest

from synthdash.cli import main
from tests.fitting.cases import planted, recount


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    for name, table in planted(5, records=400).items():
        table.to_csv(tmp_path / "in" / f"{name}.csv", index=False)
    return tmp_path / "in"


def run(folder, *flags, out="out"):
    return main(["fit", str(folder), "--out", str(folder.parent / out), *flags])


def read(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_files_meet_the_controls(folder, capsys):
    assert run(folder) == 0
    out, controls = folder.parent / "out", read(folder / "controls.csv")
    obtained = recount(controls, read(out / "households.csv"), read(out / "persons.csv"))
    assert (obtained == controls["count"].astype(int)).all()
    report = json.loads((out / "report.json").read_text())
    assert (report["converged"], report["seed"], report["warnings"]) == (True, 0, [])
    printed = capsys.readouterr()
    assert "meet every control" in printed.out
    assert printed.err == ""


def test_the_same_seed_gives_the_same_bytes_in_another_process(folder):
    for out, hashes in (("a", "1"), ("b", "2")):
        command = [sys.executable, "-m", "synthdash", "fit", folder, "--out", folder.parent / out]
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": hashes}, check=True)
    run(folder, "--seed", "1", out="c")
    a, b, c = (contents(folder.parent / out) for out in "abc")
    assert a == b
    assert a["households.csv"] != c["households.csv"]


def test_weights_alone_with_every_flag(folder, capsys):
    run(folder)
    flags = "--fitter logit --integerizer none --bounds 0.2 5 --iterations 50"
    assert run(folder, *flags.split(), "--importance", "persons.sex:age=10") == 0
    out = folder.parent / "out"
    assert list(read(out / "weights.csv")) == ["household_id", "block", "ward", "city", "weight"]
    settings = json.loads((out / "report.json").read_text())["settings"]
    assert settings["importance"] == {"persons.sex:age": 10}
    assert [settings[key] for key in ("min_ratio", "max_ratio", "iterations")] == [0.2, 5, 50]
    assert 'did not write "households.csv" and "persons.csv"' in capsys.readouterr().err


@pytest.mark.parametrize(
    "flags",
    ["--bounds 4 0.5", "--bounds -1 2", "--bounds nan 2", "--seed -1", "--importance age"],
)
def test_bad_flags_write_nothing(folder, flags, capsys):
    assert run(folder, *flags.split()) == 2
    assert capsys.readouterr().err.startswith("synthdash: ")
    assert not (folder.parent / "out").exists()


def test_a_bad_cell_is_named_by_its_line_and_earlier_output_stays(folder, capsys):
    run(folder)
    before, lines = contents(folder.parent / "out"), (folder / "controls.csv").read_text().split()
    lines[4] = lines[4].rpartition(",")[0] + ",-3"
    (folder / "controls.csv").write_text("\n".join(lines))
    assert run(folder) == 2
    assert 'controls.csv, row 5, column "count": -3 is negative' in capsys.readouterr().err
    assert contents(folder.parent / "out") == before


def test_a_terminal_gets_a_progress_bar(folder, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert run(folder) == 0
    assert "Fitting   0%|" in capsys.readouterr().err


def test_replicates_change_no_other_file_and_do_not_depend_on_the_workers(folder):
    assert run(folder, out="plain") == run(folder, "--replicates", "3", out="one") == 0
    assert run(folder, "--replicates", "3", "--workers", "2", out="two") == 0
    plain, one, two = (contents(folder.parent / name) for name in ("plain", "one", "two"))
    assert one == two and one.keys() - plain.keys() == {"intervals.csv", "replicates.csv"}
    assert all(one[name] == plain[name] for name in plain if name != "report.json")


def test_the_causes_of_the_worst_misses_are_printed(folder, capsys):
    households = read(folder / "households.csv").assign(tenure="own")
    households.to_csv(folder / "households.csv", index=False)
    assert run(folder, "--explain") == 0
    assert 'households of tenure "rent", and the sample has none.' in capsys.readouterr().out


def test_controls_of_zeros_are_refused(folder, capsys):
    read(folder / "controls.csv").assign(count=0).to_csv(folder / "controls.csv", index=False)
    assert run(folder) == main(["check", str(folder)]) == 2
    assert "every count is 0, so the population would be empty" in capsys.readouterr().err
    assert not (folder.parent / "out" / "households.csv").exists()


def test_fitting_loads_neither_scipy_nor_an_interface_library(folder):
    words = ["fit", str(folder), "--out", str(folder.parent / "out")]
    code = (
        f"import sys, synthdash.cli; synthdash.cli.main({words!r})\n"
        "print({'scipy', 'panel', 'bokeh', 'holoviews'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "set()"
