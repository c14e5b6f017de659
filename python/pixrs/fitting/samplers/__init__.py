"""The samplers, by the names that users give them."""

from collections.abc import Callable

from pixrs.constraints.polytope import Polytope
from pixrs.errors import SpecError
from pixrs.solver.algorithm_s import AlgorithmS
from pixrs.solver.sampler import Sampler
from pixrs.solver.uniform import Uniform

_SAMPLERS: dict[str, Callable[[Polytope, int, int | None], Sampler]] = {
    "S": AlgorithmS,
    "uniform": Uniform,
}


def start_sampler(name: str, polytope: Polytope, seed: int, threads: int | None = None) -> Sampler:
    """Raises `EmptyPolytope` or `UnboundedPolytope` if there is nothing to sample."""
    if not isinstance(name, str) or name not in _SAMPLERS:
        raise SpecError(f"sampler: expected {' or '.join(map(repr, _SAMPLERS))}, not {name!r}")
    return _SAMPLERS[name](polytope, seed, threads)
