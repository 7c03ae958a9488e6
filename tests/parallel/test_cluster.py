"""A real `dask scheduler` and two `dask worker` processes, on loopback."""

import json
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pytest

from synthdash import SynthdashError
from synthdash.cli import main
from synthdash.parallel import cluster, identity
from tests.parallel.cases import contents, fit_model, once, written

distributed = pytest.importorskip("distributed")


@contextmanager
def dask(folder, *words):
    """Each process has a folder of its own, and is told of no other."""
    folder.mkdir()
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with (folder / "log").open("w") as log:
        command = [sys.executable, "-m", "dask", *words, *local]
        with subprocess.Popen(command, cwd=folder, stdout=log, stderr=log) as process:
            try:
                yield process
            finally:
                process.kill()


def address_in(file):
    for _ in range(600):
        with suppress(OSError, ValueError):
            return json.loads(file.read_text())["address"]
        time.sleep(0.1)
    raise AssertionError("The scheduler did not start.")


def test_a_cluster_gives_the_same_bytes_and_survives_a_worker(
    tmp_path, expected, fits, capsys, monkeypatch
):
    def run(name, **options):
        return written(fit_model(), tmp_path / name, scheduler=address, **options)

    with dask(tmp_path / "s", "scheduler", "--port", "0", "--scheduler-file", "at") as scheduler:
        address = address_in(tmp_path / "s/at")
        words = ("worker", address, "--no-nanny", "--nthreads")
        with monkeypatch.context() as patch, pytest.raises(SynthdashError, match="has no workers"):
            patch.setattr(cluster, "WAITING", 0.5)
            run("none")
        with dask(tmp_path / "1", *words, "1") as first, dask(tmp_path / "2", *words, "2"):
            with distributed.Client(address, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=60)
                assert run("both") == expected
                done = client.run(lambda dask_worker: dask_worker.state.executed_count)
                assert min(done.values()) > 2
                with pytest.raises(SynthdashError, match="a Worker answers"):
                    fit_model().export(tmp_path / "none", scheduler=min(done))
            assert "warning" not in capsys.readouterr().err

            assert run("one", progress=(stop := once(0.1, first.kill))) == expected
            assert stop.at < 0.8 and first.wait() != 0
            assert not fits

            with monkeypatch.context() as patch:
                patch.setattr(identity, "__version__", "99")
                with pytest.raises(SynthdashError, match=r"versions differ.* not 99"):
                    run("newer")

            with pytest.raises(SynthdashError, match="the scheduler was lost"):
                run("lost", progress=once(0.1, scheduler.kill))
    assert written(fit_model(), tmp_path / "lost") == expected
    assert "resuming" in capsys.readouterr().err
    assert not {"none", "newer"} & set(contents(tmp_path))


@pytest.mark.parametrize("listening", [False, True])
def test_an_address_that_does_not_answer(tmp_path, command, capsys, monkeypatch, listening):
    monkeypatch.setattr(cluster, "CONNECTING", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listening:
            ours.listen()
        assert main([*command, "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}"]) == 2
    assert "cannot reach a Dask scheduler" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("address", ["127.0.0.1:abc", "http://127.0.0.1:0", "tcp://127.0.0.1"])
def test_a_malformed_address_is_refused_before_connecting(command, capsys, monkeypatch, address):
    monkeypatch.setattr(distributed, "Client", lambda *_, **__: pytest.fail("It connected."))
    assert main([*command, "--scheduler", address]) == 2
    assert "Give the address that `dask scheduler` printed" in capsys.readouterr().err


def test_without_dask_the_extra_is_named(command, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main([*command, "--scheduler", "unused"]) == 2
    assert "synthdash[cluster]" in capsys.readouterr().err
