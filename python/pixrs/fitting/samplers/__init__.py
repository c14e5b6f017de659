"""How each sampler of the table in `specification.samplers` runs: a module with a `METHOD`."""

from importlib import import_module

from pixrs.fitting.samplers.method import Method
from pixrs.fitting.samplers.on_polytope import PolytopeMethod
from pixrs.solver.polytope import Polytope
from pixrs.solver.sampler import PolytopeSampler
from pixrs.specification.samplers import SAMPLERS
from pixrs.support.errors import SpecError


def method_of(name: str) -> Method:
    method: Method = import_module(f"{__package__}.{SAMPLERS[name].module}").METHOD
    return method


def polytope_sampler(name: object) -> type[PolytopeSampler]:
    known = [key for key, entry in SAMPLERS.items() if entry.on_polytope]
    if not (isinstance(name, str) and name in known):
        raise SpecError(f"sampler: expected {' or '.join(map(repr, known))}, not {name!r}")
    method = method_of(name)
    assert isinstance(method, PolytopeMethod)
    return method.kind


def start_sampler(
    name: str, polytope: Polytope, seed: int, threads: int | None = None
) -> PolytopeSampler:
    """Raises `EmptyPolytope` or `UnboundedPolytope` if there is nothing to sample."""
    return polytope_sampler(name)(polytope, seed, threads)
