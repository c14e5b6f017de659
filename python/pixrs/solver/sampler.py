"""What every sampler is: a light, sequential part that hands out tasks to a heavy engine."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

from pixrs.solver.polytope import Polytope
from pixrs.solver.programs import to_native
from pixrs.solver.resources import thread_count
from pixrs.support.arrays import Floats

# Tasks are sized to take about this many seconds, which paces progress and saving.
_TASK_SECONDS = 0.5


@dataclass(frozen=True)
class Lever:
    """How far the steps of Algorithm S have magnified rounding errors."""

    mean_log: float
    """The mean of ln k, the paper's measure. Below zero, errors die away."""
    growth: float
    """The most that one rounding error can have grown."""
    repairs: int
    """How often the point was put back on the equalities."""


@dataclass(frozen=True)
class Residual:
    """The most by which any sample misses a constraint."""

    equality: float
    inequality: float


class Engine(Protocol):
    """Does the work of tasks. It can be pickled, and gives the same result wherever it runs."""

    def run(self, task: Any, threads: int | None) -> Floats: ...


class Sampler(ABC):
    """A stream of samples that depends on the problem and the seed alone.

    It does not depend on the size of the tasks, on where they run, or on stopping and going on
    from a `state`.
    """

    engine: Engine
    chains: int = 1
    """Sample i belongs to chain i modulo this."""

    def __init__(self, threads: int | None) -> None:
        self.threads = threads

    @property
    @abstractmethod
    def made(self) -> int:
        """How many samples `accept` has returned, those before a `restore` included."""

    @property
    def residual(self) -> Residual | None:
        return None

    @property
    def lever(self) -> Lever | None:
        return None

    @abstractmethod
    def next_task(self, total: int, size: int) -> Any | None:
        """A small, picklable task for about `size` more samples, on the way to `total` in all.

        None means that all are handed out, or that results must be accepted first.
        """

    @abstractmethod
    def accept(self, result: Floats) -> Floats:
        """Take the result of the oldest open task, and return the samples that it completes."""

    @abstractmethod
    def state(self) -> bytes:
        """All that is needed to go on after the samples made so far. Its size is bounded."""

    @abstractmethod
    def restore(self, state: bytes) -> None:
        """Go on from a `state` of a sampler of the same polytope and seed. Open tasks lapse."""

    def batches(self, total: int) -> Iterator[Floats]:
        """Run tasks in this process until `total` samples have been made. Some give none."""
        size = 1
        while (task := self.next_task(total, size)) is not None:
            started = time.perf_counter()
            result = self.engine.run(task, self.threads)
            size = next_size(max(size, len(result)), time.perf_counter() - started)
            yield self.accept(result)


class PolytopeSampler(Sampler):
    """Raises `EmptyPolytope` or `UnboundedPolytope` at once if there is nothing to sample."""

    @abstractmethod
    def __init__(self, polytope: Polytope, seed: int, threads: int | None = None) -> None:
        super().__init__(threads)

    @classmethod
    def working_memory(cls, polytope: Polytope, threads: int | None = None) -> int:
        """About how many bytes it takes, apart from the samples."""
        return to_native(polytope).working_memory(thread_count(threads))


def next_size(size: int, seconds: float, aim: float = _TASK_SECONDS) -> int:
    """The size of a task of about `aim` seconds, after one of this size took so long."""
    return max(1, min(8 * size, round(size * aim / max(seconds, 1e-6))))
