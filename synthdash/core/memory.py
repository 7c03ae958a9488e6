"""Refuse work that needs more memory than is available, before it starts."""

import sys
from collections.abc import Callable

from synthdash.core.errors import InputError

_ALWAYS_ALLOWED = 1 << 24
"""Bytes for which the system is not asked, so that small work pays nothing for the check."""

_probe: Callable[[], int] | None = None


def set_probe(probe: Callable[[], int]) -> None:
    """Name the function that asks the system. Importing synthdash names `io.free_memory`'s.

    Linux tells its limits in files, and this layer reads none.
    """
    global _probe
    _probe = probe


def available_bytes() -> int:
    """What this process can still take, within the machine's free memory and its own limits."""
    return _probe() if _probe else sys.maxsize


def require_memory(needed_bytes: float, place: str, what: str, cure: str) -> None:
    """Refuse work that would take more memory than is available.

    `needed_bytes` is what the work adds to what the process holds now. The message reads
    "`place`: `what` needs about 6.1 GB of memory, and 3.2 GB is available. `cure`"
    """
    if needed_bytes > _ALWAYS_ALLOWED and needed_bytes > (available := available_bytes()):
        raise InputError(
            f"{place}: {what} needs about {_amount(needed_bytes)} of memory, and "
            f"{_amount(available)} is available. {cure}"
        )


def _amount(size: float) -> str:
    """A number of bytes for a message.

    >>> _amount(6.14e9), _amount(2.5e8)
    ('6.1 GB', '250 MB')
    """
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"
