"""Keeping a pool busy with a sampler's tasks, and giving the sampler their results in order."""

import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from queue import Empty, SimpleQueue

from pixrs.fitting.executors.dask import DaskPool
from pixrs.fitting.executors.pool import Future, Pool
from pixrs.fitting.executors.worker import Reply
from pixrs.solver import Sampler, instruction_set, next_size
from pixrs.support.arrays import Floats
from pixrs.support.errors import PixrsError, SpecError
from pixrs.support.progress import check_cancelled
from pixrs.support.text import shown

_WAKE_SECONDS = 0.5  # On Windows, Ctrl-C cannot end a wait.


@dataclass
class _Task:
    pickled: bytes
    size: int
    future: Future
    ended: bool = False


class Spread:
    """Does what `Sampler.batches` does, with the engine's work done by an executor, once.

    `tell` is for remarks to the user while it works.
    """

    def __init__(self, executor: object, tell: Callable[[str], None]) -> None:
        self._pool = _open_pool(executor, tell)
        self._open: dict[int, _Task] = {}
        self._open_samples = 0
        self._accepted = 0
        self._ended: SimpleQueue[int] = SimpleQueue()
        self._size = 1
        self._result_bytes: int | None = None
        self._threads: set[str] = set()
        self._instruction_sets: set[str] = set()

    @property
    def notes(self) -> tuple[str, ...]:
        own = instruction_set()
        return tuple(
            f"Some workers used the {other} instruction set, and the caller {own}. The models are "
            "as good, but may differ from those of a run on one machine."
            for other in sorted(self._instruction_sets - {own})
        )

    def batches(self, sampler: Sampler, total: int) -> Iterator[Floats]:
        sampler.threads = 1  # which is what each task gets
        try:
            with _failures():
                self._pool.start(pickle.dumps(sampler.engine, pickle.HIGHEST_PROTOCOL))
            while self._fill(sampler, total):
                with _failures():
                    reply = self._oldest_reply()
                self._learn(reply, self._open.pop(self._accepted).size)
                self._accepted += 1
                yield sampler.accept(reply.result)
        finally:
            self._pool.close([task.future for task in self._open.values()])

    def _fill(self, sampler: Sampler, total: int) -> bool:
        """Open as many tasks as there is room for, and say whether any is open."""
        while len(self._open) < self._pool.window(self._result_bytes):
            # Tasks shrink toward the end of the run, so that the workers finish together.
            left = total - sampler.made - self._open_samples
            size = min(self._size, max(left // self._pool.threads // 2, self._size // 4, 1))
            if (task := sampler.next_task(total, size)) is None:
                break
            rank, pickled = self._accepted + len(self._open), pickle.dumps(task)
            with _failures():
                self._open[rank] = _Task(pickled, size, self._pool.submit(pickled, rank))
                self._watch(rank)
            self._open_samples += size
        return bool(self._open)

    def _watch(self, rank: int) -> None:
        ended = self._ended  # A callback that held `self` would keep the run's results alive.
        self._open[rank].future.add_done_callback(lambda _: ended.put(rank))

    def _oldest_reply(self) -> Reply:
        oldest = self._open[self._accepted]
        while not oldest.ended:
            check_cancelled()
            try:
                rank = self._ended.get(timeout=_WAKE_SECONDS)
            except Empty:
                self._pool.waiting()
                continue
            self._settle(rank)
        while not isinstance(reply := self._pool.fetch(oldest.future), Reply):
            # Its worker died with the result, and the task ran again on a new one.
            oldest.future = self._pool.resubmit(oldest.future, oldest.pickled, self._accepted)
        return reply

    def _settle(self, rank: int) -> None:
        task = self._open[rank]
        if self._pool.was_turned_away(task.future):
            task.future = self._pool.resubmit(task.future, task.pickled, rank)
            self._watch(rank)
        else:
            task.ended = True

    def _learn(self, reply: Reply, size: int) -> None:
        self._open_samples -= size
        self._size = next_size(size, reply.seconds, self._pool.task_seconds)
        self._result_bytes = reply.result.nbytes * self._size // size
        self._threads.add(reply.thread)
        self._pool.threads = max(self._pool.threads, len(self._threads))
        self._instruction_sets.add(reply.instruction_set)


def _open_pool(executor: object, tell: Callable[[str], None]) -> Pool:
    if (dask := sys.modules.get("distributed")) and isinstance(executor, dask.Client):
        with _failures():
            return DaskPool(executor, tell)
    if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
        raise SpecError(
            "executor: expected a Dask Client or a concurrent.futures.Executor, "
            f"not {shown(executor)}"
        )
    return Pool(executor)


@contextmanager
def _failures() -> Iterator[None]:
    """Each executor has its own errors for a dead worker, a lost scheduler or a closed pool."""
    try:
        yield
    except (PixrsError, MemoryError):
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0]
        mend = (
            " Install this version of pixrs on every worker."
            if isinstance(error, ImportError)
            else ""
        )
        raise PixrsError(f"the workers failed ({type(error).__name__}: {cause}).{mend}") from error
