"""Single linear programs over a polytope."""

from __future__ import annotations

import numpy as np

from pixrs import _core
from pixrs.solver.polytope import Polytope
from pixrs.solver.resources import thread_count
from pixrs.support.arrays import Floats


def to_native(polytope: Polytope) -> _core.Polytope:
    """The polytope as the extension holds it."""
    return _core.Polytope(polytope.blocks)


def shared_range(polytope: Polytope, threads: int | None = None) -> tuple[float, float]:
    """The least and greatest value of the shared unknown; an open end is infinite.

    Raises `EmptyPolytope` if it has none.
    """
    return to_native(polytope).shared_range(thread_count(threads))


def maximize(polytope: Polytope, objective: Floats, threads: int | None = None) -> Floats:
    """A vertex at which `objective · point` is greatest.

    Raises `EmptyPolytope`, or `UnboundedPolytope` if the objective has no greatest value.
    """
    objective = np.ascontiguousarray(objective, dtype=float)
    return to_native(polytope).maximize(objective, thread_count(threads))
