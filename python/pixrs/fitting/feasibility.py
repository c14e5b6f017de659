"""Whether a spec has models, and which Hubble times they span."""

from pixrs.constraints.allowed import allowed_times
from pixrs.constraints.problem import Problem
from pixrs.solver import UnboundedPolytope
from pixrs.specification.values import Range
from pixrs.support.errors import SpecError


def require_feasible(problem: Problem, threads: int | None = None) -> Range:
    """The Hubble times that a problem allows, or an error that says why there are none."""
    allowed = allowed_times(problem.polytope, threads)
    if allowed is None:
        from pixrs.diagnosis import NoModelFits, diagnose

        raise NoModelFits(diagnose(problem, threads))
    return allowed


def unbounded_error(problem: Problem, error: UnboundedPolytope) -> SpecError:
    """The solver's error in lensing terms."""
    unknowns = problem.programs[error.block].unknowns
    if error.column == unknowns.h.start:
        return SpecError(
            'nothing limits H0 from above. Give "h0" or "hubble_time" a closed range, or switch on '
            'more priors, such as "gradient_cone".'
        )
    return SpecError(
        f"{unknowns.lens.name}: nothing limits {unknowns.describe(error.column)}, so there is no "
        'finite set of models to sample. Add a prior that holds it, such as "max_kappa" or '
        '"smoothing", or bound "h0".'
    )
