"""A spec made ready for the solver."""

import os
from dataclasses import dataclass
from functools import cached_property

from pixrs.constraints.assembly import LensProgram, assemble, to_polytope
from pixrs.constraints.polytope import Polytope
from pixrs.errors import SpecError
from pixrs.spec import ResolvedSpec, Spec, read_spec, resolve

SpecLike = Spec | str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Problem:
    spec: ResolvedSpec

    @cached_property
    def programs(self) -> list[LensProgram]:
        """The named constraints of each lens, in the order of the polytope's blocks."""
        return assemble(self.spec)

    @cached_property
    def polytope(self) -> Polytope:
        return to_polytope(self.programs)


def prepare(spec: SpecLike, **overrides: object) -> Problem:
    """The problem of a spec or a lens file, with any top-level keys that are not None replaced."""
    if isinstance(spec, str | os.PathLike):
        spec = read_spec(spec)
    if not isinstance(spec, Spec):
        raise SpecError(f"expected a Spec or the path of a lens file, not {type(spec).__name__}")
    if changes := {key: value for key, value in overrides.items() if value is not None}:
        spec = spec.replace(**changes)
    return Problem(resolve(spec))
