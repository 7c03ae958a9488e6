import pytest

from synthdash.fitting.weighting import weights as weighting
from tests.parallel.cases import fit_model, tables, written


@pytest.fixture(scope="session")
def expected(tmp_path_factory):
    """The files of a fit on one worker that nothing disturbed."""
    return written(fit_model(), tmp_path_factory.mktemp("expected"))


@pytest.fixture
def fits(monkeypatch):
    """A list that grows with each block that this process fits."""
    calls, run = [], weighting.run
    monkeypatch.setattr(weighting, "run", lambda *given: calls.append(given) or run(*given))
    return calls


@pytest.fixture
def command(tmp_path):
    """The words that fit the same case from files, into `tmp_path / "out"`."""
    (tmp_path / "in").mkdir()
    for name, table in tables().items():
        table.to_csv(tmp_path / "in" / f"{name}.csv", index=False)
    return ["fit", str(tmp_path / "in"), "--out", str(tmp_path / "out")]
