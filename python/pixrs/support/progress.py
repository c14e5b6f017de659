"""Progress as data, and cancelling, for whoever is watching the work of this thread."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from pixrs.support.errors import CancelledError


class Progress(NamedTuple):
    """How far one stage of the work has come."""

    stage: str
    done: int
    total: int


Watcher = Callable[[Progress], object]

_watchers: ContextVar[tuple[Watcher, ...]] = ContextVar("watchers", default=())
_cancels: ContextVar[tuple[threading.Event, ...]] = ContextVar("cancels", default=())


@contextmanager
def watched(*watchers: Watcher | None, cancel: threading.Event | None = None) -> Iterator[None]:
    """Report the block's progress to these watchers alone, and end it once `cancel` is set."""
    watching = _watchers.set(tuple(watcher for watcher in watchers if watcher is not None))
    cancelling = _cancels.set((*_cancels.get(), cancel) if cancel else _cancels.get())
    try:
        check_cancelled()
        yield
    finally:
        _watchers.reset(watching)
        _cancels.reset(cancelling)


def check_cancelled() -> None:
    """Long loops call this, and so does the extension while it works."""
    if any(event.is_set() for event in _cancels.get()):
        raise CancelledError("the run was cancelled")


def stage(name: str, total: int, done: int = 0) -> Callable[[int], None]:
    """Begin a stage. Call the result with the number of items finished since the last call."""
    watchers = _watchers.get()

    def advance(count: int) -> None:
        nonlocal done
        done += count
        for watcher in watchers:
            watcher(Progress(name, done, total))
        check_cancelled()

    advance(0)
    return advance
