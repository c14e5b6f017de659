"""A sampler of independent draws, which come in numbered blocks."""

import struct
from typing import Protocol

import numpy as np

from pixrs.solver.parallel import in_threads
from pixrs.solver.sampler import Sampler
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError

_STATE = struct.Struct("<Q")


class Draws(Protocol):
    """It can be pickled, and used from several threads at once."""

    @property
    def block(self) -> int:
        """How many samples a block holds."""

    def draw(self, index: int, threads: int | None) -> Floats:
        """The block with this number, which depends on nothing else."""


class Blocks:
    """A task is a range of samples, cut from whole blocks."""

    def __init__(self, draws: Draws) -> None:
        self._draws = draws

    def run(self, task: range, threads: int | None) -> Floats:
        size = self._draws.block
        indices = range(task.start // size, -(-task.stop // size))
        within = threads if len(indices) == 1 else 1
        blocks = in_threads(lambda index: self._draws.draw(index, within), indices, threads)
        whole = np.concatenate(list(blocks))
        return whole[task.start % size :][: len(task)]


class Independent(Sampler):
    def __init__(self, draws: Draws, threads: int | None) -> None:
        super().__init__(threads)
        self.engine = Blocks(draws)
        self._block = draws.block
        self._made = self._issued = 0

    @property
    def made(self) -> int:
        return self._made

    def next_task(self, total: int, size: int) -> range | None:
        stop = self._issued + size
        task = range(self._issued, min(stop + -stop % self._block, total))
        self._issued += len(task)
        return task or None

    def accept(self, result: Floats) -> Floats:
        self._made += len(result)
        return result

    def state(self) -> bytes:
        return _STATE.pack(self._made)

    def restore(self, state: bytes) -> None:
        if len(state) != _STATE.size:
            raise SpecError("the saved state of the sampler does not belong to this problem")
        self._made = self._issued = _STATE.unpack(state)[0]
