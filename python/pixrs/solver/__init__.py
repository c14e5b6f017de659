"""Linear programs over polytopes, and samplers of them. Nothing here knows of lenses."""

from pixrs._core import instruction_set
from pixrs.solver.algorithm_s import AlgorithmS
from pixrs.solver.errors import EmptyPolytope, UnboundedPolytope
from pixrs.solver.generic import sample_polytope
from pixrs.solver.programs import maximize, shared_range
from pixrs.solver.resources import available_memory, thread_count, working_memory
from pixrs.solver.sampler import Engine, Lever, Residual, Sampler, next_size
from pixrs.solver.samplers import start_sampler

__all__ = [
    "AlgorithmS",
    "EmptyPolytope",
    "Engine",
    "Lever",
    "Residual",
    "Sampler",
    "UnboundedPolytope",
    "available_memory",
    "instruction_set",
    "maximize",
    "next_size",
    "sample_polytope",
    "shared_range",
    "start_sampler",
    "thread_count",
    "working_memory",
]
