"""Ask the operating system how much more memory this process can take."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_PROC, _CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")


def free_bytes() -> int:
    """The least of the machine's free memory and the room under each limit on this process.

    The limits are those of `ulimit -v` and `ulimit -d`, and of a container or a batch job. Free
    swap counts, as work that fits in it does end.
    """
    memory, swap = _free_on_machine()
    return max(min(memory + swap, *_room_in_ulimits(), *_room_in_cgroups(swap), sys.maxsize), 0)


def _free_on_machine() -> tuple[int, int]:
    """The memory and the swap that are free."""
    with suppress(OSError, KeyError):
        figures = _figures(_PROC / "meminfo")
        return figures["MemAvailable"], figures["SwapFree"]
    import psutil  # slow to load, and not needed on Linux

    memory = psutil.virtual_memory()
    if sys.platform == "darwin":  # which compresses memory, and adds swap as it is needed
        return memory.total, 0
    return memory.available, psutil.swap_memory().free


def _room_in_ulimits() -> Iterator[int]:
    if sys.platform == "linux":  # Windows has no such limits, and macOS does not enforce them
        import resource

        for kind, held in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                with suppress(OSError, KeyError):
                    limit -= _figures(_PROC / "self/status")[held]
                yield limit


def _room_in_cgroups(free_swap: int) -> Iterator[int]:
    """For this process's control group and each one above it that has a limit, in v2 or v1.

    Cached files count as room, since the kernel drops them before it ends a process.
    """
    try:
        lines = (_PROC / "self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, name = line.partition(":")[2].partition(":")
        if controllers and "memory" not in controllers.split(","):
            continue
        group = PurePosixPath(name.lstrip("/"))
        for folder in (_CGROUPS / controllers / path for path in (group, *group.parents)):
            with suppress(OSError, ValueError):  # a group with no limit has no file, or says "max"
                yield (_room_in_v1 if controllers else _room_in_v2)(folder, free_swap)


def _room_in_v2(group: Path, swap: int) -> int:
    room = _difference(group / "memory.max", group / "memory.current")
    with suppress(OSError, ValueError):
        swap = min(swap, _difference(group / "memory.swap.max", group / "memory.swap.current"))
    return room + swap + _cached(group, "")


def _room_in_v1(group: Path, swap: int) -> int:
    room = _difference(group / "memory.limit_in_bytes", group / "memory.usage_in_bytes") + swap
    with suppress(OSError, ValueError):  # a limit on memory and swap together
        both = group / "memory.memsw.limit_in_bytes", group / "memory.memsw.usage_in_bytes"
        room = min(room, _difference(*both))
    return room + _cached(group, "total_")


def _difference(limit: Path, usage: Path) -> int:
    return int(limit.read_text()) - int(usage.read_text())


def _cached(group: Path, prefix: str) -> int:
    with suppress(OSError):
        figures = _figures(group / "memory.stat")
        return sum(figures.get(f"{prefix}{name}", 0) for name in ("active_file", "inactive_file"))
    return 0


def _figures(file: Path) -> dict[str, int]:
    """The kernel's lines of a name and a number, in bytes."""
    rows = (line.split() for line in file.read_text(errors="replace").splitlines())
    return {
        row[0].rstrip(":"): int(row[1]) * (1024 if row[-1] == "kB" else 1)
        for row in rows
        if len(row) > 1 and row[1].isdecimal()
    }
