"""A spec made ready for the solver."""

from dataclasses import dataclass
from functools import cached_property

from pixrs.constraints.assembly import LensProgram, assemble, to_polytope
from pixrs.solver.polytope import Polytope
from pixrs.specification import ResolvedSpec


@dataclass(frozen=True, eq=False)
class Problem:
    spec: ResolvedSpec
    assembled: list[LensProgram] | None = None
    """Its programs, if another problem has made them already."""

    @cached_property
    def programs(self) -> list[LensProgram]:
        """The named constraints of each lens, in the order of the polytope's blocks."""
        return self.assembled or assemble(self.spec)

    @cached_property
    def polytope(self) -> Polytope:
        return to_polytope(self.programs)
