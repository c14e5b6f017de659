"""The uniform sampler: several chains of a billiard walk (Gryazina & Polyak 2014).

No core can help another with a walk, so each chain is spun from several strands. They start from
points that the chain passed in its pilot run, and take turns to give it `_TURN` samples.
"""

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

# A state is the seed, the number of samples made and the residual, and then the latest point of
# each strand that has begun. A file from before there were strands has one point for each chain.
_HEADER = struct.Struct("<QQdd")
_NUMBER = np.dtype("<f8")
_TURN = 8


class Leg(NamedTuple):
    """A stretch of one strand: the samples with these numbers, which follow `start`."""

    numbers: list[int]
    start: Floats


class Flights:
    """Carries strands on. A task is some legs. Its pickle holds the results of the pilot run."""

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
        self.chains, self._strands = walk.chains, len(walk.starts)
        self._concurrent = False
        self._go_on_from(0, walk.starts, Residual(0.0, 0.0))

    @classmethod
    def working_memory(cls, polytope: Polytope, threads: int | None = None) -> int:
        walk = _core.Walk.working_memory(to_native(polytope))
        return super().working_memory(polytope, threads) + walk

    def _go_on_from(self, made: int, latest: Floats, residual: Residual) -> None:
        self._made = made
        self._latest = latest
        """The last sample of each strand that has been returned."""
        self._ahead = [latest[:0]] * self._strands
        """The samples of each strand that wait for those of the others."""
        self._open: deque[tuple[Leg, ...]] = deque()
        self._residual = residual

    @property
    def made(self) -> int:
        return self._made

    @property
    def residual(self) -> Residual:
        return self._residual

    def next_task(self, total: int, size: int) -> tuple[Leg, ...] | None:
        threads, strands = thread_count(self.threads), range(self._strands)
        self._concurrent |= bool(self._open)
        if self._concurrent:
            # A caller that runs tasks side by side gets the strands apart.
            busy = {self._strand(leg.numbers[0]) for task in self._open for leg in task}
            firsts = sorted(map(self._first_missing, strands))
            each = -(-size // min(threads, self._strands))
            # A strand that is a whole leg ahead waits, as its samples cannot be returned or saved.
            horizon = min(total, firsts[0] + self._strands * (each + _TURN))
            free = [self._strand(first) for first in firsts if first < horizon]
            free = [strand for strand in free if strand not in busy][:threads]
            task = tuple(self._leg(strand, total, each) for strand in free)
        else:
            # Enough to give every thread a strand.
            groups = -(-min(threads, self._strands) // self.chains)
            end = self._made + size + -size % (self.chains * (_TURN * groups if groups > 1 else 1))
            legs = (self._leg(strand, min(end, total)) for strand in strands)
            task = tuple(leg for leg in legs if leg.numbers)
        if task:
            self._open.append(task)
        return task or None

    def _strand(self, number: int) -> int:
        place, chain = divmod(number, self.chains)
        return (place // _TURN * self.chains + chain) % self._strands

    def _number(self, strand: int, rank: int) -> int:
        """Which sample of the run is a strand's own sample `rank`."""
        (group, chain), (turns, rest) = divmod(strand, self.chains), divmod(rank, _TURN)
        return turns * _TURN * self._strands + (group * _TURN + rest) * self.chains + chain

    def _rank(self, strand: int, number: int) -> int:
        """How many of a strand's samples come before a sample of the run."""
        turns, rest = divmod(number, _TURN * self._strands)
        begun = -((self._number(strand, 0) - rest) // self.chains)
        return turns * _TURN + min(max(begun, 0), _TURN)

    def _found(self, strand: int) -> int:
        return self._rank(strand, self._made) + len(self._ahead[strand])

    def _first_missing(self, strand: int) -> int:
        return self._number(strand, self._found(strand))

    def _numbers(self, strand: int, ranks: range) -> list[int]:
        return [self._number(strand, rank) for rank in ranks]

    def _leg(self, strand: int, end: int, most: int | None = None) -> Leg:
        ranks = range(self._found(strand), self._rank(strand, end))[:most]
        start = self._ahead[strand][-1] if len(self._ahead[strand]) else self._latest[strand]
        return Leg(self._numbers(strand, ranks), start.copy())

    def accept(self, result: Floats) -> Floats:
        for leg in self._open.popleft():
            strand, count = self._strand(leg.numbers[0]), len(leg.numbers)
            self._ahead[strand] = np.concatenate([self._ahead[strand], result[:count]])
            result = result[count:]

        complete = min(map(self._first_missing, range(self._strands)))
        batch = np.empty((complete - self._made, self._latest.shape[1]))
        for strand, ahead in enumerate(self._ahead):
            if ranks := range(self._rank(strand, self._made), self._rank(strand, complete)):
                batch[np.subtract(self._numbers(strand, ranks), self._made)] = ahead[: len(ranks)]
                self._latest[strand] = ahead[len(ranks) - 1]
                self._ahead[strand] = ahead[len(ranks) :]
        self._made = complete
        equality, inequality = self.engine.walk.residual(batch)
        self._residual = Residual(
            max(equality, self._residual.equality), max(inequality, self._residual.inequality)
        )
        return batch

    def state(self) -> bytes:
        residual = self._residual
        header = _HEADER.pack(self._seed, self._made, residual.equality, residual.inequality)
        begun = self.chains * (1 + self._made // (_TURN * self.chains))
        return header + self._latest[:begun].astype(_NUMBER).tobytes()

    def restore(self, state: bytes) -> None:
        foreign = SpecError("the saved state of the sampler does not belong to this problem")
        latest = self.engine.walk.starts
        groups, spare = divmod(len(state) - _HEADER.size, latest[: self.chains].nbytes)
        if spare or not 0 < groups * self.chains <= self._strands:
            raise foreign
        seed, made, *residual = _HEADER.unpack_from(state)
        if seed != self._seed:
            raise foreign
        points = np.frombuffer(state, _NUMBER, offset=_HEADER.size)
        latest[: groups * self.chains] = points.reshape(-1, latest.shape[1])
        try:
            self.engine.walk.residual(latest)
        except NumericalError:
            raise foreign from None
        self._go_on_from(made, latest, Residual(*residual))
