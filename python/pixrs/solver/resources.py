"""The cores and memory that the machine has."""

import os
from collections.abc import Iterator
from contextlib import suppress
from numbers import Integral
from pathlib import Path

from pixrs import _core
from pixrs.support.errors import SpecError

_GROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")


def thread_count(threads: int | None) -> int:
    """How many threads to use: those asked for, up to a few for each core; by default the cores."""
    cores = _core.cores()
    if threads is None:
        return cores
    if isinstance(threads, bool) or not isinstance(threads, Integral) or threads < 1:
        raise SpecError(f"threads: expected a whole number from 1 up, not {threads!r}")
    return min(int(threads), 4 * cores)


def available_memory() -> int | None:
    """The most bytes that this process could use, or None if the system does not say."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for path in _group_limits():
        with suppress(ValueError, OSError):
            limits.append(int(Path(path).read_text()))
    with suppress(ImportError):
        import resource

        limits += [
            resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)
        ]
    return min((limit for limit in limits if limit > 0), default=None)


def _group_limits() -> Iterator[Path]:
    """The files in which a container or a batch scheduler may limit this process's memory.

    Any control group from the process's own up to the root can do so.
    """
    lines = ["0::/", "1:memory:/"]
    with suppress(OSError, ValueError):
        lines += _MEMBERSHIP.read_text().splitlines()
    for line in lines:
        controllers, _, group = line.partition(":")[2].partition(":")
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            if not controllers:
                yield _GROUPS / folder / "memory.max"
            elif "memory" in controllers.split(","):
                yield _GROUPS / "memory" / folder / "memory.limit_in_bytes"
