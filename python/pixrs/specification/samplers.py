"""The table of samplers. Each is run by the module of `pixrs.fitting.samplers` that it names."""

from typing import NamedTuple


class SamplerEntry(NamedTuple):
    module: str
    title: str
    """What a report calls it."""
    spellings: str = ""
    """Other names that a lens file may use, between bars."""
    on_polytope: bool = True
    """Whether it samples the models that meet linear constraints."""
    excess_scatter: float = 0.0
    """How much more the ln H0 of sound mock lenses scatters than its intervals say."""


SAMPLERS = {
    "S": SamplerEntry("vertices", "Algorithm S", "algorithm_s|algorithms|vertex|pixelens"),
    "uniform": SamplerEntry(
        "billiards", "the uniform sampler", "glass|uniform_walk", excess_scatter=0.18
    ),
    "posterior": SamplerEntry("posterior_draws", "the posterior sampler", on_polytope=False),
}
