"""Linear programs over polytopes, and samplers of them. Nothing here knows of lenses."""

from pixrs._core import instruction_set
from pixrs.solver.algorithm_s import AlgorithmS
from pixrs.solver.failures import EmptyPolytope, UnboundedPolytope
from pixrs.solver.programs import maximize, shared_range
from pixrs.solver.resources import available_memory, thread_count
from pixrs.solver.sampler import Engine, Lever, Residual, Sampler, next_size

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
    "shared_range",
    "thread_count",
]
