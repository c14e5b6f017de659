"""A lock that keeps two runs from one output, and that the system drops if its holder dies."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from pixrs.support.atomic import real_path, writing
from pixrs.support.errors import SpecError

# The system's locks belong to a process, so its threads must keep out of each other's way.
_holders: dict[Path, object] = {}


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold `path` for the block, or raise at once if another run holds it."""
    target = real_path(path)
    lock = target.with_name(f".{target.name}.lock")
    holder = object()
    with ExitStack() as held:
        if _holders.setdefault(lock, holder) is not holder:
            raise _busy(path)
        held.callback(_holders.pop, lock)
        with writing(path):
            descriptor = _acquire(lock)
        if descriptor is None:
            raise _busy(path)
        held.callback(_release, lock, descriptor)
        yield


def _busy(path: Path) -> SpecError:
    return SpecError(f"another run is writing {path}; wait for it, or choose another output")


def _acquire(lock: Path) -> int | None:
    while True:
        descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        if not _try_lock(descriptor):
            os.close(descriptor)
            return None
        # The last holder may have removed the file since it was opened here.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), lock.stat()):
                return descriptor
        os.close(descriptor)


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            # Not flock, which forked workers would inherit and hold after the run was killed.
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error means a file system without locks, as some clusters have. Renaming and
        # checksums still keep two runs from making one wrong file there.
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True


def _release(lock: Path, descriptor: int) -> None:
    # Windows cannot remove an open file; elsewhere it must go while it is still held.
    if sys.platform == "win32":
        os.close(descriptor)
    with suppress(OSError):
        lock.unlink()
    if sys.platform != "win32":
        os.close(descriptor)
