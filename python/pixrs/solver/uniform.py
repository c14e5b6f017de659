"""The uniform sampler: several chains of a billiard walk (Gryazina & Polyak 2014)."""

import struct
from collections import deque
from typing import NamedTuple

import numpy as np

from pixrs import _core
from pixrs.solver.polytope import Polytope
from pixrs.solver.programs import to_native
from pixrs.solver.resources import thread_count
from pixrs.solver.sampler import PolytopeSampler, Residual
from pixrs.support.arrays import Floats
from pixrs.support.errors import NumericalError, SpecError

# A state is the seed, the number of samples made and the residual, and then each chain's point.
_HEADER = struct.Struct("<QQdd")
_NUMBER = np.dtype("<f8")


class Leg(NamedTuple):
    """A stretch of one chain: `samples` of them from number `first`, which follows `start`."""

    first: int
    samples: int
    start: Floats


class Flights:
    """Carries chains on. A task is some legs. Its pickle holds the results of the pilot run."""

    def __init__(self, polytope: Polytope, walk: _core.Walk) -> None:
        self._polytope = polytope
        self.walk = walk

    def __getstate__(self) -> tuple[Polytope, bytes]:
        return self._polytope, self.walk.plan()

    def __setstate__(self, state: tuple[Polytope, bytes]) -> None:
        self._polytope, plan = state
        self.walk = _core.Walk.from_plan(to_native(self._polytope), plan, 1)

    def run(self, task: tuple[Leg, ...], threads: int | None) -> Floats:
        return self.walk.samples(task, thread_count(threads))


class Uniform(PolytopeSampler):
    engine: Flights

    def __init__(self, polytope: Polytope, seed: int, threads: int | None = None) -> None:
        super().__init__(polytope, seed, threads)
        self._seed = seed
        walk = _core.Walk(to_native(polytope), seed, thread_count(threads))
        self.engine = Flights(polytope, walk)
        self.chains = len(walk.starts)
        self._concurrent = False
        self._go_on_from(0, walk.starts, Residual(0.0, 0.0))

    @classmethod
    def working_memory(cls, polytope: Polytope, threads: int | None = None) -> int:
        walk = _core.Walk.working_memory(to_native(polytope))
        return super().working_memory(polytope, threads) + walk

    def _go_on_from(self, made: int, latest: Floats, residual: Residual) -> None:
        self._made = made
        self._latest = latest
        """The last sample of each chain that has been returned."""
        self._ahead = [latest[:0]] * self.chains
        """The samples of each chain that wait for those of the others."""
        self._open: deque[tuple[Leg, ...]] = deque()
        self._residual = residual

    @property
    def made(self) -> int:
        return self._made

    @property
    def residual(self) -> Residual:
        return self._residual

    def next_task(self, total: int, size: int) -> tuple[Leg, ...] | None:
        # A caller that runs tasks side by side gets the chains apart, as no chain can be split.
        self._concurrent |= bool(self._open)
        busy = {leg.first % self.chains for task in self._open for leg in task}
        firsts = sorted(map(self._first_missing, range(self.chains)))
        width = min(thread_count(self.threads), self.chains) if self._concurrent else self.chains
        each = -(-size // width)
        # A chain that is a whole leg ahead waits, as its samples cannot be returned or saved.
        horizon = min(total, firsts[0] + self.chains * (each + 1))
        firsts = [first for first in firsts if first < horizon and first % self.chains not in busy]
        if not firsts:
            return None
        self._open.append(tuple(self._leg(first, each, total) for first in firsts[:width]))
        return self._open[-1]

    def _first_missing(self, chain: int) -> int:
        unreturned = self._made + (chain - self._made) % self.chains
        return unreturned + self.chains * len(self._ahead[chain])

    def _leg(self, first: int, most: int, total: int) -> Leg:
        chain = first % self.chains
        start = self._ahead[chain][-1] if len(self._ahead[chain]) else self._latest[chain]
        return Leg(first, min(most, len(range(first, total, self.chains))), start.copy())

    def accept(self, result: Floats) -> Floats:
        for leg in self._open.popleft():
            chain = leg.first % self.chains
            self._ahead[chain] = np.concatenate([self._ahead[chain], result[: leg.samples]])
            result = result[leg.samples :]

        complete = min(map(self._first_missing, range(self.chains)))
        batch = np.empty((complete - self._made, self._latest.shape[1]))
        for chain, ahead in enumerate(self._ahead):
            places = batch[(chain - self._made) % self.chains :: self.chains]
            places[:], self._ahead[chain] = ahead[: len(places)], ahead[len(places) :]
            if len(places):
                self._latest[chain] = places[-1]
        self._made = complete
        equality, inequality = self.engine.walk.residual(batch)
        self._residual = Residual(
            max(equality, self._residual.equality), max(inequality, self._residual.inequality)
        )
        return batch

    def state(self) -> bytes:
        residual = self._residual
        header = _HEADER.pack(self._seed, self._made, residual.equality, residual.inequality)
        return header + self._latest.astype(_NUMBER).tobytes()

    def restore(self, state: bytes) -> None:
        foreign = SpecError("the saved state of the sampler does not belong to this problem")
        if len(state) != len(self.state()) or _HEADER.unpack_from(state)[0] != self._seed:
            raise foreign
        _, made, *residual = _HEADER.unpack_from(state)
        latest = np.frombuffer(state, _NUMBER, offset=_HEADER.size).reshape(self.chains, -1)
        latest = latest.astype(float)
        try:
            self.engine.walk.residual(latest)
        except NumericalError:
            raise foreign from None
        self._go_on_from(made, latest, Residual(*residual))
