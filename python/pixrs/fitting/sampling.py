"""Drawing a problem's models from a sampler."""

import numpy as np

from pixrs.arrays import Floats
from pixrs.errors import SpecError
from pixrs.fitting.problem import Problem
from pixrs.presentation.progress import progress_bar
from pixrs.solver import Sampler, UnboundedPolytope, start_sampler


def sampler_for(problem: Problem, threads: int | None) -> Sampler:
    try:
        return start_sampler(problem.spec.sampler, problem.polytope, problem.spec.seed, threads)
    except UnboundedPolytope as error:
        raise _unbounded(problem, error) from None


def draw(problem: Problem, sampler: Sampler, *, progress: bool) -> Floats:
    """The spec's number of models, as points of its polytope."""
    count = problem.spec.models
    points = np.empty((count, problem.polytope.size))
    done = 0
    with progress_bar("Sampling", count, show=progress) as advance:
        for batch in sampler.batches(count):
            points[done : done + len(batch)] = batch
            done += len(batch)
            advance(len(batch))
    return points


def _unbounded(problem: Problem, error: UnboundedPolytope) -> SpecError:
    unknowns = problem.programs[error.block].unknowns
    if error.column == unknowns.h.start:
        return SpecError("nothing limits H0 from above; give h0 or hubble_time a closed range")
    return SpecError(
        f"{unknowns.lens.name}: nothing limits {unknowns.describe(error.column)}, so there is no "
        "finite set of models to sample. Add a prior that holds it, such as max_kappa or "
        "smoothing, or bound h0."
    )
