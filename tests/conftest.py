"""Settings that make the suite quick, and the way in which it is shared among the cores."""

import gc
import os

import pytest

# As in the command: idle BLAS threads would spin, on matrices this small. numpy reads it on import.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(20_000, 10, 20)  # as in the server

BROWSER = "tests/browser/"
LONGEST = (BROWSER, "tests/test_notebooks.py", "tests/test_docs.py", "tests/views/")
"""These start first, so that no core is left to finish one of them alone."""


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [not item.nodeid.startswith(start) for start in LONGEST])


def pytest_collection_finish():
    """The libraries and the tests stay for good, and need not be searched for garbage."""
    gc.freeze()


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """Give out whole files, in order. One worker takes every browser test, with one server."""
    from xdist.scheduler import LoadFileScheduling

    class Scheduling(LoadFileScheduling):
        def _split_scope(self, nodeid):
            return BROWSER if nodeid.startswith(BROWSER) else super()._split_scope(nodeid)

    config.option.loadscopereorder = False
    return Scheduling(config, log)
