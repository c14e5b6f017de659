"""`sample_polytope`: the samplers, for any polytope."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pixrs.fitting.samplers import polytope_sampler
from pixrs.solver import available_memory
from pixrs.solver.linprog import linprog_polytope, measured_from
from pixrs.solver.polytope import Polytope
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError


def sample_polytope(
    A_ub: ArrayLike | None,
    b_ub: ArrayLike | None,
    A_eq: ArrayLike | None = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    samples: int = 1000,
    seed: int = 0,
    *,
    sampler: str = "S",
    threads: int | None = None,
) -> Floats:
    """Points x with `A_ub x ≤ b_ub`, `A_eq x = b_eq` and x within `bounds`, one to a row.

    Args:
        A_ub, b_ub, A_eq, b_eq: As in `scipy.optimize.linprog`; dense or sparse, or None.
        bounds: One (low, high) pair for all unknowns, or one for each. None is an open end.
        samples: How many points.
        seed: The same seed gives the same points.
        sampler: "S" for Algorithm S, or "uniform".
        threads: By default all cores. The points do not depend on it.

    Raises:
        SpecError: The arguments are malformed, or the polytope is unbounded.
        InfeasibleError: The polytope is empty.
        NumericalError: The solver could not keep its accuracy.
    """
    samples, seed = _whole("samples", samples, 1), _whole("seed", seed, 0)
    polytope = linprog_polytope(A_ub, b_ub, A_eq, b_eq, bounds)
    kind = polytope_sampler(sampler)
    needed = kind.working_memory(polytope, threads) + 8 * samples * polytope.size
    if (available := available_memory()) is not None and needed > available:
        raise SpecError(
            f"this would take about {needed / 1e9:.3g} GB of memory, and there are "
            f"{available / 1e9:.3g}; ask for fewer samples, unknowns or threads"
        )
    points = np.empty((samples, polytope.size - 1))
    (block,) = polytope.blocks
    # Tolerances are relative to an unknown's size, and would swallow a narrow range far from zero.
    origin = np.nan_to_num(
        np.zeros(polytope.size).clip(block.lower, block.upper), posinf=0, neginf=0
    )
    stream = kind(Polytope((measured_from(origin, block),)), seed, threads)
    for batch in stream.batches(samples):
        moved_back = (batch + origin).clip(block.lower, block.upper)
        points[stream.made - len(batch) : stream.made] = moved_back[:, :-1]
    return points


def _whole(name: str, value: object, least: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) < 2**64
    ):
        raise SpecError(f"{name}: expected a whole number from {least} up, not {value!r}")
    return int(value)
