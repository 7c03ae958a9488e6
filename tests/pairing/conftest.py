import pytest

from synthdash.io.tasks.examples import pairing_example
from synthdash.pairing import SOLVERS


@pytest.fixture(params=SOLVERS)
def solver(request):
    """Each solver's name in turn."""
    return request.param


@pytest.fixture
def toy():
    return pairing_example("toy")[0]
