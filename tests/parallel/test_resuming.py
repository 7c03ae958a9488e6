"""An interrupted run goes on from its checkpoints, and never from another run's."""

import io
import signal
import subprocess
import sys

import numpy as np
import pytest

from synthdash import FittingModel, InputError, fitting
from synthdash.cli import main
from synthdash.parallel import checkpoints, disk_store, identity
from tests.parallel.cases import (
    CHECKPOINTS,
    assembly_model,
    contents,
    fit_model,
    interrupt,
    once,
    tables,
    written,
)

_SIGNALLED = """
import contextlib, os, sys, psutil
from synthdash.cli import fit, main

def progress(done):
    if done > float(sys.argv[2]):
        print(*(child.pid for child in psutil.Process().children()), flush=True)
        os.kill(os.getpid(), int(sys.argv[1]))

fit.progress_bar = lambda _: contextlib.nullcontext(progress)
sys.exit(main(sys.argv[3:]))
"""


@pytest.mark.parametrize(("share", "left"), [(0.241, 6), (0.6, 0), (0.9, 0)])
def test_only_what_is_left_is_done(tmp_path, expected, fits, capsys, share, left):
    earlier = written(fit_model(seed=1), tmp_path)
    interrupt(fit_model(), tmp_path, share)
    assert contents(tmp_path) == earlier | {".synthdash-run": False}
    assert "again to resume" in capsys.readouterr().err
    fits.clear()
    assert written(fit_model(), tmp_path) == expected
    assert len(fits) == left
    assert "resuming an interrupted run" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signals")
@pytest.mark.parametrize(
    ("name", "share", "workers"), [("TERM", 0.3, 1), ("KILL", 0.9, 1), ("KILL", 0.2, 2)]
)
def test_a_signalled_command_resumes(tmp_path, command, capsys, name, share, workers):
    number = signal.Signals[f"SIG{name}"].value
    words = [str(number), str(share), *command, "--workers", str(workers)]
    ended = subprocess.run(
        [sys.executable, "-c", _SIGNALLED, *words], capture_output=True, timeout=60
    )
    assert ended.returncode == (130 if name == "TERM" else -number)
    assert b"Traceback" not in ended.stderr
    orphans = [*map(int, ended.stdout.split())]
    assert len(orphans) == (workers > 1) * workers  # their stderr has closed, or we would wait
    assert list(contents(tmp_path / "out")) == [".synthdash-run"]
    assert main(command) == 0
    assert "resuming" in capsys.readouterr().err
    assert main([*command, "--out", str(tmp_path / "straight")]) == 0
    assert contents(tmp_path / "out") == contents(tmp_path / "straight")


def test_an_assembly_resumes(tmp_path, capsys):
    interrupt(assembly_model(), tmp_path / "a", 0.6)
    assert written(assembly_model(), tmp_path / "a") == written(assembly_model(), tmp_path / "b")
    assert "resuming" in capsys.readouterr().err
    interrupt(assembly_model(), tmp_path / "a", 0.6)
    assembly_model(seed=1).export(tmp_path / "a")
    assert "afresh" in capsys.readouterr().err


@pytest.mark.parametrize("change", ["seed", "importance", "count", "prior", "version", "format"])
def test_another_runs_checkpoints_are_not_used(tmp_path, fits, capsys, monkeypatch, change):
    interrupt(fit_model(), tmp_path, 0.6)
    given = {name: table.copy() for name, table in tables().items()}
    params = {"seed": {"seed": 1}, "importance": {"importance": {"households.cars": 2}}}
    if change == "count":
        given["controls"].loc[30, "count"] += 1
    elif change == "prior":
        given["households"].loc[7, "weight"] += 1
    elif change == "version":
        monkeypatch.setattr(identity, "__version__", "99")
    elif change == "format":
        monkeypatch.setattr(checkpoints, "FORMAT_VERSION", 99)
    fits.clear()
    FittingModel(fitting.Problem(**given), **params.get(change, {})).export(tmp_path)
    assert len(fits) == 12
    assert "Starting afresh" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("damage", "redone"),
    [
        (lambda data: data[:-5], 1),
        (lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:], 1),
        (lambda data: data + bytes(500), 0),
        (lambda data: data[::-1], 6),
    ],
    ids=["cut", "flipped", "padded", "garbled"],
)
def test_damaged_checkpoints_are_redone(tmp_path, expected, fits, damage, redone):
    interrupt(fit_model(), tmp_path, 0.241)
    path = tmp_path / CHECKPOINTS
    path.write_bytes(damage(path.read_bytes()))
    fits.clear()
    assert written(fit_model(), tmp_path) == expected
    assert len(fits) == 6 + redone


def test_checkpoints_give_a_record_whole_or_not_at_all():
    rng, file = np.random.default_rng(0), io.BytesIO()
    records = {str(at): rng.bytes(at * 7) for at in range(5)}
    first = checkpoints.Checkpoints(file, "key")
    for name, packed in records.items():
        first.add(name, packed)
    sound = file.getvalue()
    for at in range(len(sound)):
        for data in (sound[:at], sound[:at] + bytes([sound[at] ^ 64]) + sound[at + 1 :]):
            file = io.BytesIO(data)
            checkpoints.Checkpoints(file, "key").add("later", b"x")
            read = checkpoints.Checkpoints(file, "key")
            assert read.get("later") == b"x"
            assert read.found <= len(records)
            assert all(read.get(name) in (None, packed) for name, packed in records.items())


def test_packed_arrays_keep_their_layout_and_hold_no_objects():
    table = np.arange(12.0).reshape(3, 4)
    given = (table, table.T, table[:, ::2], np.empty((0, 2), np.int16), table > 3)
    for before, after in zip(given, disk_store.unpack(disk_store.pack(given)), strict=True):
        np.testing.assert_array_equal(before, after, strict=True)
        assert after.flags.fnc == before.flags.fnc
    with pytest.raises(ValueError, match="OBJECT"):
        disk_store.unpack(b'[["|O", [1], "C"]]\n' + bytes(8))


def test_a_second_run_into_the_folder_is_refused(tmp_path, expected):
    def second():
        with pytest.raises(InputError, match="another run is writing there"):
            fit_model(seed=1).save(tmp_path)

    assert written(fit_model(), tmp_path, progress=(progress := once(0.3, second))) == expected
    assert progress.at


def test_the_result_outlives_the_checkpoints(tmp_path, fits, monkeypatch):
    monkeypatch.setattr(disk_store, "_IN_MEMORY", 1)
    (model := fit_model()).export(tmp_path)
    persons, weights = model.result.persons, next(model.result.weights())
    assert len(fits) == 12
    straight = fit_model().result
    assert persons.equals(straight.persons)
    assert weights.equals(next(straight.weights()))
