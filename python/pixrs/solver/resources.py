"""The cores and memory that the machine has, and the memory that a polytope needs."""

import os
from contextlib import suppress
from numbers import Integral
from pathlib import Path

from pixrs import _core
from pixrs.constraints.polytope import Polytope
from pixrs.errors import SpecError

# What a container or a batch scheduler allows, which can be far less than the machine has.
_MEMORY_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def thread_count(threads: int | None) -> int:
    """How many threads to use: those asked for, up to a few for each core; by default the cores."""
    cores = _core.cores()
    if threads is None:
        return cores
    if isinstance(threads, bool) or not isinstance(threads, Integral) or threads < 1:
        raise SpecError(f"threads: expected a whole number from 1 up, not {threads!r}")
    return min(int(threads), 4 * cores)


def working_memory(polytope: Polytope, threads: int | None = None, sampler: str = "S") -> int:
    """About how many bytes it takes to sample a polytope, apart from the samples."""
    native = _core.Polytope(polytope.blocks)
    walk = _core.Walk.working_memory(native) if sampler == "uniform" else 0
    return native.working_memory(thread_count(threads)) + walk


def available_memory() -> int | None:
    """The most bytes that this process could use, or None if the system does not say."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for path in _MEMORY_LIMITS:
        with suppress(ValueError, OSError):
            limits.append(int(Path(path).read_text()))
    with suppress(ImportError):
        import resource

        limits += [
            resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)
        ]
    return min((limit for limit in limits if limit > 0), default=None)
