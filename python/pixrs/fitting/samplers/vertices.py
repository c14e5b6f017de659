"""Algorithm S."""

from pixrs.fitting.samplers.on_polytope import PolytopeMethod
from pixrs.solver.algorithm_s import AlgorithmS

METHOD = PolytopeMethod(AlgorithmS)
