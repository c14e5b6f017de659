"""Algorithm S of Coles (2008): a chain that steps along lines through random vertices."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from pixrs import _core
from pixrs.solver.polytope import Polytope
from pixrs.solver.programs import to_native
from pixrs.solver.resources import thread_count
from pixrs.solver.sampler import Lever, PolytopeSampler, Residual
from pixrs.support.arrays import Floats


class Vertices:
    """Finds vertex i, which depends on the polytope, the seed and i alone. A task is a range."""

    def __init__(self, polytope: Polytope, seed: int) -> None:
        self._polytope = polytope
        self._seed = seed
        self._finder: _core.VertexFinder | None = None

    def __reduce__(self) -> tuple[type, tuple[Polytope, int]]:
        return Vertices, (self._polytope, self._seed)

    @cached_property
    def native(self) -> _core.Polytope:
        return to_native(self._polytope)

    def finder(self, threads: int | None) -> _core.VertexFinder:
        if self._finder is None:
            self._finder = _core.VertexFinder(self.native, thread_count(threads))
        return self._finder

    def run(self, task: range, threads: int | None) -> Floats:
        finder = self.finder(threads)
        return finder.vertices(self._seed, task.start, len(task), thread_count(threads))


class AlgorithmS(PolytopeSampler):
    engine: Vertices

    def __init__(self, polytope: Polytope, seed: int, threads: int | None = None) -> None:
        super().__init__(polytope, seed, threads)
        self.engine = Vertices(polytope, seed)
        self._lanes = self.engine.finder(threads).lanes
        self._chain = _core.Chain(self.engine.native, seed)
        self._issued = 0

    @property
    def made(self) -> int:
        return max(0, self._chain.steps - _core.BURN_IN)

    @property
    def lever(self) -> Lever:
        return Lever(*self._chain.lever)

    @property
    def residual(self) -> Residual:
        return Residual(*self._chain.residual)

    def next_task(self, total: int, size: int) -> range | None:
        # So that no thread or lane is left idle.
        size += -size % (thread_count(self.threads) * self._lanes)
        task = range(self._issued, min(self._issued + size, total + _core.BURN_IN))
        self._issued += len(task)
        return task or None

    def accept(self, result: Floats) -> Floats:
        return self._chain.walk(np.ascontiguousarray(result))

    def state(self) -> bytes:
        return self._chain.state()

    def restore(self, state: bytes) -> None:
        self._chain.restore(state)
        self._issued = self._chain.steps
