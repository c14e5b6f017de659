"""Somewhere to send tasks: any `concurrent.futures.Executor`, and the base for Dask's client."""

import os
from collections.abc import Callable
from itertools import count
from typing import Any, Protocol

from pixrs import _core
from pixrs.fitting.executors import worker

# Open tasks for each thread: one running, one queued, and one done but waiting for its turn.
_TASKS_PER_THREAD = 3
_MOST_OPEN_TASKS = 3072
_MOST_WAITING_BYTES = 2**28
_FIRST_TASKS = 16  # before the size of a result is known


class Future(Protocol):
    """What the futures of Python and of Dask have in common."""

    def add_done_callback(self, fn: Callable[[Any], object]) -> None: ...
    def result(self) -> worker.Reply | worker.Unprepared: ...
    def cancel(self) -> object: ...


class Pool:
    """The workers of an executor, for the length of one run."""

    task_seconds = 0.25
    """How long a task should take. An executor cannot stop one, so Ctrl-C waits for it."""

    def __init__(self, executor: Any) -> None:
        self._executor = executor
        self._run = os.urandom(16).hex()
        self._calls = count()
        self._parcel = b""
        self._work: Callable[..., object] = worker.work
        # Only a first guess, which the standard pools allow. Replies show the true number.
        self.threads: int = getattr(executor, "_max_workers", None) or 1

    def start(self, parcel: bytes) -> None:
        """Take the pickled engine that every worker needs."""
        self._parcel = parcel

    def window(self, result_bytes: int | None) -> int:
        """How many tasks may be open, given about how large their results are."""
        if result_bytes is None:
            return min(self.threads, _FIRST_TASKS)
        # An executor delivers each result at once, so those that come early wait in memory here.
        return min(self._enough_tasks(), max(2, _MOST_WAITING_BYTES // max(result_bytes, 1)))

    def submit(self, task: bytes, rank: int) -> Future:
        """Send the run's task number `rank`."""
        # There is no way to address a worker, but idle ones take the first tasks between them.
        return self._send(task, self._parcel if rank < self.threads else None)

    def was_turned_away(self, ended: Future) -> bool:
        """Whether a task came to a worker without the engine. Raises what the task raised."""
        return isinstance(ended.result(), worker.Unprepared)

    def resubmit(self, turned_away: Future, task: bytes, rank: int) -> Future:
        return self._send(task, self._parcel)

    def fetch(self, ended: Future) -> worker.Reply | worker.Unprepared:
        return ended.result()

    def waiting(self) -> None:
        """Called now and then while no task ends."""

    def close(self, unfinished: list[Future]) -> None:
        """Leave the executor running, but with nothing more to do for this run."""
        for future in unfinished:
            future.cancel()
        worker.release(self._run)  # The workers may be threads of this process.

    def _enough_tasks(self) -> int:
        return min(_TASKS_PER_THREAD * self.threads, _MOST_OPEN_TASKS)

    def _send(self, task: bytes, parcel: bytes | None, **options: object) -> Future:
        future: Future = self._executor.submit(
            self._work, _core.__version__, self._run, task, parcel, next(self._calls), **options
        )
        return future
