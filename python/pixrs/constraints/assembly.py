"""All the constraints of a spec, lens by lens, and the polytope that they make."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from pixrs.constraints.image_rows import image_constraints
from pixrs.constraints.priors import PRIORS
from pixrs.constraints.rows import Bounds, Constraint, to_block
from pixrs.model.unknowns import Unknowns
from pixrs.solver.polytope import Block, Polytope
from pixrs.specification import ResolvedLens, ResolvedSpec
from pixrs.specification.resolved import hubble_key
from pixrs.specification.values import Range

HUBBLE_KINDS = ("hubble_time", "h0")
ANY_TIME = (0.0, math.inf)


@dataclass(frozen=True, eq=False)
class LensProgram:
    """The unknowns of one lens and the named constraints on them."""

    unknowns: Unknowns
    constraints: tuple[Constraint, ...]

    @property
    def name(self) -> str:
        return self.unknowns.lens.name

    @property
    def kinds(self) -> list[str]:
        """The kinds of constraint that there are, data before priors."""
        return list(dict.fromkeys(constraint.kind for constraint in self.constraints))

    def without(self, unwanted: Callable[[Constraint], bool]) -> "LensProgram":
        return LensProgram(self.unknowns, tuple(c for c in self.constraints if not unwanted(c)))

    def within(self, times: Range, kind: str = "hubble_time") -> "LensProgram":
        """The program with these bounds on the Hubble time, in place of its own."""
        shortest, longest = times
        free = self.without(lambda constraint: constraint.kind in HUBBLE_KINDS)
        if times == ANY_TIME:
            return free
        limits = Bounds(self.unknowns.h, 1 / longest, 1 / shortest if shortest else np.inf)
        return LensProgram(self.unknowns, (*free.constraints, Constraint(kind, limits)))

    def block(self) -> Block:
        # Algorithm S draws its objective in u = h / T, and in the other unknowns as they are.
        weights = np.ones(self.unknowns.size)
        weights[self.unknowns.h] = 1 / self.unknowns.time_scale
        return to_block(self.constraints, weights)


def assemble(spec: ResolvedSpec) -> list[LensProgram]:
    return [assemble_lens(spec, lens) for lens in spec.lenses]


def assemble_lens(spec: ResolvedSpec, lens: ResolvedLens) -> LensProgram:
    unknowns = Unknowns(spec, lens)
    constraints = list(image_constraints(unknowns))
    for prior in PRIORS:
        constraints += prior(lens, unknowns)
    return LensProgram(unknowns, tuple(constraints)).within(spec.hubble_bounds, hubble_key(spec))


def to_polytope(programs: Iterable[LensProgram]) -> Polytope:
    return Polytope(tuple(program.block() for program in programs))
