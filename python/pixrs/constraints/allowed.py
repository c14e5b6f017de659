"""The Hubble times that a polytope of models allows."""

import math
from collections.abc import Sequence

from pixrs.constraints.assembly import ANY_TIME, HUBBLE_KINDS, LensProgram, to_polytope
from pixrs.solver import EmptyPolytope, shared_range
from pixrs.solver.polytope import Polytope
from pixrs.specification.values import Range

# An h below this, per Gyr, is zero within the solver's tolerance.
_ZERO_H = 1e-7


def allowed_times(polytope: Polytope, threads: int | None = None) -> Range | None:
    """The lowest and highest Hubble time in a polytope, or None if it holds no model."""
    try:
        low, high = shared_range(polytope, threads)
    except EmptyPolytope:
        return None
    if high < _ZERO_H:
        return None  # Delays that contradict each other can all be met when h is zero.
    return 1 / high, 1 / low if low >= _ZERO_H else math.inf


def own_times(
    programs: Sequence[LensProgram], joint: Range | None, threads: int | None = None
) -> list[Range | None]:
    """What each lens allows alone and without bounds on H0, given what all allow together."""
    if len(programs) == 1 and not set(programs[0].kinds) & set(HUBBLE_KINDS):
        return [joint]
    return [allowed_times(to_polytope([p.within(ANY_TIME)]), threads) for p in programs]


def overlap(*ranges: Range) -> Range | None:
    """What some ranges have in common."""
    low, high = max(r[0] for r in ranges), min(r[1] for r in ranges)
    return (low, high) if low <= high else None
