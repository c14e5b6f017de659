"""Work that releases the GIL, shared between threads."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextvars import copy_context
from typing import TYPE_CHECKING, TypeVar

from pixrs.solver.resources import thread_count
from pixrs.support.progress import watched

if TYPE_CHECKING:
    from concurrent.futures import Future

A = TypeVar("A")
B = TypeVar("B")


def in_threads(work: Callable[[A], B], items: Sequence[A], threads: int | None) -> Iterator[B]:
    """`map(work, items)`. An interrupt or an error cancels the work that is under way."""
    count = min(thread_count(threads), len(items))
    if count <= 1:
        yield from map(work, items)
        return
    from concurrent.futures import ThreadPoolExecutor

    def cancellable(item: A) -> B:
        with watched(cancel=ended):
            return work(item)

    begun: deque[Future[B]] = deque()
    ended = threading.Event()
    with ThreadPoolExecutor(count) as pool:
        try:
            for item in items:
                begun.append(pool.submit(copy_context().run, cancellable, item))
                if len(begun) > 2 * count:
                    yield begun.popleft().result()
            while begun:
                yield begun.popleft().result()
        finally:
            ended.set()
