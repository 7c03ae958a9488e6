"""Local workers give the bytes that one process gives."""

import subprocess
import sys

import numpy as np
import psutil
import pytest

from synthdash import FittingModel, PairingModel, SynthdashError, fitting
from synthdash.cli import main
from synthdash.io.readers.source import Source
from synthdash.parallel.local_workers import LocalWorkers
from tests.io.tasks.populationsim.projects import SETTINGS, project, zipped
from tests.parallel.cases import assembly_model, contents, fit_model, once, written


@pytest.fixture(scope="module")
def pool():
    """Two workers for many runs, as each takes a second to start."""
    yield (shared := LocalWorkers(2))
    LocalWorkers.close(shared)


@pytest.fixture
def shared(pool, monkeypatch):
    monkeypatch.setattr(pool, "close", lambda: None)
    monkeypatch.setattr("synthdash.parallel.local_workers.LocalWorkers", lambda _: pool)


@pytest.mark.parametrize(
    ("fitter", "integerizer"),
    [
        *zip(
            fitting.FITTERS,
            np.resize([*fitting.INTEGERIZERS, "none"], len(fitting.FITTERS)).tolist(),
            strict=True,
        )
    ],
)
def test_every_method_fits_alike(tmp_path, shared, fits, fitter, integerizer):
    params = {"fitter": fitter, "integerizer": integerizer, "iterations": 10}
    spread = written(fit_model(**params), tmp_path / "a", workers=2)
    assert not fits
    (alone := fit_model(**params)).solve()  # in memory, so nothing is packed or pickled
    assert spread == written(alone, tmp_path / "b")


@pytest.mark.parametrize("method", assembly_model().param.method.objects)
def test_every_method_assembles_alike(tmp_path, shared, method):
    params = {"method": method, "repeats": 2, "tabu_iterations": 20}
    (alone := assembly_model(**params)).solve()
    expected = written(alone, tmp_path / "b")
    assert written(assembly_model(**params), tmp_path / "a", workers=2) == expected


def test_fits_within_expansion_factors_are_alike(tmp_path, shared):
    files, factors = project()[0], "max_expansion_factor: 1.02\nmin_expansion_factor: 0.98"
    files["configs/settings.yaml"] = SETTINGS.replace("max_expansion_factor: 30", factors)
    spread, alone = (FittingModel.from_files(Source("p.zip", zipped(files))) for _ in range(2))
    assert any("beyond the expansion factors" in warning for warning in alone.warnings)
    assert written(spread, tmp_path / "a", workers=2) == written(alone, tmp_path / "b")


def test_a_script_needs_no_guard_and_no_dask(tmp_path, command):
    (script := tmp_path / "script.py").write_text(
        "import sys, synthdash\n"
        "model = synthdash.FittingModel.from_files('in', iterations=1000)\n"
        "model.export('a', 'matsim', workers=2)\n"
        "print({'dask', 'distributed'} & set(sys.modules))\n"
    )
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "set()\n"
    warning, line = done.stderr.splitlines()  # the script's own, given once and by no worker
    assert 'SynthdashWarning: population.xml.gz: "age" is not in whole years' in warning
    assert line.strip().startswith("model.export(")
    assert main([*command, "--format", "matsim"]) == 0
    assert contents(tmp_path / "a") == contents(tmp_path / "out")


def test_a_dead_worker_is_an_error_and_the_run_resumes(tmp_path, expected, capsys):
    others = set(psutil.Process().children())

    def workers():
        return set(psutil.Process().children()) - others

    with pytest.raises(SynthdashError, match=r"A worker \(process \d+\) .* before its zones"):
        fit_model().export(tmp_path, workers=2, progress=once(0.01, lambda: workers().pop().kill()))
    assert not workers()
    assert written(fit_model(), tmp_path) == expected
    assert "resuming" in capsys.readouterr().err


def test_a_method_that_cannot_be_sent_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(fitting.FITTERS, "entropy", lambda _: iter(()))
    with pytest.raises(SynthdashError, match="cannot be sent to a worker"):
        fit_model().export(tmp_path / "out", workers=2)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("flags", [["--workers", "0"], ["--workers", "-2"], ["--scheduler", ""]])
def test_bad_flags_write_nothing(tmp_path, command, capsys, flags):
    assert main([*command, *flags]) == 2
    assert capsys.readouterr().err.startswith(f"synthdash: {flags[0][2:]}: ")
    assert not (tmp_path / "out").exists()


def test_a_task_without_groups_ignores_them(tmp_path):
    model = PairingModel.example("toy")
    assert written(model, tmp_path / "a", workers=2) == written(model, tmp_path / "b")
