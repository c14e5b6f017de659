"""Which Hubble times a spec allows, and what stands in the way when it allows none."""

import math
from contextlib import suppress

from pixrs.constraints.assembly import LensProgram, to_polytope
from pixrs.constraints.polytope import Polytope
from pixrs.errors import InfeasibleError, NumericalError
from pixrs.fitting.problem import Problem, SpecLike, prepare
from pixrs.solver import EmptyPolytope, shared_range

Range = tuple[float, float]

# An h below this, per Gyr, is zero within the solver's tolerance.
_ZERO_H = 1e-7


def hubble_range(spec: SpecLike, *, threads: int | None = None) -> Range:
    """The lowest and highest Hubble time, in Gyr, of any model that fits.

    The range lies within the spec's own bounds, and ends in `math.inf` if nothing limits it.
    Raises `InfeasibleError` if no model fits.
    """
    return require_feasible(prepare(spec), threads)


def require_feasible(problem: Problem, threads: int | None = None) -> Range:
    """The Hubble times that a problem allows, or an error that says why there are none."""
    allowed = allowed_times(problem.polytope, threads)
    if allowed is None:
        raise InfeasibleError(f"no model fits. {_explain(problem.programs)}")
    return allowed


def allowed_times(polytope: Polytope, threads: int | None = None) -> Range | None:
    """The lowest and highest Hubble time in a polytope, or None if it holds no model."""
    try:
        low, high = shared_range(polytope, threads)
    except EmptyPolytope:
        return None
    if high < _ZERO_H:
        return None  # Delays that contradict each other can all be met when h is zero.
    return 1 / high, 1 / low if low >= _ZERO_H else math.inf


def conflicting_kinds(program: LensProgram) -> list[str]:
    """Kinds of constraint that no model meets together, though it can if any one is dropped."""
    for kind in program.kinds:
        relaxed = program.without(lambda constraint: constraint.kind == kind)  # noqa: B023
        with suppress(NumericalError):
            if allowed_times(to_polytope([relaxed])) is None:
                program = relaxed
    return program.kinds


def _explain(programs: list[LensProgram]) -> str:
    ranges = {}
    for program in programs:
        allowed = allowed_times(to_polytope([program]))
        if allowed is None:
            return (
                f"In {program.name}, these cannot all hold: "
                f"{', '.join(conflicting_kinds(program))}. Check them, or loosen one."
            )
        ranges[program.name] = allowed
    longest = max(ranges, key=lambda name: ranges[name][0])
    shortest = min(ranges, key=lambda name: ranges[name][1])
    return (
        f"Each lens fits alone, but {longest} needs a Hubble time over {ranges[longest][0]:.4g} "
        f"Gyr and {shortest} one under {ranges[shortest][1]:.4g} Gyr. Check their delays and "
        "redshifts."
    )
