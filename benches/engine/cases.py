"""The programs that are timed."""

from dataclasses import dataclass

import numpy as np
import pixrs
from helpers.highs import joint_program
from helpers.lenses import example
from pixrs.fitting.preparing import prepare
from pixrs.solver.polytope import Block, Polytope


@dataclass(frozen=True)
class Case:
    name: str
    pixrad: int | None = None
    lenses: int | None = None
    """The example's lenses are repeated, or cut short, to make this many."""
    one_block: bool = False

    def __str__(self):
        pixrad = f", pixrad {self.pixrad}" if self.pixrad else ""
        return f"{self.name}{pixrad}" + (f", {self.lenses} lenses" if self.lenses else "")

    def spec(self):
        spec = pixrs.read_spec(example(self.name))
        changes = {"pixrad": self.pixrad} if self.pixrad else {}
        lenses = [
            spec.lenses[k % len(spec.lenses)].replace(name=f"lens {k}", **changes)
            for k in range(self.lenses or len(spec.lenses))
        ]
        return spec.replace(lenses=lenses)

    def polytope(self):
        polytope = prepare(self.spec()).polytope
        if not self.one_block:
            return polytope
        matrix, *limits = joint_program(polytope)
        own = [block.weights[:-1] for block in polytope.blocks]
        weights = np.concatenate(
            [*own, [np.hypot.reduce([b.weights[-1] for b in polytope.blocks])]]
        )
        arrays = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data
        return Polytope((Block(*arrays, *limits, weights),))
