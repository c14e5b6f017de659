"""A Dask cluster as the pool of a run. `distributed` is imported only to connect to one."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Any

from pixrs import _core
from pixrs.fitting.executors import worker
from pixrs.fitting.executors.pool import Future, Pool
from pixrs.support.errors import SpecError
from pixrs.support.extras import require

_CONNECT_SECONDS = 5
_PATIENCE_SECONDS = 5  # between looks at whether there are any workers
_FETCH_SECONDS = 2
_CLOSING_SECONDS = 0.4


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client of the running scheduler at `address`, for the command line."""
    distributed = require("dask", "distributed")
    # Whatever goes wrong is raised, so Dask's own tracebacks would only repeat it.
    for name in ("distributed", "distributed.client", "tornado", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        _knock(distributed, address)
        client = distributed.Client(address, set_as_default=False)
    except Exception as error:
        silent = isinstance(error, TimeoutError)
        cause = f"no answer in {_CONNECT_SECONDS} s" if silent else error
        raise SpecError(
            f"cannot reach a Dask scheduler at {address} ({cause}). Give the address that "
            "`dask scheduler` printed, such as tcp://127.0.0.1:8786."
        ) from None
    try:
        yield client
    finally:
        with suppress(Exception):
            client.close(timeout=_CLOSING_SECONDS)


def _knock(distributed: ModuleType, address: str) -> None:
    """Raise unless a scheduler answers soon. A client waits for ever on a port that is silent."""
    import asyncio

    async def identity() -> Any:
        security = distributed.Security().get_connection_args("client")
        async with distributed.rpc(address, connection_args=security) as server:
            return await server.identity()

    if not address.strip():
        raise ValueError("the address is empty")
    kind = asyncio.run(asyncio.wait_for(identity(), _CONNECT_SECONDS))["type"]
    if kind in ("Worker", "Nanny"):
        raise ValueError("that is one of its workers")


class DaskPool(Pool):
    """Dask can address each worker, and keeps each result there until it is asked for."""

    task_seconds = 1.0  # Long enough for the scheduler's cost not to show.

    def __init__(self, client: Any, tell: Callable[[str], None]) -> None:
        super().__init__(client)
        self._tell = tell
        self._next_look = time.monotonic() + _PATIENCE_SECONDS
        self._deserted = False
        self._supplied: dict[str, int] = {}  # For a late worker, the first call after its parcel.
        if client.asynchronous:
            raise SpecError("executor: give a Dask client that was made with asynchronous=False")

        # These two are nested so that they are sent whole. A worker that has no pixrs can then
        # say so, rather than die of a message that it cannot unpickle.
        def work(*arguments: Any) -> object:
            from pixrs.fitting.executors.worker import work

            return work(*arguments)

        def version() -> str | None:
            try:
                return str(__import__("pixrs").__version__)
            except ImportError:
                return None

        self._work = work
        for address, theirs in client.run(version, on_error="ignore").items():
            worker.require_version(theirs, _core.__version__, f"the worker at {address}")
        self.threads = sum(client.nthreads().values()) or 1

    def start(self, parcel: bytes) -> None:
        super().start(parcel)
        self._supply(None)

    def window(self, result_bytes: int | None) -> int:
        return self._enough_tasks()

    def submit(self, task: bytes, rank: int) -> Future:
        return self._send(task, None, pure=False, priority=-rank)

    def was_turned_away(self, ended: Any) -> bool:
        if ended.status in ("error", "cancelled"):
            ended.result()
        return ended.type is worker.Unprepared

    def resubmit(self, turned_away: Any, task: bytes, rank: int) -> Future:
        answer = self.fetch(turned_away)
        for address in self._executor.who_has([turned_away]).get(turned_away.key, ()):
            # A new worker turns away several tasks at once, but needs only one parcel.
            if isinstance(answer, worker.Unprepared) and answer.call > self._supplied.get(
                address, -1
            ):
                self._supply([address])
                self._supplied[address] = next(self._calls)
        return self.submit(task, rank)

    def fetch(self, ended: Any) -> worker.Reply | worker.Unprepared:
        # Asked for a result whose worker has just died, Dask tries to reach it for half a minute,
        # although the task has soon run again elsewhere.
        seconds = _FETCH_SECONDS
        while True:
            try:
                answer: worker.Reply | worker.Unprepared = ended.result(timeout=seconds)
            except TimeoutError:
                if ended.status == "error":
                    raise
                if ended.status == "finished":
                    seconds *= 2  # It may only be large.
                self.waiting()
            else:
                return answer

    def waiting(self) -> None:
        if time.monotonic() > self._next_look:
            self._next_look = time.monotonic() + _PATIENCE_SECONDS
            deserted = not self._executor.nthreads()
            if deserted and not self._deserted:
                self._tell("the cluster has no workers; the run goes on as soon as one joins")
            self._deserted = deserted

    def close(self, unfinished: list[Any]) -> None:
        # The scheduler may be gone, and then neither of these may wait for it.
        with suppress(Exception):
            for future in unfinished:
                future.release()
            self._executor.run(worker.release, self._run, callback_timeout=_CLOSING_SECONDS)

    def _supply(self, addresses: list[str] | None) -> None:
        # A worker that this misses turns its first task away, and is supplied then.
        self._executor.run(
            worker.hold, self._run, self._parcel, workers=addresses, on_error="ignore"
        )
