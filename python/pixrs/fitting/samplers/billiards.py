"""The uniform sampler."""

from pixrs.fitting.samplers.on_polytope import PolytopeMethod
from pixrs.solver.uniform import Uniform

METHOD = PolytopeMethod(Uniform)
