"""What runs on a worker. It keeps a run's engine between tasks, so as to set it up only once."""

import os
import pickle
import threading
import time
from dataclasses import dataclass

from pixrs import _core
from pixrs.solver import Engine, instruction_set
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError

# An executor has no way to tell all of its workers that a run is over.
_MOST_ENGINES = 4
_NAME = os.urandom(8).hex()


@dataclass(frozen=True)
class Reply:
    result: Floats
    seconds: float
    thread: str
    """Differs for each thread of each worker."""
    instruction_set: str


@dataclass(frozen=True)
class Unprepared:
    """The answer of a worker that has not been sent the run's engine."""

    call: int


class _Held:
    """An engine that threads share. It sets itself up in its first task, which runs alone."""

    def __init__(self, parcel: bytes) -> None:
        self._parcel = parcel
        self._engine: Engine | None = None
        self._first = threading.Lock()

    def run(self, task: object) -> tuple[Floats, float]:
        with self._first:
            if self._engine is None:
                engine = pickle.loads(self._parcel)
                outcome = _timed(engine, task)
                self._engine, self._parcel = engine, b""
                return outcome
        return _timed(self._engine, task)


_engines: dict[str, _Held] = {}


def work(
    version: str, run: str, task: bytes, parcel: bytes | None, call: int
) -> Reply | Unprepared:
    """Do one task, of the run whose pickled engine is `parcel` or was sent before.

    Every release takes these same plain arguments, so that it can refuse any other release.
    `call` differs each time, so that no executor answers from its cache.
    """
    require_version(_core.__version__, version, "a worker")
    if parcel is not None:
        hold(run, parcel)
    if (held := _engines.get(run)) is None:
        return Unprepared(call)
    result, seconds = held.run(pickle.loads(task))
    thread = f"{_NAME} {os.getpid()} {threading.get_ident()}"  # Forked workers share the name.
    return Reply(result, seconds, thread, instruction_set())


def hold(run: str, parcel: bytes) -> None:
    _engines.setdefault(run, _Held(parcel))
    for old in list(_engines)[:-_MOST_ENGINES]:
        release(old)


def release(run: str) -> None:
    _engines.pop(run, None)


def require_version(theirs: str | None, ours: str, who: str) -> None:
    if theirs != ours:
        raise SpecError(
            f"{who} has {f'pixrs {theirs}' if theirs else 'no pixrs'}, but this run needs pixrs "
            f"{ours}. Install the same version everywhere, and restart the workers."
        )


def _timed(engine: Engine, task: object) -> tuple[Floats, float]:
    started = time.perf_counter()
    return engine.run(task, 1), time.perf_counter() - started
