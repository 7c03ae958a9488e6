"""A run's notices and failures, which are no part of its result and stay out of its report."""

import sys

from synthdash.core.errors import SynthdashError


class RunError(SynthdashError):
    """The input is fine, but a worker, the cluster or the disk failed. The run can be resumed."""


def notice(message: str) -> None:
    """Print a line on standard error, over the progress bar if there is one."""
    if sys.stderr is not None:
        print("\r\x1b[K" * sys.stderr.isatty() + message, file=sys.stderr, flush=True)
